/* totals.h
 * Adds up a flow's singletons: in all, and hop by hop.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_TOTALS_H
#define IFIT_MEASURE_METRICS_TOTALS_H

#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/survey.h"

/* EXCESS is what the log had no room for, as far as it was selected. */
void totals_add_up(wmem_allocator_t *scope, measurement_t *measurement, const survey_t *survey, const excess_t *excess);

/* How many packets that is at the graph's first points. */
uint64_t excess_packets(const flow_graph_t *graph, const excess_t *excess);

#endif
