/* learned.c
 * Path Segments learned from BGP and PCEP.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/labels/learned.h"

#include "plugin/base/intern.h"
#include "plugin/base/owner.h"
#include "plugin/labels/table.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/paths/sid_numbers.h"

typedef struct learned_row {
    label_row_t row; /* first, so that each can stand for the other */
    uint32_t last_sid;
    bool is_reverse;
    const struct learned_row *opposite;  /* BGP: from the reverse segment list */
    const association_id_t *association; /* PCEP; or NULL */
} learned_row_t;

/* The rows that one path's segment lists give. */
typedef struct {
    wmem_allocator_t *scope;
    path_t *path;
    const index_entry_t *old;
    uint32_t names[2]; /* forward and reverse; numbered when first needed */
    learned_row_t *rows[MAX_LABELS_LEARNED];
    const sid_list_t *lists[MAX_LABELS_LEARNED];
    unsigned count;
} signalled_labels_t;

static pref_bool_t learning = true;

/* What tells a signalled path from others. */
typedef struct {
    uint32_t name;
    uint32_t color;
    ip_address_t endpoint; /* of length 0 outside an SR Policy */
} signalled_path_t;

typedef struct {
    intern_table_t *names, *paths;
    bool has_rows;
} learned_state_t;

static void
init_learned(learned_state_t *state, wmem_allocator_t *scope)
{
    state->names = intern_table_new(scope);
    state->paths = intern_table_new(scope);
}

DEFINE_STATE(learned_state, learned_state_t, OWNER_NETWORK, init_learned)

void
learned_register(module_t *preferences)
{
    prefs_register_bool_preference(preferences, "learn", "Learn labels from signalling",
                                   "Also take for Path Segments the labels that BGP and PCEP in the capture announce.",
                                   &learning);
}

bool
learned_any(void)
{
    return learned_state()->has_rows;
}

static uint32_t
path_name(signalled_labels_t *signalled, bool reverse)
{
    const identity_t *identity = signalled->path->identity;

    if (!signalled->names[reverse]) {
        const char *name = identity->name ? identity->name : identity_text(signalled->scope, identity, false);

        if (reverse)
            name = wmem_strdup_printf(signalled->scope, "%s (reverse)", name);
        signalled->names[reverse] = intern(learned_state()->names, name, strlen(name) + 1);
    }
    return signalled->names[reverse];
}

/* An LSP outside any SR Policy is known by its name alone, as a configured row is. */
static uint64_t
identity_of_row(const identity_t *identity, uint32_t name)
{
    signalled_path_t path = { .name = name };

    if (identity->has_policy) {
        path.color = identity->color;
        path.endpoint = identity->endpoint;
    } else if (label_table()) {
        uint64_t configured = label_index_identity(label_table(), interned_value(learned_state()->names, name));

        if (configured)
            return configured;
    }
    return row_identity(IDENTIFIED_BY_SIGNALLING, intern(learned_state()->paths, &path, sizeof path));
}

static index_key_t
association_key(const learned_row_t *learned)
{
    return index_key_at(KEY_ASSOCIATION, learned->association->id, &learned->association->source);
}

/* A label that is announced again was still set up by its first announcement. */
static const origin_t *
first_signalled_in(const signalled_labels_t *signalled, uint32_t label, const sid_list_t *list)
{
    for (const index_entry_t *entry = signalled->old; entry; entry = entry->next_of_path) {
        const learned_row_t *old = entry->detail;

        if (old->row.label == label && old->is_reverse == list->reverse &&
            (old->last_sid == list->last_label || old->last_sid == LABEL_NONE))
            return old->row.signalled_in;
    }
    return &signalled->path->lists->origin;
}

static const sid_list_t *
opposite_list(const sid_lists_t *lists, const sid_list_t *list)
{
    return list->opposite == NO_LIST ? NULL : &lists->lists[list->opposite];
}

static void
add_row(signalled_labels_t *signalled, const sid_list_t *list, unsigned number)
{
    uint32_t label = list->psids[number];
    const sid_lists_t *lists = signalled->path->lists;
    const sid_list_t *opposite = opposite_list(lists, list);
    const identity_t *identity = signalled->path->identity;
    uint32_t name = path_name(signalled, list->reverse);
    learned_row_t *learned = wmem_new0(network_scope(), learned_row_t);

    learned->row = (label_row_t){
        .name = interned_value(learned_state()->names, name),
        .identity = identity_of_row(identity, name),
        .label = label,
        .sid = sid_for_label(label),
        .reverse = opposite && opposite->psid_count ? opposite->psids[0] : LABEL_NONE,
        .signalled_in = first_signalled_in(signalled, label, list),
        .path = signalled->path,
        .path_identity = list->reverse ? NULL : identity,
    };
    learned->last_sid = learned->row.sid ? LABEL_NONE : list->last_label;
    learned->is_reverse = list->reverse;
    learned->association = lists->association.source.length ? &lists->association : NULL;
    signalled->lists[signalled->count] = list;
    signalled->rows[signalled->count++] = learned;
}

