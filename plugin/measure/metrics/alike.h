/* alike.h
 * A group of identical packets, such as a traffic generator sends, sorted into the stages of their way.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_ALIKE_H
#define IFIT_MEASURE_METRICS_ALIKE_H

#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/match/groups.h"

typedef struct {
    const copy_t **copies; /* in the order of their timestamps */
    unsigned count;
} copy_run_t;

typedef struct {
    const flow_graph_t *graph;
    const content_t *content;
    vertex_set_t vertices;
    copy_run_t runs[MAX_VERTICES]; /* by vertex, without a mirror's duplicates */
    unsigned duplicates;

    /* A packet passes one vertex of each stage. */
    unsigned stage_of[MAX_VERTICES];
    vertex_set_t stages[MAX_VERTICES];
    unsigned stage_count;
    bool is_unclear; /* which are duplicates, or what the order is */
} alike_t;

/* Takes the group that was read last. */
void alike_open(alike_t *alike, const flow_graph_t *graph, const group_reader_t *groups);
void alike_close(alike_t *alike);

/* The mean time between a run's copies; 0 if it has but one. */
int64_t run_spacing(copy_run_t run);

#endif
