/* recognize.c
 * Finds the Path Segments in a label stack. A label is local to its egress, so the same number may be
 * another path's or a service's: what stands above it decides.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/labels/recognize.h"

#include "plugin/base/ip.h"
#include "plugin/base/journal.h"
#include "plugin/labels/learned.h"
#include "plugin/labels/table.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/sid_numbers.h"

/* How far from a PSID a misplaced last SID is looked for. */
#define SID_SEARCH_DISTANCE 32
#define NOTHING_ABOVE       (-1)

typedef void (*row_source_t)(uint32_t label, uint32_t sid, fitting_rows_t *fitting);

/* The way down a stack. */
typedef struct {
    label_stack_t *stack;
    int above;      /* the nearest label above that may be a SID */
    int above_psid; /* if that is a sub-path's PSID, what stood above it in turn; else the same */
} stack_cursor_t;

static journal_t *psids_seen;

void
recognize_register(void)
{
    psids_seen = journal_new(sizeof(psid_t));
}

static void
find_configured(uint32_t label, uint32_t sid, fitting_rows_t *fitting)
{
    label_index_find(label_table(), label, sid, fitting);
}

static bool
may_be_sid(const label_stack_t *stack, int idx)
{
    return idx >= 0 && idx < (int)stack->depth && !stack->entries[idx].is_value &&
           stack_label(stack, (unsigned)idx) >= LABEL_FIRST_GENERAL;
}

/* Returns the index of the last SID that was found, or ABOVE. A row that names the SID beats one that fits anywhere. */
static int
find_fitting(const stack_cursor_t *cursor, row_source_t source, uint32_t label, fitting_rows_t *fitting)
{
    if (cursor->above != NOTHING_ABOVE)
        source(label, stack_label(cursor->stack, (unsigned)cursor->above), fitting);
    if (fitting->rows[0])
        return cursor->above;
    /* The last sub-path and the end-to-end path end at the same node, under one SID. */
    if (cursor->above_psid != cursor->above && cursor->above_psid != NOTHING_ABOVE)
        source(label, stack_label(cursor->stack, (unsigned)cursor->above_psid), fitting);
    if (fitting->rows[0])
        return cursor->above_psid;
    source(label, SID_ANYWHERE, fitting);
    if (cursor->above_psid == NOTHING_ABOVE)
        source(label, SID_SOME, fitting);
    return cursor->above_psid;
}

/* Looks for a row's last SID elsewhere in the stack. Returns its distance from IDX, or 0. */
static int
find_misplaced(const label_stack_t *stack, row_source_t source, int idx, fitting_rows_t *fitting)
{
    uint32_t label = stack_label(stack, (unsigned)idx);
    int last = MIN(idx + SID_SEARCH_DISTANCE, (int)stack->depth - 1);
    fitting_rows_t any = { 0 };

    if (last > 0)
        source(label, SID_SOME, &any);
    for (int at = MAX(idx - SID_SEARCH_DISTANCE, 0); any.rows[0] && at <= last; at++) {
        if (at != idx && may_be_sid(stack, at))
            source(label, stack_label(stack, (unsigned)at), fitting);
        if (fitting->rows[0])
            return at - idx;
    }
    return 0;
}

static bool
identify(const stack_cursor_t *cursor, row_source_t source, bool in_place, psid_t *psid, fitting_rows_t *fitting)
{
    int idx = psid->idx;
    int sid = in_place ? find_fitting(cursor, source, stack_label(cursor->stack, psid->idx), fitting) : NOTHING_ABOVE;

    if (in_place && !fitting->rows[0])
        return false;
    psid->sid_distance = (int8_t)(sid == NOTHING_ABOVE || sid - idx < INT8_MIN ? 0 : sid - idx);
    if (sid != NOTHING_ABOVE)
        return true;

    /* On top a PSID needs no SID, but its SID must not be below it either. */
    fitting_rows_t displaced = { 0 };

    psid->sid_distance = (int8_t)find_misplaced(cursor->stack, source, idx, &displaced);
    psid->misplaced = psid->sid_distance != 0;
    if (psid->misplaced)
        *fitting = displaced;
    return fitting->rows[0] != NULL;
}

