/* timeline.h
 * The figures that need a flow's packets in the order of time: its batches, its period and its jitter.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_TRAFFIC_TIMELINE_H
#define IFIT_TRAFFIC_TIMELINE_H

#include "plugin/traffic/figures.h"

/* Sorts FATES, and fills in the measurement, whose totals are complete. */
void timeline_measure(wmem_allocator_t *scope, measurement_t *measurement, GArray *fates);

#endif
