/* delay.h
 * Which packets can be timed, and between which points the clocks allow it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_DELAY_H
#define IFIT_MEASURE_METRICS_DELAY_H

#include "plugin/measure/metrics/figures.h"

/* Times the singletons, and fills in the measurement's lags. */
void delays_find(wmem_allocator_t *scope, measurement_t *measurement);

/* RFC 9341 times only the packets that have the D flag. */
bool packet_is_for_timing(const copy_t *copy);

/* Whether the two copies, of which FROM is the earlier, give a lag. */
bool copies_give_delay(const copy_t *from, const copy_t *to);

/* Whether the lags from one vertex to another can be taken for delays. */
bool delay_is_known(const measurement_t *measurement, uint64_t from, uint64_t to);

static inline interval_t
measured_lag(const measurement_t *measurement, uint64_t from, uint64_t to)
{
    return measurement->lags[from * measurement->graph->count + to];
}

#endif
