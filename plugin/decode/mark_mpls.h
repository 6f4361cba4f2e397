/* mark_mpls.h
 * Alternate Marking in MPLS: the Flow-ID label (RFC 9714), and the flow word after an indicator label.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_MARK_MPLS_H
#define IFIT_DECODE_MARK_MPLS_H

#include "plugin/decode/label_stack.h"
#include "plugin/decode/mark.h"

#define FLOW_ID_EDGE_TO_EDGE 0x200U

typedef struct {
    mark_header_t header;
    tlv_t entries;   /* its label stack entries as the value of a TLV, whose state says whether all are there */
    bool is_on_top;  /* no label lies above a Flow-ID group */
    bool ends_early; /* a label above the Flow-ID has the bottom bit */
} mpls_mark_t;

/* Each reads the mark that begins at IDX of the stack, and returns false if there is none of its kind. */
bool mpls_flow_id_read(mpls_mark_t *mark, tvbuff_t *tvb, const label_stack_t *stack, unsigned idx);
bool mpls_flow_word_read(mpls_mark_t *mark, tvbuff_t *tvb, const label_stack_t *stack, unsigned idx);

#endif
