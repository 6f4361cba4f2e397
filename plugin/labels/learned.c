/* learned.c
 * Path Segments learned from BGP and PCEP.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/learned.h"

#include "plugin/paths/holders.h"
#include "plugin/paths/path_text.h"

typedef struct learned_row {
    label_row_t row; /* first, so that each can stand for the other */
    uint32_t last_sid;
    bool is_reverse;
    const struct learned_row *opposite; /* BGP: from the reverse segment list */
    held_t association;                 /* PCEP: all zero for none */
} learned_row_t;

/* The rows that one message gives one path. */
typedef struct {
    const message_t *message;
    const mention_t *mention;
    const holding_t *old;
    const char *names[2]; /* forward and reverse; made when first needed */
    learned_row_t *rows[MAX_LABELS_LEARNED];
    const segment_list_t *lists[MAX_LABELS_LEARNED];
    unsigned count;
} lesson_t;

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
lesson_name(lesson_t *lesson, bool reverse)
{
    if (!lesson->names[reverse]) {
        wmem_allocator_t *scope = lesson->message->site->visit->pinfo->pool;
        const identity_t *identity = lesson->mention->identity;
        const char *name = identity->name ? identity->name : identity_text(scope, identity, false);

        lesson->names[reverse] = reverse ? wmem_strdup_printf(scope, "%s (reverse)", name) : name;
    }
    return lesson->names[reverse];
}

/* A label that is announced again was still set up by its first announcement. */
static const learned_row_t *
find_old(const lesson_t *lesson, uint32_t label, const segment_list_t *list)
{
    for (const holding_t *holding = lesson->old; holding; holding = holding->next_of_path) {
        const learned_row_t *old = holding->detail;

        if (old->row.label == label && old->is_reverse == list->reverse &&
            (old->last_sid == list->last_label || old->last_sid == LABEL_NONE || list->depth == 0))
            return old;
    }
    return NULL;
}

static held_t
association_of(const association_t *association, const learned_row_t *old)
{
    if (!association)
        return old ? old->association : (held_t){ 0 };
    return association->removed ? (held_t){ 0 } : (held_t){ HELD_ASSOCIATION, association->id, 0, association->source };
}

static void
add_row(lesson_t *lesson, const segment_list_t *list, uint32_t label)
{
    const learned_row_t *old = find_old(lesson, label, list);
    const identity_t *identity = lesson->mention->identity;
    const char *name = lesson_name(lesson, list->reverse);
    learned_row_t *learned = wmem_new0(wmem_file_scope(), learned_row_t);
    uint64_t policy =
        identity->has_policy ? hash_bytes(identity->color, &identity->endpoint, sizeof identity->endpoint) : 0;

    learned->row = (label_row_t){
        .name = old && strcmp(old->row.name, name) == 0 ? old->row.name : wmem_strdup(wmem_file_scope(), name),
        .identity = hash_bytes(policy, name, strlen(name)),
        .label = label,
        .reverse = first_label(list->opposite),
        .signalled_in = old ? old->row.signalled_in : lesson->message->site->visit->pinfo->num,
    };
    learned->last_sid = old && list->depth == 0 ? old->last_sid : list->last_label;
    learned->is_reverse = list->reverse;
    learned->association = association_of(lesson->mention->description->association, old);
    lesson->lists[lesson->count] = list;
    lesson->rows[lesson->count++] = learned;
}

static void
hold_row(lesson_t *lesson, unsigned index)
{
    learned_row_t *learned = lesson->rows[index];
    path_t *path = lesson->mention->path;
    bool has_sid = learned->last_sid != LABEL_NONE;
    held_t held = { .kind = learned->is_reverse ? HELD_REVERSE_LABEL : HELD_LABEL,
                    .value = learned->row.label,
                    .qualifier = has_sid ? SID_SOME : SID_ANYWHERE };

    for (unsigned i = 0; i < lesson->count && !learned->opposite; i++) {
        if (lesson->lists[i] == lesson->lists[index]->opposite)
            learned->opposite = lesson->rows[i];
    }
    holdings_add(path, HOLD_LABELS, &held, learned);
    held.qualifier = learned->last_sid;
    if (has_sid)
        holdings_add(path, HOLD_LABELS, &held, learned);
    if (learned->association.kind == HELD_ASSOCIATION)
        holdings_add(path, HOLD_LABELS, &learned->association, learned);
    any_learned = true;
}

static void
gather_rows(lesson_t *lesson)
{
    for (const segment_list_t *list = lesson->mention->description->lists; list; list = list->next) {
        for (const path_segment_t *segment = list->path_segments; segment; segment = segment->next) {
            if (lesson->count == MAX_LABELS_LEARNED)
                return;
            if (segment->label != LABEL_NONE)
                add_row(lesson, list, segment->label);
        }
    }
}

static void
learn_path(const message_t *message, const mention_t *mention)
{
    const description_t *description = mention->description;
    holding_t *old = holdings_take(mention->path, HOLD_LABELS);
    bool treated_as_withdrawn = message->carrier == CARRIER_BGP && description->signal.malformed;

    if (description->has_path_segment && !treated_as_withdrawn) {
        lesson_t lesson = { .message = message, .mention = mention, .old = old };

        gather_rows(&lesson);
        for (unsigned i = 0; i < lesson.count; i++)
            hold_row(&lesson, i);
    }
    holdings_release(old, NULL);
}

void
learn_labels(const message_t *message)
{
    for (const mention_t *mention = message->mentions; learning && mention; mention = mention->next) {
        /* The part of a message that was not captured may hold the label as before. */
        if (mention->path && !mention->withdrawn &&
            (!mention->description->cut || !mention->path->holdings[HOLD_LABELS]))
            learn_path(message, mention);
    }
}

static void
add_holders(held_kind_t kind, uint32_t label, uint32_t sid, candidates_t *candidates)
{
    const holding_t *holding = holders_first(&(held_t){ .kind = kind, .value = label, .qualifier = sid });

    for (int n = 0; holding && n < MAX_HOLDINGS_EXAMINED; holding = holding_of_next_owner(holding), n++) {
        if (!candidates->rows[0] && kind == HELD_LABEL)
            candidates->path = holding->path;
        candidates_add(candidates, holding->detail);
    }
}

/* A label in a reverse list is usually another policy's own, and that one has the better name. */
void
learned_find(uint32_t label, uint32_t sid, candidates_t *candidates)
{
    add_holders(HELD_LABEL, label, sid, candidates);
    if (!candidates->rows[0])
        add_holders(HELD_REVERSE_LABEL, label, sid, candidates);
}

const label_row_t *
learned_opposite(const label_row_t *row)
{
    const learned_row_t *learned = (const learned_row_t *)row;

    if (learned->association.kind != HELD_ASSOCIATION)
        return learned->opposite ? &learned->opposite->row : NULL;

    const holding_t *holding = holders_first(&learned->association);

    for (int n = 0; holding && n < MAX_HOLDINGS_EXAMINED; n++) {
        const learned_row_t *other = holding->detail;
        const holding_t *next = holding_next_of_owner(holding);

        if (other->row.label != row->label || other->last_sid != learned->last_sid)
            return &other->row;
        holding = next ? next : holding_of_next_owner(holding);
    }
    return NULL;
}
