/* measure.h
 * Loss and delay of one flow: in all, hop by hop and batch by batch. The fields and every table take them from here.
 *
 * The matcher finds the packets, outcome.h says what became of each, delay.h times them, and totals.h and timeline.h
 * add them up. docs/architecture.md tells the whole story.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_MEASURE_H
#define IFIT_MEASURE_METRICS_MEASURE_H

#include "plugin/measure/metrics/selection.h"
#include "plugin/measure/metrics/sequences.h"
#include "plugin/measure/metrics/survey.h"

typedef struct {
    const survey_t *survey;
    const selection_t *selection; /* or NULL */
    const excess_t *excess;       /* what was selected, but is not in the log */
    const sender_t *sender;       /* or NULL */
} measure_request_t;

/* The result lasts until SCOPE is emptied or the log grows. */
const measurement_t *measure_population(wmem_allocator_t *scope, const population_t *population,
                                        const measure_request_t *request);

#endif