/* A row that fits beats one whose SID is elsewhere, and a configured row beats a learned one. */
static bool
identify_by_any(const stack_cursor_t *cursor, psid_t *psid, fitting_rows_t *fitting)
{
    bool configured = label_table() && label_index_has(label_table(), stack_label(cursor->stack, psid->idx));

    for (int in_place = 1; in_place >= 0; in_place--) {
        if ((configured && identify(cursor, find_configured, in_place, psid, fitting)) ||
            (learned_any() && identify(cursor, learned_find, in_place, psid, fitting)))
            return true;
    }
    return false;
}

const label_row_t *
configured_opposite(const label_row_t *row, uint32_t label)
{
    fitting_rows_t fitting = { 0 };

    if (row->reverse == LABEL_NONE || !label_table())
        return NULL;
    find_configured(row->reverse, SID_ANYWHERE, &fitting);
    find_configured(row->reverse, SID_SOME, &fitting);
    for (size_t i = 0; i < G_N_ELEMENTS(fitting.rows) && fitting.rows[i]; i++) {
        if (fitting.rows[i] != row && (!fitting.rows[1] || fitting.rows[i]->reverse == label))
            return fitting.rows[i];
    }
    return NULL;
}

uint32_t
psid_reverse_label(const psid_t *psid)
{
    if (psid->ambiguous)
        return LABEL_NONE;
    return psid->row->reverse == LABEL_NONE && psid->other ? psid->other->label : psid->row->reverse;
}

/* A binding SID that was expanded, or another SRGB, puts a SID above the PSID that was never signalled. */
static bool
identify_by_flow_id(const stack_cursor_t *cursor, psid_t *psid, fitting_rows_t *fitting)
{
    const label_stack_t *stack = cursor->stack;

    if (!stack->flow_ids || !learned_any() || cursor->above == NOTHING_ABOVE)
        return false;
    learned_find_by_flow_id(stack_label(stack, psid->idx), stack->flow_id, fitting);
    psid->unexpected_sid = fitting->rows[0] != NULL;
    psid->sid_distance = (int8_t)MAX(cursor->above - psid->idx, INT8_MIN);
    return psid->unexpected_sid;
}

static void
take_route(packet_facts_t *packet, const index_entry_t *route)
{
    packet->route = route;
    packet->has_psid = packet->route_is_known = packet->route_is_firm = true;
}

/* The path that signalled a label names the packet's telemetry, even where a configured row names the label. */
static void
tie_to_path(const stack_cursor_t *cursor, psid_t *psid, const fitting_rows_t *fitting)
{
    packet_facts_t *packet = &cursor->stack->pdu->frame->packet;
    fitting_rows_t learned = { 0 };

    if (psid->ambiguous || psid->misplaced || !learned_any())
        return;
    if (fitting->rows[0]->signalled_in)
        learned = *fitting;
    else
        find_fitting(cursor, learned_find, stack_label(cursor->stack, psid->idx), &learned);
    if (!learned.route || learned.rows[1])
        return;
    psid->learned = learned.rows[0];
    if (packet->stack != cursor->stack)
        return;
    take_route(packet, learned.route);
    packet->psid_paths[1] = packet->psid_paths[0];
    packet->psid_paths[0] = psid->learned->path;
}

static psid_t *
record_psid(const stack_cursor_t *cursor, psid_t psid, const fitting_rows_t *fitting)
{
    label_stack_t *stack = cursor->stack;
    const label_row_t *row = fitting->rows[0];
    psid_t *entry = journal_record(psids_seen, stack->pdu);

    psid.pdu_number = entry->pdu_number;
    psid.row = row;
    psid.is_uncounted = stack->pdu->quoted || stack->pdu->frame->packet.is_ping;
    psid.ambiguous = fitting->rows[1] != NULL;
    if (psid.ambiguous)
        psid.other = fitting->rows[1];
    else
        psid.other = row->signalled_in ? learned_opposite(row) : configured_opposite(row, stack_label(stack, psid.idx));
    psid.before_payload = !(stack->entries[psid.idx].word & LABEL_BOTTOM_BIT) &&
                          ip_header_is_valid(stack->pdu->tvb, (psid.idx + 1) * LABEL_ENTRY_SIZE);
    tie_to_path(cursor, &psid, fitting);
    *entry = psid;
    return entry;
}

