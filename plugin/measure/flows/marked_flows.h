/* marked_flows.h
 * Marked flows, and the batch of each packet as it comes. Each capture point has batches of its own, since its clock
 * may differ from the others'.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_FLOWS_MARKED_FLOWS_H
#define IFIT_MEASURE_FLOWS_MARKED_FLOWS_H

#include "plugin/measure/match/batches.h"
#include "plugin/measure/metrics/sequences.h"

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
    sender_stamp_t stamp;
    bool is_later_fragment; /* which is not counted, but may have used up a sequence number */
} mark_t;

/* The findings that a flow gets at most once in each batch. */
typedef enum {
    REPORTED_PERIOD,
    REPORTED_MODE,
    REPORTED_AFTER_STOP,
    REPORTED_KINDS
} reported_kind_t;

typedef struct marked_flow {
    flow_key_t key;
    flow_t flow;
    struct point_batches *points;
    uint32_t batches; /* the highest number so far */
    bool has_stamps;
    sender_t sender;

    /* So that a packet with the same mark twice counts once. */
    uint32_t last_frame, last_batch, last_observation;

    /* For conformance.h */
    const struct path *standby;           /* the candidate path that its batches fit, if not the preferred one */
    bool has_followed;                    /* a packet of it was on its path's segments, or went to its endpoint */
    uint32_t reported_in[REPORTED_KINDS]; /* the latest batch */
} marked_flow_t;

/* FLOW is of the kind FLOW_MARKED. */
static inline const marked_flow_t *
marked_flow_of(const flow_t *flow)
{
    return (const marked_flow_t *)(const void *)((const char *)flow - offsetof(marked_flow_t, flow));
}

typedef struct {
    uint32_t observation;        /* or NO_OBSERVATION */
    uint32_t number;             /* of the batch, from 1 */
    const batch_list_t *batches; /* at this point; NULL if another point is judged instead */
    bool ends_batch;             /* it is the first of a new batch there */
} placement_t;

/* These are for the first pass. NULL once there are MAX_FLOWS others. */
marked_flow_t *marked_flow_get(const flow_key_t *key);

/* Logs the packet, and finds its batch. */
placement_t marked_flow_count(marked_flow_t *flow, const mark_t *mark, const expectation_t *expected);
void marked_flow_skip_fragment(marked_flow_t *flow, const mark_t *mark);

#endif
