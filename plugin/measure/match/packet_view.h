/* packet_view.h
 * A data packet that is being dissected, as measurement sees it: from its IP header, or from what lies under its
 * labels.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_PACKET_VIEW_H
#define IFIT_MEASURE_MATCH_PACKET_VIEW_H

#include "plugin/base/pdu.h"
#include "plugin/decode/label_stack.h"

typedef struct {
    frame_t *frame;
    tvbuff_t *tvb;
    int offset;                 /* of its IP header, or of whatever else lies under its labels */
    const label_stack_t *stack; /* NULL if the header that is followed is in IPv6 */
} packet_view_t;

static inline packet_view_t
packet_under_labels(const label_stack_t *stack)
{
    return (packet_view_t){ stack->pdu->frame, stack->pdu->tvb, stack->payload, stack };
}

static inline packet_view_t
packet_around(const pdu_t *extension_headers)
{
    const pdu_t *pdu = extension_headers;

    return (packet_view_t){ pdu->frame, pdu->outer ? pdu->outer : pdu->tvb,
                            pdu->outer || pdu->kind == PDU_IPV6 ? 0 : pdu->length, NULL };
}

static inline packet_view_t
packet_of(const pdu_t *pdu)
{
    return pdu->kind == PDU_MPLS ? packet_under_labels(pdu->stack) : packet_around(pdu);
}

#endif
