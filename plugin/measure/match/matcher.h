/* matcher.h
 * Finds the packets among a flow's observations. Every table and field that counts packets gets them from here.
 *
 * 1. groups.h gathers the copies that are alike, and vertices.h gives each its place.
 * 2. duplicates.h takes out what a mirror recorded twice.
 * 3. graph.h learns the order of the points and the lags between them from the packets that are unique. If there are
 *    none, alignment.h estimates that.
 * 4. pairing.h links the copies of each packet.
 *
 * The matcher does not say that anything is lost. That has to be earned, in metrics/outcome.h.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_MATCHER_H
#define IFIT_MEASURE_MATCH_MATCHER_H

#include "plugin/measure/match/graph.h"

typedef struct {
    flow_graph_t graph;
    GPtrArray *packets;    /* const copy_t *: the first copy of each */
    GPtrArray *duplicates; /* const observation_t * */
    bool has_identical;    /* some packets were compared by their counts */
    bool has_ranges;       /* of TCP sequence space */
    bool is_resegmented;   /* a TCP segment at one point is several at another */
} matching_t;

/* OBSERVATIONS are some or all of the population's. The result lasts until SCOPE is emptied or the log grows. */
const matching_t *match_packets(wmem_allocator_t *scope, const population_t *population, const GPtrArray *observations,
                                mark_use_t marks);

static inline const copy_t *
last_copy(const copy_t *copy)
{
    while (copy->next)
        copy = copy->next;
    return copy;
}

#endif
