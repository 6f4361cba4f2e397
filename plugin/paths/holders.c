/* holders.c
 * Which paths hold the values that data packets carry.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/holders.h"

typedef struct {
    held_t held;
    GQueue groups; /* those that have holdings, newest first */
    const verdict_t *released_by;
} entry_t;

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
    entry_t *entry;
    owner_t owner;
} group_key_t;

typedef struct owner_group {
    group_key_t key;
    GQueue holdings; /* newest first */
    GList link;      /* in its entry */
} owner_group_t;

DEFINE_MAP_KEY(held, held_t)
DEFINE_MAP_KEY(group_key, group_key_t)

static GHashTable *entries;
static GHashTable *groups;

void
holders_register(void)
{
    entries = capture_map_new(held_hash, held_equal);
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
group_for(const held_t *held, const path_t *path)
{
    group_key_t key = { g_hash_table_lookup(entries, held), owner_of(path) };
    owner_group_t *group = key.entry ? g_hash_table_lookup(groups, &key) : NULL;

    if (!key.entry) {
        key.entry = wmem_new0(wmem_file_scope(), entry_t);
        key.entry->held = *held;
        g_hash_table_insert(entries, &key.entry->held, key.entry);
    }
    if (!group) {
        group = wmem_new(wmem_file_scope(), owner_group_t);
        *group = (owner_group_t){ .key = key, .link.data = group };
        g_hash_table_insert(groups, &group->key, group);
    }
    return group;
}

static void
enter(holding_t *holding)
{
    owner_group_t *group = holding->group;

    if (group->holdings.length == 0)
        g_queue_push_head_link(&group->key.entry->groups, &group->link);
    g_queue_push_head_link(&group->holdings, &holding->link);
    holding->link.data = holding;
    group->key.entry->released_by = NULL;
}

static void
leave(holding_t *holding)
{
    owner_group_t *group = holding->group;

    if (!holding->link.data)
        return;
    holding->link.data = NULL;
    g_queue_unlink(&group->holdings, &holding->link);
    if (group->holdings.length == 0)
        g_queue_unlink(&group->key.entry->groups, &group->link);
}

holding_t *
holdings_take(path_t *path, hold_set_t set)
{
    return g_steal_pointer(&path->holdings[set]);
}

void
holdings_add(path_t *path, hold_set_t set, const held_t *held, const void *detail)
{
    holding_t *holding = wmem_new(wmem_file_scope(), holding_t);

    *holding = (holding_t){
        .path = path,
        .detail = detail,
        .group = group_for(held, path),
        .next_of_path = path->holdings[set],
    };
    path->holdings[set] = holding;
    enter(holding);
}

/* A route reflector passes a change on a moment later. Until then its copy of the route proves nothing. */
static void
doubt_copies(const holding_t *released)
{
    const path_t *path = released->path;
    GList *link = released->group->holdings.head;

    for (int n = 0; link && n < MAX_HOLDINGS_EXAMINED; link = link->next, n++) {
        holding_t *other = link->data;

        if (other->path == path)
            return;
        if (other->path->key.session != path->key.session && other->path->key.carrier == path->key.carrier &&
            other->path->key.number == path->key.number)
            other->doubted = true;
    }
}

void
holdings_release(holding_t *holdings, const verdict_t *cause)
{
    while (holdings) {
        holding_t *holding = holdings;
        entry_t *entry = holding->group->key.entry;

        holdings = holding->next_of_path;
        leave(holding);
        if (cause)
            doubt_copies(holding);
        if (entry->groups.length == 0)
            entry->released_by = cause;
        wmem_free(wmem_file_scope(), holding);
    }
}

static void
for_each_holding(path_t *path, void (*action)(holding_t *))
{
    for (hold_set_t set = 0; set < HOLD_SETS; set++) {
        for (holding_t *holding = path->holdings[set]; holding; holding = holding->next_of_path)
            action(holding);
    }
}

void
holdings_suspend(path_t *path)
{
    for_each_holding(path, leave);
}

void
holdings_resume(path_t *path)
{
    for_each_holding(path, enter);
}

static const holding_t *
first_of_group(const GList *link)
{
    return link ? ((const owner_group_t *)link->data)->holdings.head->data : NULL;
}

const holding_t *
holders_first(const held_t *held)
{
    const entry_t *entry = g_hash_table_lookup(entries, held);

    return entry ? first_of_group(entry->groups.head) : NULL;
}

const holding_t *
holding_next_of_owner(const holding_t *holding)
{
    return holding->link.next ? holding->link.next->data : NULL;
}

const holding_t *
holding_of_next_owner(const holding_t *holding)
{
    return first_of_group(holding->group->link.next);
}

const verdict_t *
holders_released_by(const held_t *held)
{
    const entry_t *entry = g_hash_table_lookup(entries, held);

    return entry ? entry->released_by : NULL;
}
