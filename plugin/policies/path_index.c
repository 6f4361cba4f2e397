/* path_index.c
 * Which paths hold the values that data packets carry.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/policies/path_index.h"

#include "plugin/base/map.h"

typedef struct {
    index_key_t held;
    GQueue groups; /* those that have entries, newest first */
    const path_state_t *released_by;
} key_entry_t;

typedef enum {
    OWNER_POLICY,
    OWNER_LSP,
    OWNER_REQUEST /* an LSP that its PCC has not numbered yet */
} owner_kind_t;

typedef struct {
    uint32_t kind; /* owner_kind_t */
    uint32_t number;
    ip_address_t address;
    uint32_t unused; /* makes the size of a group's key a multiple of its pointer's */
} owner_t;

typedef struct {
    key_entry_t *key_entry;
    owner_t owner;
} group_key_t;

typedef struct owner_group {
    group_key_t key;
    GQueue entries; /* newest first */
    GList link;     /* in its key_entry */
} owner_group_t;

DEFINE_MAP_KEY(held, index_key_t)
DEFINE_MAP_KEY(group_key, group_key_t)

static GHashTable *key_entries;
static GHashTable *groups;

void
path_index_register(void)
{
    key_entries = capture_map_new(held_hash, held_equal);
    groups = capture_map_new(group_key_hash, group_key_equal);
}

static owner_t
owner_of(const path_t *path)
{
    const identity_t *identity = path->identity;
    const ip_address_t *pcc = &path->key.session->key.addresses[!path->side];

    if (identity->has_policy)
        return (owner_t){ OWNER_POLICY, identity->color, identity->endpoint, 0 };
    if (identity->plsp_id)
        return (owner_t){ OWNER_LSP, identity->plsp_id, *pcc, 0 };
    return (owner_t){ OWNER_REQUEST, identity->request_id, *pcc, 0 };
}

uint64_t
path_owner_digest(const path_t *path)
{
    owner_t owner = owner_of(path);

    return hash_bytes(0, &owner, sizeof owner);
}

static owner_group_t *
group_for(const index_key_t *held, const path_t *path)
{
    group_key_t key = { g_hash_table_lookup(key_entries, held), owner_of(path) };
    owner_group_t *group = key.key_entry ? g_hash_table_lookup(groups, &key) : NULL;

    if (!key.key_entry) {
        key.key_entry = wmem_new0(wmem_file_scope(), key_entry_t);
        key.key_entry->held = *held;
        g_hash_table_insert(key_entries, &key.key_entry->held, key.key_entry);
    }
    if (!group) {
        group = wmem_new(wmem_file_scope(), owner_group_t);
        *group = (owner_group_t){ .key = key, .link.data = group };
        g_hash_table_insert(groups, &group->key, group);
    }
    return group;
}

static void
enter(index_entry_t *entry)
{
    owner_group_t *group = entry->group;

    if (group->entries.length == 0)
        g_queue_push_head_link(&group->key.key_entry->groups, &group->link);
    g_queue_push_head_link(&group->entries, &entry->link);
    entry->link.data = entry;
    group->key.key_entry->released_by = NULL;
}

static void
leave(index_entry_t *entry)
{
    owner_group_t *group = entry->group;

    if (!entry->link.data)
        return;
    entry->link.data = NULL;
    g_queue_unlink(&group->entries, &entry->link);
    if (group->entries.length == 0)
        g_queue_unlink(&group->key.key_entry->groups, &group->link);
}

index_entry_t *
index_entries_take(path_t *path, hold_set_t set)
{
    return g_steal_pointer(&path->entries[set]);
}

void
index_entries_add(path_t *path, hold_set_t set, const index_key_t *held, const void *detail)
{
    index_entry_t *entry = wmem_new(wmem_file_scope(), index_entry_t);

    *entry = (index_entry_t){
        .path = path,
        .detail = detail,
        .group = group_for(held, path),
        .next_of_path = path->entries[set],
    };
    path->entries[set] = entry;
    enter(entry);
}

/* A route reflector passes a change on a moment later. Until then its copy of the route proves nothing. */
static void
doubt_copies(const index_entry_t *released)
{
    const path_t *path = released->path;
    GList *link = released->group->entries.head;

    for (int n = 0; link && n < MAX_ENTRIES_EXAMINED; link = link->next, n++) {
        index_entry_t *other = link->data;

        if (other->path == path)
            return;
        if (other->path->key.session != path->key.session && other->path->key.carrier == path->key.carrier &&
            other->path->key.number == path->key.number)
            other->doubted = true;
    }
}

void
index_entries_release(index_entry_t *entries, const path_state_t *cause)
{
    while (entries) {
        index_entry_t *entry = entries;
        key_entry_t *key_entry = entry->group->key.key_entry;

        entries = entry->next_of_path;
        leave(entry);
        if (cause)
            doubt_copies(entry);
        if (key_entry->groups.length == 0)
            key_entry->released_by = cause;
        wmem_free(wmem_file_scope(), entry);
    }
}

static void
for_each_holding(path_t *path, void (*action)(index_entry_t *))
{
    for (hold_set_t set = 0; set < HOLD_SETS; set++) {
        for (index_entry_t *entry = path->entries[set]; entry; entry = entry->next_of_path)
            action(entry);
    }
}

void
index_entries_suspend(path_t *path)
{
    for_each_holding(path, leave);
}

void
index_entries_resume(path_t *path)
{
    for_each_holding(path, enter);
}

static const index_entry_t *
first_of_group(const GList *link)
{
    return link ? ((const owner_group_t *)link->data)->entries.head->data : NULL;
}

const index_entry_t *
path_index_first(const index_key_t *held)
{
    const key_entry_t *key_entry = g_hash_table_lookup(key_entries, held);

    return key_entry ? first_of_group(key_entry->groups.head) : NULL;
}

const index_entry_t *
index_entry_next_of_owner(const index_entry_t *entry)
{
    return entry->link.next ? entry->link.next->data : NULL;
}

const index_entry_t *
index_entry_of_next_owner(const index_entry_t *entry)
{
    return first_of_group(entry->group->link.next);
}

const path_state_t *
path_index_released_by(const index_key_t *held)
{
    const key_entry_t *key_entry = g_hash_table_lookup(key_entries, held);

    return key_entry ? key_entry->released_by : NULL;
}
