/* measure.h
 * Loss and delay of one flow: in all, hop by hop and batch by batch. The fields and every table take them from here.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_MEASURE_H
#define IFIT_MEASURE_METRICS_MEASURE_H

#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/match/groups.h"

typedef struct {
    copy_log_t *log;
    const selection_t *selection; /* or NULL */
    bool wants_batches;           /* and the jitter */
    void (*take_fate)(void *data, const flow_graph_t *graph, const trip_t *trip, const fate_t *fate); /* or NULL */
    void *data;
} measure_request_t;

/* The result lasts until SCOPE is emptied. */
const measurement_t *measure_flow(wmem_allocator_t *scope, const flow_t *flow, const measure_request_t *request);

/* RFC 9341 times the packets that have the D flag. */
static inline bool
trip_gives_delay(const flow_graph_t *graph, const trip_t *trip)
{
    return (!graph->flow->is_marked || trip->content->is_timed) && (!trip->is_counted || trip->is_timed);
}

#endif
