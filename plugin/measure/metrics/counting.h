/* counting.h
 * Compares identical packets by their numbers: in each batch if they are marked (RFC 9341 section 3.1), or else in all.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_COUNTING_H
#define IFIT_MEASURE_METRICS_COUNTING_H

#include "plugin/measure/metrics/alike.h"
#include "plugin/measure/metrics/graph.h"

/* Hands SINK a trip for each packet at the first stage. Which of a batch's packets are the lost ones is a best guess.
 */
void count_alike(const alike_t *alike, trip_sink_t sink, void *data);

#endif
