/* learned.c
 * Path Segments learned from BGP and PCEP.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/learned.h"

#include "plugin/base/map.h"
#include "plugin/policies/path_index.h"
#include "plugin/policies/path_text.h"

typedef struct learned_row {
    label_row_t row; /* first, so that each can stand for the other */
    uint32_t last_sid;
    bool is_reverse;
    const struct learned_row *opposite; /* BGP: from the reverse segment list */
    index_key_t association;            /* PCEP: all zero for none */
} learned_row_t;

/* The rows that one message gives one path. */
typedef struct {
    const message_t *message;
    const path_update_t *update;
    const index_entry_t *old;
    const char *names[2]; /* forward and reverse; made when first needed */
    learned_row_t *rows[MAX_LABELS_LEARNED];
    const segment_list_t *lists[MAX_LABELS_LEARNED];
    unsigned count;
} signalled_labels_t;

static pref_bool_t learning = true;
static bool any_learned;

static void
forget_all(void)
{
    any_learned = false;
}

void
learned_register(module_t *preferences)
{
    prefs_register_bool_preference(preferences, "learn", "Learn labels from signalling",
                                   "Also take for Path Segments the labels that BGP and PCEP in the capture announce.",
                                   &learning);
    register_cleanup_routine(forget_all);
}

bool
learned_any(void)
{
    return any_learned;
}

static uint32_t
first_label(const segment_list_t *list)
{
    for (const path_segment_t *segment = list ? list->path_segments : NULL; segment; segment = segment->next) {
        if (segment->label != LABEL_NONE)
            return segment->label;
    }
    return LABEL_NONE;
}

static const char *
path_name(signalled_labels_t *signalled, bool reverse)
{
    if (!signalled->names[reverse]) {
        wmem_allocator_t *scope = signalled->message->pdu->frame->pinfo->pool;
        const identity_t *identity = signalled->update->identity;
        const char *name = identity->name ? identity->name : identity_text(scope, identity, false);

        signalled->names[reverse] = reverse ? wmem_strdup_printf(scope, "%s (reverse)", name) : name;
    }
    return signalled->names[reverse];
}

/* A label that is announced again was still set up by its first announcement. */
static const learned_row_t *
find_old(const signalled_labels_t *signalled, uint32_t label, const segment_list_t *list)
{
    for (const index_entry_t *entry = signalled->old; entry; entry = entry->next_of_path) {
        const learned_row_t *old = entry->detail;

        if (old->row.label == label && old->is_reverse == list->reverse &&
            (old->last_sid == list->last_label || old->last_sid == LABEL_NONE || list->depth == 0))
            return old;
    }
    return NULL;
}

static index_key_t
association_of(const association_t *association, const learned_row_t *old)
{
    if (!association)
        return old ? old->association : (index_key_t){ 0 };
    return association->removed ? (index_key_t){ 0 }
                                : (index_key_t){ KEY_ASSOCIATION, association->id, 0, association->source };
}

static void
add_row(signalled_labels_t *signalled, const segment_list_t *list, uint32_t label)
{
    const learned_row_t *old = find_old(signalled, label, list);
    const identity_t *identity = signalled->update->identity;
    const char *name = path_name(signalled, list->reverse);
    learned_row_t *learned = wmem_new0(wmem_file_scope(), learned_row_t);
    uint64_t policy =
        identity->has_policy ? hash_bytes(identity->color, &identity->endpoint, sizeof identity->endpoint) : 0;

    learned->row = (label_row_t){
        .name = old && strcmp(old->row.name, name) == 0 ? old->row.name : wmem_strdup(wmem_file_scope(), name),
        .identity = hash_bytes(policy, name, strlen(name)),
        .label = label,
        .reverse = first_label(list->opposite),
        .signalled_in = old ? old->row.signalled_in : signalled->message->pdu->frame->pinfo->num,
    };
    learned->last_sid = old && list->depth == 0 ? old->last_sid : list->last_label;
    learned->is_reverse = list->reverse;
    learned->association = association_of(signalled->update->attrs->association, old);
    signalled->lists[signalled->count] = list;
    signalled->rows[signalled->count++] = learned;
}