static bool
is_explicit_null(const label_stack_t *stack, unsigned idx)
{
    uint32_t label = stack_label(stack, idx);

    return !stack->entries[idx].is_value && (label == LABEL_IPV4_NULL || label == LABEL_IPV6_NULL);
}

static void
scan_stack(label_stack_t *stack)
{
    stack_cursor_t cursor = { stack, NOTHING_ABOVE, NOTHING_ABOVE };
    psid_t *last = NULL;
    unsigned count = 0;

    for (unsigned idx = 0; idx < stack->depth && !(last && last->before_payload); idx++) {
        psid_t psid = { .idx = (uint16_t)idx };
        fitting_rows_t fitting = { 0 };

        /* An explicit null takes the place of the last SID; under another label it is in the way. */
        if (!may_be_sid(stack, (int)idx)) {
            if (is_explicit_null(stack, idx) && cursor.above != NOTHING_ABOVE)
                cursor.above = cursor.above_psid = (int)idx;
        } else if (!identify_by_any(&cursor, &psid, &fitting) && !identify_by_flow_id(&cursor, &psid, &fitting)) {
            cursor.above = cursor.above_psid = (int)idx;
        } else if (count++ < MAX_PSIDS_PER_STACK) {
            last = record_psid(&cursor, psid, &fitting);
            cursor.above = (int)idx;
        } else if (last) {
            last->at_limit = true;
            return;
        }
    }
}

unsigned
recognize_psids(label_stack_t *stack, const psid_t **psids, unsigned *first_number)
{
    pdu_t *pdu = stack->pdu;
    unsigned first = journal_length(psids_seen);
    unsigned count = 0;

    if (!pdu->frame->first_pass) {
        const psid_t *found = journal_find(psids_seen, pdu->number, 0);

        first = found ? journal_index(psids_seen, found) : first;
    } else if (label_table() || learned_any()) {
        scan_stack(stack);
    }
    if (first == journal_length(psids_seen))
        return 0;
    *psids = journal_at(psids_seen, first);
    *first_number = first;
    while (first + count < journal_length(psids_seen) && (*psids)[count].pdu_number == pdu->number)
        count++;
    if ((*psids)[count - 1].before_payload) {
        stack->depth = (*psids)[count - 1].idx + 1U;
        stack->payload = (int)stack->depth * LABEL_ENTRY_SIZE;
    }
    return count;
}

static const psid_t *
record_srv6_psid(pdu_t *pdu, const ip_address_t *sid)
{
    fitting_rows_t found = { 0 };
    uint32_t label = label_of_known_sid(sid);

    if (label != LABEL_NONE)
        learned_find(label, SID_ANYWHERE, &found);
    if (!found.rows[0])
        return NULL;
    psid_t *psid = journal_record(psids_seen, pdu);

    psid->row = found.rows[0];
    psid->ambiguous = found.rows[1] != NULL;
    psid->other = psid->ambiguous ? found.rows[1] : learned_opposite(psid->row);
    psid->is_uncounted = pdu->quoted || pdu->frame->packet.is_ping;
    psid->learned = found.route && !psid->ambiguous ? psid->row : NULL;
    if (psid->learned && !pdu->quoted && !pdu->frame->packet.has_psid)
        take_route(&pdu->frame->packet, found.route);
    return psid;
}

const psid_t *
recognize_srv6_psid(pdu_t *pdu, const ip_address_t *sid, unsigned *number)
{
    const psid_t *psid = pdu->frame->first_pass ? record_srv6_psid(pdu, sid) : journal_find(psids_seen, pdu->number, 0);

    if (psid)
        *number = journal_index(psids_seen, psid);
    return psid;
}
