/* vertices.h
 * Makes the vertices of a flow's graph, and gives each copy its own.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_VERTICES_H
#define IFIT_MEASURE_MATCH_VERTICES_H

#include "plugin/measure/match/graph.h"

/* Leaves each group sorted by vertex and time. The later passes of a packet in a loop are taken out. */
void vertices_find(flow_graph_t *graph, const GArray *groups);

#endif
