/* flow_rows.h
 * The marked flows and Path Segments that a table's filter lets through. Their figures come from the capture's logs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TABLES_FLOW_ROWS_H
#define IFIT_SHOW_TABLES_FLOW_ROWS_H

#include "plugin/labels/row.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/match/groups.h"
#include "plugin/measure/flows/ioam_flows.h"
#include "plugin/measure/metrics/verdicts.h"

typedef struct {
    const flow_t *flow;
    const path_state_t *link; /* the latest; or NULL */
    const label_row_t *label_row;

} flow_row_t;

typedef struct {
    selection_t *selections[LOG_COUNT];
    ioam_flows_t *ioam; /* NULL until one is added */
} flow_state_t;

flow_state_t *flow_state(table_t *table);

/* Selects the packet of an EVENT_MARK or an EVENT_PSID. */
void flow_select(table_t *table, const tap_event_t *event);

/* The same, and gives its flow a row. */
flow_row_t *flow_row_take(table_t *table, const tap_event_t *event);

/* Frees the measurement before it. */
const measurement_t *flow_measure(table_t *table, const flow_t *flow, bool wants_batches);

void ioam_row_take(table_t *table, const tap_event_t *event, bool wants_times);
unsigned ioam_row_count(table_t *table);
ioam_figures_t ioam_row_measure(table_t *table, unsigned number);

/* The Flow, Source and Path cells. */
void table_add_flow(table_t *table, const flow_row_t *row);
void table_add_source(table_t *table, const flow_row_t *row);
void table_add_path(table_t *table, const flow_row_t *row);
void table_add_link(table_t *table, const path_state_t *link);

#endif
