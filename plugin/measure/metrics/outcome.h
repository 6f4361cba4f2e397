/* outcome.h
 * Decides what became of each packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_OUTCOME_H
#define IFIT_MEASURE_METRICS_OUTCOME_H

#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/survey.h"

/* Sets the outcome and the doubt of the measurement's singletons, and counts those that appeared. */
void outcomes_decide(measurement_t *measurement, const survey_t *survey);

#endif
