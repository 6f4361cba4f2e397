/* duplicates.h
 * Tells a mirror's duplicates from packets that were really sent again.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_DUPLICATES_H
#define IFIT_MEASURE_MATCH_DUPLICATES_H

#include "plugin/measure/match/graph.h"

/* Takes the duplicates out of the groups, and adds them to REMOVED. Marks the twins among the rest, and counts each
 * vertex's copies. */
void duplicates_remove(flow_graph_t *graph, const GArray *groups, GPtrArray *removed);

#endif
