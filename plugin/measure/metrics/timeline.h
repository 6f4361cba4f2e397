/* timeline.h
 * The figures that need a flow's packets in the order of time: its batches, its period and its jitter.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_TIMELINE_H
#define IFIT_MEASURE_METRICS_TIMELINE_H

#include "plugin/measure/metrics/figures.h"

/* Call it when the totals are complete. */
void timeline_measure(wmem_allocator_t *scope, measurement_t *measurement);

/* Which of TIME_SHARES equal shares of the flow's time the packet is in, from 0. */
unsigned time_share_of(const measurement_t *measurement, const singleton_t *packet);

#endif