static void
hold_row(signalled_labels_t *signalled, unsigned index)
{
    learned_row_t *learned = signalled->rows[index];
    path_t *path = signalled->update->path;
    bool has_sid = learned->last_sid != LABEL_NONE;
    index_key_t held = { .kind = learned->is_reverse ? KEY_REVERSE_LABEL : KEY_LABEL,
                         .value = learned->row.label,
                         .qualifier = has_sid ? SID_SOME : SID_ANYWHERE };

    for (unsigned i = 0; i < signalled->count && !learned->opposite; i++) {
        if (signalled->lists[i] == signalled->lists[index]->opposite)
            learned->opposite = signalled->rows[i];
    }
    index_entries_add(path, HOLD_LABELS, &held, learned);
    held.qualifier = learned->last_sid;
    if (has_sid)
        index_entries_add(path, HOLD_LABELS, &held, learned);
    if (learned->association.kind == KEY_ASSOCIATION)
        index_entries_add(path, HOLD_LABELS, &learned->association, learned);
    any_learned = true;
}

static void
gather_rows(signalled_labels_t *signalled)
{
    for (const segment_list_t *list = signalled->update->attrs->lists; list; list = list->next) {
        for (const path_segment_t *segment = list->path_segments; segment; segment = segment->next) {
            if (signalled->count == MAX_LABELS_LEARNED)
                return;
            if (segment->label != LABEL_NONE)
                add_row(signalled, list, segment->label);
        }
    }
}

static void
learn_path(const message_t *message, const path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;
    index_entry_t *old = index_entries_take(update->path, HOLD_LABELS);
    bool treated_as_withdrawn = message->carrier == CARRIER_BGP && attrs->signal.malformed;

    if (attrs->has_path_segment && !treated_as_withdrawn) {
        signalled_labels_t signalled = { .message = message, .update = update, .old = old };

        gather_rows(&signalled);
        for (unsigned i = 0; i < signalled.count; i++)
            hold_row(&signalled, i);
    }
    index_entries_release(old, NULL);
}

void
learn_labels(const message_t *message)
{
    for (const path_update_t *update = message->updates; learning && update; update = update->next) {
        /* The part of a message that was not captured may hold the label as before. */
        if (update->path && !update->withdrawn && (!update->attrs->cut || !update->path->entries[HOLD_LABELS]))
            learn_path(message, update);
    }
}

static void
add_holders(key_kind_t kind, uint32_t label, uint32_t sid, candidates_t *candidates)
{
    const index_entry_t *entry = path_index_first(&(index_key_t){ .kind = kind, .value = label, .qualifier = sid });

    for (int n = 0; entry && n < MAX_ENTRIES_EXAMINED; entry = index_entry_of_next_owner(entry), n++) {
        if (!candidates->rows[0] && kind == KEY_LABEL)
            candidates->path = entry->path;
        candidates_add(candidates, entry->detail);
    }
}

/* A label in a reverse list is usually another policy's own, and that one has the better name. */
void
learned_find(uint32_t label, uint32_t sid, candidates_t *candidates)
{
    add_holders(KEY_LABEL, label, sid, candidates);
    if (!candidates->rows[0])
        add_holders(KEY_REVERSE_LABEL, label, sid, candidates);
}

const label_row_t *
learned_opposite(const label_row_t *row)
{
    const learned_row_t *learned = (const learned_row_t *)row;

    if (learned->association.kind != KEY_ASSOCIATION)
        return learned->opposite ? &learned->opposite->row : NULL;

    const index_entry_t *entry = path_index_first(&learned->association);

    for (int n = 0; entry && n < MAX_ENTRIES_EXAMINED; n++) {
        const learned_row_t *other = entry->detail;
        const index_entry_t *next = index_entry_next_of_owner(entry);

        if (other->row.label != row->label || other->last_sid != learned->last_sid)
            return &other->row;
        entry = next ? next : index_entry_of_next_owner(entry);
    }
    return NULL;
}
