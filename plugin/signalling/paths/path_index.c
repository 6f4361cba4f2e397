/* path_index.c
 * Finds the paths that have a value that data packets carry.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/path_index.h"

#include "plugin/base/arena.h"
#include "plugin/base/digest_map.h"
#include "plugin/signalling/paths/kept_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"

static digest_map_t *first_entries;
static index_entry_t *spare_entries;

static void
forget_spares(void)
{
    spare_entries = NULL;
}

void
path_index_register(void)
{
    first_entries = digest_map_new();
    register_cleanup_routine(forget_spares);
}

static void
free_entry(index_entry_t *entry)
{
    entry->next_of_path = spare_entries;
    spare_entries = entry;
}

const index_entry_t *
index_entry_limit(const index_entry_t *first)
{
    const index_entry_t *last = first;

    for (int n = 1; last && last->next != first && n < MAX_ENTRIES_EXAMINED; n++)
        last = last->next;
    return last;
}

/* A policy's further entries go to the end, so that a thousand of them hide no other policy's. */
static bool
belongs_in_front(const index_entry_t *first, const path_t *path)
{
    int others = 0;

    FOR_EACH_ENTRY (entry, first) {
        if (!paths_share_policy(entry->path, path))
            continue;
        if (++others == MAX_ENTRIES_EXAMINED / 4)
            return false;
    }
    return true;
}

static void
enter(index_entry_t *entry)
{
    index_entry_t *first = digest_map_find(first_entries, entry->key);

    entry->next = entry->previous = entry;
    if (!first || !first->path || belongs_in_front(first, entry->path))
        digest_map_put(first_entries, entry);
    if (first && first->path) {
        entry->next = first;
        entry->previous = first->previous;
        first->previous = entry->previous->next = entry;
    } else if (first) {
        free_entry(first);
    }
}

static void
unlink_entry(index_entry_t *entry)
{
    if (entry->next == entry)
        digest_map_remove(first_entries, entry->key);
    else if (digest_map_find(first_entries, entry->key) == entry)
        digest_map_put(first_entries, entry->next);
    entry->previous->next = entry->next;
    entry->next->previous = entry->previous;
    entry->next = entry->previous = NULL;
}

index_entry_t *
index_entries_take(path_t *path, entry_set_t set)
{
    return path->detail ? g_steal_pointer(&path->detail->entries[set]) : NULL;
}

void
index_entries_add(path_t *path, entry_set_t set, uint64_t key, const kept_list_t *list, const void *detail)
{
    index_entry_t **entries = &path_detail(path)->entries[set];
    index_entry_t *entry = spare_entries ? spare_entries : ARENA_NEW(index_entry_t);

    spare_entries = entry->next_of_path;
    *entry = (index_entry_t){ .key = key, .path = path, .list = list, .detail = detail, .next_of_path = *entries };
    *entries = entry;
    enter(entry);
}

void
index_entries_release(index_entry_t *entries, const path_state_t *cause)
{
    while (entries) {
        index_entry_t *entry = entries;

        entries = entry->next_of_path;
        if (cause && entry->next == entry) {
            entry->path = NULL;
            entry->detail = cause;
            continue;
        }
        if (entry->next)
            unlink_entry(entry);
        free_entry(entry);
    }
}

static void
set_suspended(path_t *path, bool suspended)
{
    for (entry_set_t set = 0; path->detail && set < ENTRY_SETS; set++) {
        for (index_entry_t *entry = path->detail->entries[set]; entry; entry = entry->next_of_path) {
            if (suspended == (entry->next != NULL))
                (suspended ? unlink_entry : enter)(entry);
        }
    }
}

void
index_entries_suspend(path_t *path)
{
    set_suspended(path, true);
}

void
index_entries_resume(path_t *path)
{
    set_suspended(path, false);
}

const index_entry_t *
path_index_first(uint64_t key)
{
    const index_entry_t *first = digest_map_find(first_entries, key);

    return first && first->path ? first : NULL;
}

void
path_index_prefetch(uint64_t key)
{
    digest_map_prefetch(first_entries, key);
}

const path_state_t *
path_index_released_by(uint64_t key)
{
    const index_entry_t *first = digest_map_find(first_entries, key);

    return first && !first->path ? first->detail : NULL;
}

const index_entry_t *
path_index_entry_of(const path_t *path, uint64_t key)
{
    for (entry_set_t set = 0; path->detail && set < ENTRY_SETS; set++) {
        for (const index_entry_t *entry = path->detail->entries[set]; entry; entry = entry->next_of_path) {
            if (entry->key == key && entry->next)
                return entry;
        }
    }
    return NULL;
}
