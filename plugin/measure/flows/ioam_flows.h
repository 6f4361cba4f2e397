/* ioam_flows.h
 * The packets with IOAM options, as flows in the log. Each observation keeps what its options held.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_FLOWS_IOAM_FLOWS_H
#define IFIT_MEASURE_FLOWS_IOAM_FLOWS_H

#include "plugin/decode/ioam.h"
#include "plugin/decode/ioam_trace.h"
#include "plugin/measure/metrics/sequences.h"
#include "plugin/signalling/paths/path_state.h"

/* The destination of a path's packets may change on the way, so its policy stands for it. */
typedef struct {
    const struct policy *policy; /* or NULL */
    ip_address_t source, destination;
    uint32_t namespace, dex_flow_id;
    uint32_t is_dex, has_flow_id;
} ioam_flow_key_t;

typedef struct {
    ioam_flow_key_t key;
    flow_t flow;
    ip_address_t destination; /* of its first packet */
    methods_t methods;
    sender_t sender; /* its sequence bits are 0 until a packet has a number */

    /* So that a packet with several options counts once. */
    uint32_t last_frame, last_observation;
} ioam_flow_t;

typedef struct kept_trace {
    uint32_t type;
    bool has_overflow, is_whole;
    unsigned count;
    struct kept_trace *next; /* a packet may have one of each kind */
    trace_node_t nodes[];
} kept_trace_t;

typedef struct ioam_record {
    sender_stamp_t stamp;
    kept_trace_t *traces;
} ioam_record_t;

/* FLOW is of the kind FLOW_IOAM. */
static inline const ioam_flow_t *
ioam_flow_of(const flow_t *flow)
{
    return (const ioam_flow_t *)(const void *)((const char *)flow - offsetof(ioam_flow_t, flow));
}

/* First pass. Logs the packet, which is then the flow's last observation. LINK may be NULL. */
const ioam_flow_t *ioam_flow_count(const packet_view_t *packet, const ioam_t *ioam, const path_state_t *link);

#endif
