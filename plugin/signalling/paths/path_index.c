/* path_index.c
 * Finds the paths that have a value that data packets carry.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/path_index.h"

#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"

DEFINE_MAP_KEY(index_key_type, index_key_t);

/* of each ring */
DEFINE_MAP_STATE(path_index, OWNER_NETWORK, index_key_type)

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
    index_entry_t *first = map_find(path_index(), &entry->key);

    entry->next = entry->previous = entry;
    if (!first || !first->path || belongs_in_front(first, entry->path))
        map_put(path_index(), entry);
    if (first && first->path) {
        entry->next = first;
        entry->previous = first->previous;
        first->previous = entry->previous->next = entry;
    } else if (first) {
        wmem_free(network_scope(), first);
    }
}

static void
unlink_entry(index_entry_t *entry)
{
    if (entry->next == entry)
        map_remove(path_index(), &entry->key);
    else if (map_find(path_index(), &entry->key) == entry)
        map_put(path_index(), entry->next);
    entry->previous->next = entry->next;
    entry->next->previous = entry->previous;
    entry->next = entry->previous = NULL;
}

index_entry_t *
index_entries_take(path_t *path, entry_set_t set)
{
    return g_steal_pointer(&path->entries[set]);
}

void
index_entries_add(path_t *path, entry_set_t set, index_key_t key, const sid_list_t *list, const void *detail)
{
    index_entry_t **entries = &path->entries[set];
    index_entry_t *entry = wmem_new(network_scope(), index_entry_t);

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
        wmem_free(network_scope(), entry);
    }
}

static void
set_suspended(path_t *path, bool suspended)
{
    for (entry_set_t set = 0; set < ENTRY_SETS; set++) {
        for (index_entry_t *entry = path->entries[set]; entry; entry = entry->next_of_path) {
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
path_index_first(index_key_t key)
{
    const index_entry_t *first = map_find(path_index(), &key);

    return first && first->path ? first : NULL;
}

const path_state_t *
path_index_released_by(index_key_t key)
{
    const index_entry_t *first = map_find(path_index(), &key);

    return first && !first->path ? first->detail : NULL;
}

const index_entry_t *
path_index_entry_of(const path_t *path, index_key_t key)
{
    for (entry_set_t set = 0; set < ENTRY_SETS; set++) {
        for (const index_entry_t *entry = path->entries[set]; entry; entry = entry->next_of_path) {
            if (index_key_type.equal(&entry->key, &key) && entry->next)
                return entry;
        }
    }
    return NULL;
}
