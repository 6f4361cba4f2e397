/* ioam_flows.h
 * Adds up the IOAM options of each flow. A packet that several points saw counts with what the last of them saw.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_FLOWS_IOAM_FLOWS_H
#define IFIT_MEASURE_FLOWS_IOAM_FLOWS_H

#include "plugin/decode/ioam.h"
#include "plugin/decode/ioam_trace.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/sequences.h"
#include "plugin/measure/match/signature.h"

/* Lags under each timestamp format, since later packets may show which is right. */
typedef struct {
    delays_t by_format[TIMESTAMP_FORMATS];
} trace_delays_t;

/* From one node of a trace to the next. */
typedef struct {
    uint64_t digest;
    uint64_t from, to; /* node ids, or NO_NODE_ID */
    unsigned position; /* of the second in the first trace that had them, from 1 */
    uint64_t packets;
    unsigned silent_hops; /* the most that recorded nothing in between */
    trace_delays_t delays;
} trace_hop_t;

typedef struct {
    uint64_t digest;
    const char *text;
    uint64_t packets;
} trace_route_t;

typedef struct {
    wmem_array_t *hops;    /* trace_hop_t */
    wmem_array_t *routes;  /* trace_route_t */
    trace_delays_t delays; /* from the first node to the last */
    uint64_t traces, overflows, with_silent_hops, unread;
    unsigned longest;  /* the most nodes in a trace with overflow */
    bool has_too_many; /* routes or hops to keep */
} trace_sums_t;

typedef struct {
    flow_t flow;
    uint32_t namespace;
    ioam_t first; /* its first option, without the trace */
    const path_state_t *link;
    unsigned sequence_bits;
    uint32_t last_frame;
    struct ioam_point *points;
} ioam_flow_t;

typedef struct ioam_flows ioam_flows_t;

/* They last until SCOPE is emptied. WANTS_TIMES keeps each packet's delay, for the figures of each share of time. */
ioam_flows_t *ioam_flows_new(wmem_allocator_t *scope, bool wants_times);
void ioam_flows_add(ioam_flows_t *flows, const packet_view_t *packet, const ioam_t *ioam, const path_state_t *link);
unsigned ioam_flows_count(const ioam_flows_t *flows);

typedef struct {
    const ioam_flow_t *flow;
    const measurement_t *measurement;
    trace_sums_t sums;
    sequence_figures_t sequences;
    batch_figures_t shares[TIME_SHARES]; /* those without a number are empty */
} ioam_figures_t;

ioam_figures_t ioam_flow_measure(wmem_allocator_t *scope, const ioam_flows_t *flows, unsigned number);

#endif
