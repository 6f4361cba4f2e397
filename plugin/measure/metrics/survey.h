/* survey.h
 * What the other flows of the capture say about one flow's packets: where packets to a destination go on, what turned
 * up under another flow's name, and how the clocks of the points differ.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_SURVEY_H
#define IFIT_MEASURE_METRICS_SURVEY_H

#include "plugin/measure/match/matcher.h"

typedef struct survey survey_t;

/* Of the log as it is. The survey is kept with the results, and made again when more frames have been read. */
const survey_t *survey_current(void);

/* The same, but it may be of fewer frames. */
const survey_t *survey_latest(void);

/* A point outside the population that other packets with COPY's destination reach from its point; or NULL. */
const capture_point_t *survey_onward_point(const survey_t *survey, const flow_graph_t *graph, const copy_t *copy);

/* Whether a packet of another flow first turned up at POINT in those times, and may be this one with a changed header.
 */
bool survey_has_lookalike(const survey_t *survey, const observation_t *observation, const capture_point_t *point,
                          interval_t times);

/* From the start of the whole capture to its end, by the clock of one of the graph's vertices. */
interval_t survey_capture_span(const survey_t *survey, const flow_graph_t *graph, unsigned vertex);

#endif
