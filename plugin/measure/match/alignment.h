/* alignment.h
 * The order and the lags of points that share only identical packets, such as a traffic generator sends.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_ALIGNMENT_H
#define IFIT_MEASURE_MATCH_ALIGNMENT_H

#include "plugin/measure/match/graph.h"

/* Call it after graph_learn(). It leaves alone what unique packets have shown. */
void alignment_estimate(flow_graph_t *graph, const GArray *groups, mark_use_t marks);

/* The first vertices that may have seen the same identical packets as a busier one, though their order is unknown. */
vertex_set_t alignment_unordered_firsts(const flow_graph_t *graph, const group_t *group);

#endif