static void
index_row(signalled_labels_t *signalled, unsigned number)
{
    learned_row_t *learned = signalled->rows[number];
    const sid_list_t *list = signalled->lists[number];
    path_t *path = signalled->path;
    key_kind_t kind = learned->is_reverse ? KEY_REVERSE_LABEL : KEY_LABEL;
    bool has_sid = learned->last_sid != LABEL_NONE;

    for (unsigned i = 0; i < signalled->count && !learned->opposite; i++) {
        if (signalled->lists[i] == opposite_list(path->lists, list))
            learned->opposite = signalled->rows[i];
    }
    index_entries_add(path, ENTRIES_LABELS, index_key(kind, learned->row.label, has_sid ? SID_SOME : SID_ANYWHERE),
                      list, learned);
    if (has_sid)
        index_entries_add(path, ENTRIES_LABELS, index_key(kind, learned->row.label, learned->last_sid), list, learned);
    if (learned->association)
        index_entries_add(path, ENTRIES_LABELS, association_key(learned), list, learned);
    learned_state()->has_rows = true;
}

static void
learn_lists(wmem_allocator_t *scope, path_t *path, const index_entry_t *old)
{
    const sid_lists_t *lists = path->lists;
    signalled_labels_t signalled = { .scope = scope, .path = path, .old = old };

    for (const sid_list_t *list = lists->lists; list < &lists->lists[lists->count]; list++) {
        for (unsigned i = 0; i < list->psid_count && signalled.count < MAX_LABELS_LEARNED; i++)
            add_row(&signalled, list, i);
    }
    for (unsigned i = 0; i < signalled.count; i++)
        index_row(&signalled, i);
}

void
learn_labels(const message_t *message)
{
    for (const path_update_t *update = message->updates; learning && update; update = update->next) {
        path_t *path = update->path;

        if (!message->pdu->frame->first_pass || !path || !path->has_new_lists)
            continue;

        index_entry_t *old = index_entries_take(path, ENTRIES_LABELS);

        if (path->lists && path->lists->has_psids)
            learn_lists(message->pdu->frame->pinfo->pool, path, old);
        index_entries_release(old, NULL);
        path->has_new_lists = false;
    }
}

/* Candidate paths of one policy may share a label. It is then named after the one that forwards. */
static void
add_rows_of(index_key_t key, fitting_rows_t *fitting)
{
    const index_entry_t *first = path_index_first(key);
    const index_entry_t *best = first;

    FOR_EACH_ENTRY (entry, first) {
        if (paths_share_policy(entry->path, best->path) && path_outranks(entry->path, best->path))
            best = entry;
    }
    if (!best)
        return;
    if (!fitting->rows[0] && !((const learned_row_t *)best->detail)->is_reverse)
        fitting->route = first;
    fitting_rows_add(fitting, best->detail);
    FOR_EACH_ENTRY (entry, first) {
        if (!paths_share_policy(entry->path, best->path))
            fitting_rows_add(fitting, entry->detail);
    }
}

/* A label in a reverse list is usually another policy's own, and that one has the better name. */
void
learned_find(uint32_t label, uint32_t sid, fitting_rows_t *fitting)
{
    add_rows_of(index_key(KEY_LABEL, label, sid), fitting);
    if (!fitting->rows[0])
        add_rows_of(index_key(KEY_REVERSE_LABEL, label, sid), fitting);
}

void
learned_find_by_flow_id(uint32_t label, uint32_t flow_id, fitting_rows_t *fitting)
{
    index_key_t key = index_key(KEY_LABEL, label, SID_SOME);

    FOR_EACH_ENTRY (marking, path_index_first(index_key(KEY_FLOWMON_ID, flow_id, 0))) {
        const index_entry_t *entry = path_index_entry_of(marking->path, key);

        if (entry && !fitting->rows[0]) {
            fitting->route = entry;
            fitting_rows_add(fitting, entry->detail);
        }
    }
}

uint32_t
learned_last_sid(const label_row_t *row)
{
    return ((const learned_row_t *)row)->last_sid;
}

const label_row_t *
learned_opposite(const label_row_t *row)
{
    const learned_row_t *learned = (const learned_row_t *)row;

    if (!learned->association)
        return learned->opposite ? &learned->opposite->row : NULL;
    FOR_EACH_ENTRY (entry, path_index_first(association_key(learned))) {
        const learned_row_t *other = entry->detail;

        if (!paths_share_policy(entry->path, row->path))
            return &other->row;
    }
    return NULL;
}

int64_t
learned_until(const label_row_t *row)
{
    for (const index_entry_t *entry = row->path->entries[ENTRIES_LABELS]; entry; entry = entry->next_of_path) {
        if (((const label_row_t *)entry->detail)->label == row->label)
            return INT64_MAX;
    }
    return row->path->rerouted_at;
}
