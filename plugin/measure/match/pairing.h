/* pairing.h
 * Links the copies of a group into packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_PAIRING_H
#define IFIT_MEASURE_MATCH_PAIRING_H

#include "plugin/measure/match/graph.h"

/* Sets each copy's next, and its doubt if the link is in doubt. Returns false if the counts of identical packets speak
 * against an estimated lag, so that no result which rests on it can be trusted. */
bool pair_copies(const flow_graph_t *graph, const group_t *group);

/* Whether every first point upstream would have seen the packet that is at VERTEX at that time. */
bool firsts_were_capturing(const flow_graph_t *graph, uint64_t vertex, int64_t time_ns);

#endif
