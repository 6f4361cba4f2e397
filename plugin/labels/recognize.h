/* recognize.h
 * Finds the Path Segments in a label stack (draft-ietf-spring-mpls-path-segment-07 section 2, RFC 9545).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_RECOGNIZE_H
#define IFIT_LABELS_RECOGNIZE_H

#include "plugin/decode/label_stack.h"
#include "plugin/labels/row.h"

#define MAX_PSIDS_PER_STACK 64

/* One Path Segment in one packet, as the first pass saw it. */
typedef struct {
    uint32_t pdu_number;
    uint16_t idx;        /* in the stack, from 0 at the top */
    int8_t sid_distance; /* from there to the last SID; 0 if that is not in the stack */
    bool misplaced, ambiguous, before_payload, at_limit;
    bool is_uncounted;   /* it is in an LSP ping or a quoted packet */
    bool unexpected_sid; /* only the packet's Flow-ID says that the label is this path's */
    const label_row_t *row;
    const label_row_t *other;   /* the second that fits if it is ambiguous; else the opposite direction's, or NULL */
    const label_row_t *learned; /* the signalled row, even where a configured one names the label; or NULL */
} psid_t;

void recognize_register(void);

/* The stack's Path Segments from the top, on any pass. They last until the next call. FIRST_NUMBER gets a number
 * for the first that is its own in the capture; the others follow it. */
unsigned recognize_psids(label_stack_t *stack, const psid_t **psids, unsigned *first_number);

/* The same for the entry at Last Entry of an SRH. NULL if that is no Path Segment. */
const psid_t *recognize_srv6_psid(pdu_t *pdu, const ip_address_t *sid, unsigned *number);

/* The label of the opposite direction, or LABEL_NONE. */
uint32_t psid_reverse_label(const psid_t *psid);

/* The configured row for the opposite direction of LABEL, whose row is ROW; or NULL. */
const label_row_t *configured_opposite(const label_row_t *row, uint32_t label);

#endif
