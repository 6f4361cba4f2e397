/* marked_flows.h
 * Marked flows, and the batch of each packet as it comes. Each capture point has batches of its own, since its clock
 * may differ from the others'.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_FLOWS_MARKED_FLOWS_H
#define IFIT_MEASURE_FLOWS_MARKED_FLOWS_H

#include "plugin/base/address.h"
#include "plugin/measure/match/batches.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/match/signature.h"

#define MAX_FLOWS 250000

/* RFC 9343 section 5.3. The destination is left out, since it changes from segment to segment. */
typedef struct {
    uint32_t flowmon_id;
    uint32_t extended_id; /* plus 1; 0 for none */
    ip_address_t source;  /* none for MPLS */
} flow_key_t;

/* An Alternate Marking header in any encoding. */
typedef struct {
    flow_key_t flow;
    bool loss_flag, is_timed; /* L and D */
    uint32_t mode;            /* MODE_HOP_BY_HOP or MODE_END_TO_END; 0 if it may serve either */
    packet_view_t packet;
    stamp_t stamp;
} mark_t;

typedef struct marked_flow {
    flow_t flow;
    flow_key_t key;
    uint32_t batches;    /* the highest number so far */
    uint32_t last_frame; /* so that a packet with the same mark twice counts once */
    uint32_t last_batch;

    /* For conformance.h */
    const struct path *standby; /* the candidate path that its batches fit, if not the preferred one */
    bool has_followed;          /* a packet of it was on its path's segments, or went to its endpoint */
    uint32_t reported_in[3];    /* the batches that have had each kind of finding */
} marked_flow_t;

typedef struct {
    uint32_t number;             /* of the batch, from 1 */
    const batch_list_t *batches; /* at this point; NULL if another point is judged instead */
    bool ends_batch;             /* it is the first of a new batch there */
} placement_t;

/* Any pass. */
marked_flow_t *marked_flow_find(const flow_key_t *key);

/* First pass. NULL once there are MAX_FLOWS others. */
marked_flow_t *marked_flow_get(const flow_key_t *key);

/* Call it after the copy with NUMBER was offered to the log. EARLIER_BATCH gives the batch of an earlier copy. */
placement_t marked_flow_place(marked_flow_t *flow, const mark_t *mark, uint32_t number, const expectation_t *expected,
                              uint32_t (*earlier_batch)(uint32_t number));

#endif
