/* stamps.h
 * Loss and delay from the sender's own sequence numbers and timestamps, for a flow that no two points share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_STAMPS_H
#define IFIT_MEASURE_METRICS_STAMPS_H

#include "plugin/measure/metrics/figures.h"

/* FATES are the flow's packets; the sender stands in for an earlier point. Rewrites them, and the totals. */
void stamps_measure(measurement_t *measurement, GArray *fates);

#endif
