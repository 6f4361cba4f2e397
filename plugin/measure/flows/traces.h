/* traces.h
 * Adds up the traces of an IOAM flow. A packet that several points saw counts with what the last of them saw.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_FLOWS_TRACES_H
#define IFIT_MEASURE_FLOWS_TRACES_H

#include "plugin/measure/flows/ioam_flows.h"

/* From one node of a trace to the next. */
typedef struct {
    uint64_t from, to; /* node ids, or NO_NODE_ID */
    unsigned position; /* of the second in the first trace that had them, from 1 */
    uint64_t packets;
    unsigned silent_hops; /* the most that recorded nothing in between */
    delays_t delays;
} trace_hop_t;

typedef struct {
    const kept_trace_t *example;
    const char *text; /* NULL if the nodes have no ids */
    uint64_t packets;
} trace_route_t;

typedef struct {
    wmem_array_t *hops;           /* trace_hop_t */
    wmem_array_t *routes;         /* trace_route_t */
    delays_t delays;              /* from the first node to the last */
    delays_t shares[TIME_SHARES]; /* the same in each share of the flow's time */
    uint64_t traces, overflows, with_silent_hops, unread;
    unsigned longest;  /* the most nodes in a trace with overflow */
    bool has_too_many; /* routes or hops to keep */
} trace_sums_t;

/* Of the selected packets of a flow of the kind FLOW_IOAM. */
const trace_sums_t *traces_add_up(wmem_allocator_t *scope, const measurement_t *measurement);

/* Whether the delay leaves out many packets, or the later nodes of many. */
bool trace_delay_is_partial(const trace_sums_t *sums, const measurement_t *measurement);

#endif
