/* mark_mpls.c
 * Alternate Marking in MPLS. A mark is read from the packet and not from the stack, since a bottom bit in the wrong
 * place ends the stack before the mark does.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/mark_mpls.h"

#include "plugin/decode/config.h"

/* In label stack entries. The word is the last of them. */
#define FLOW_ID_GROUP_SIZE 3
#define FLOW_WORD_SIZE     2

static mpls_mark_t
locate_mark(tvbuff_t *tvb, span_t span, encoding_t encoding)
{
    span_t captured = { span.offset, MIN(tvb_captured_length_remaining(tvb, span.offset), span.length) };
    mpls_mark_t mark = {
        .header = { .encoding = encoding, .span = captured },
        .entries = { .state = TLV_WHOLE,
                     .length = span.length,
                     .value = span.offset,
                     .end = span.offset + captured.length,
                     .span = captured },
    };

    if (captured.length < span.length)
        mark.entries.state = tvb_reported_length_remaining(tvb, span.offset) >= span.length ? TLV_CUT : TLV_OVERRUN;
    return mark;
}

bool
mpls_flow_id_read(mpls_mark_t *mark, tvbuff_t *tvb, const label_stack_t *stack, unsigned idx)
{
    mark_header_t *header = &mark->header;
    span_t span = stack_span(idx, FLOW_ID_GROUP_SIZE);

    if (stack_label(stack, idx) != LABEL_EXTENSION || !tvb_bytes_exist(tvb, span.offset, 2 * LABEL_ENTRY_SIZE))
        return false;
    uint32_t indicator = tvb_get_ntohl(tvb, span.offset + LABEL_ENTRY_SIZE);

    if (indicator >> LABEL_SHIFT != EXTENDED_FLOW_ID_INDICATOR)
        return false;
    *mark = locate_mark(tvb, span, ENCODING_MPLS);
    mark->is_on_top = idx == 0;
    mark->ends_early = (tvb_get_ntohl(tvb, span.offset) | indicator) & LABEL_BOTTOM_BIT;
    if (!mark->ends_early && mark->entries.state == TLV_WHOLE) {
        mark_read_word(header, tvb, span.offset + span.length - MARK_SIZE);
        header->mode = header->word & FLOW_ID_EDGE_TO_EDGE ? MODE_END_TO_END : MODE_HOP_BY_HOP;
        header->is_measurable = true;
    }
    return true;
}

bool
mpls_flow_word_read(mpls_mark_t *mark, tvbuff_t *tvb, const label_stack_t *stack, unsigned idx)
{
    mark_header_t *header = &mark->header;
    span_t span = stack_span(idx, FLOW_WORD_SIZE);
    int end = span.offset + span.length;

    if (!stack->has_indicator || idx != stack->indicator)
        return false;
    *mark = locate_mark(tvb, span, ENCODING_INDICATOR);
    if (mark->entries.state == TLV_WHOLE) {
        mark_read_word(header, tvb, end - MARK_SIZE);
        header->header_type = header->word & LABEL_TTL_MASK;
        header->rest = (span_t){ end, MAX(stack->payload - end, 0) };
        header->is_measurable = flow_word_is_sound(header->word);
    }
    return true;
}
