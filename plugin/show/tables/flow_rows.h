/* flow_rows.h
 * The flows that a table's filter lets through. A table only selects; the figures come from the network's log.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TABLES_FLOW_ROWS_H
#define IFIT_SHOW_TABLES_FLOW_ROWS_H

#include "plugin/measure/metrics/measure.h"
#include "plugin/show/tables/table.h"

/* A marked or IOAM flow, or a label as the Path Segment of one path. */
typedef struct {
    const flow_t *flow;
    const label_use_t *use;   /* NULL for an ambiguous label */
    const path_state_t *link; /* the latest; or NULL */
    excess_t *excess;
    GPtrArray *populations; /* while the table is drawn: those with a selected packet */
} flow_row_t;

/* Selects the packet of an EVENT_MARK, EVENT_IOAM or EVENT_PSID, and gives its flow a row. */
flow_row_t *flow_row_take(table_t *table, const tap_event_t *event);

/* Call it before drawing. Returns the rows in the order in which they came. */
const GPtrArray *flow_rows_prepare(table_t *table);

typedef void (*flow_writer_t)(table_t *table, const flow_row_t *row, const measurement_t *measurement);

/* Measures each of the row's populations, and has it written. */
void flow_row_write(table_t *table, const flow_row_t *row, flow_writer_t write);

/* Prepares the rows, and does that for all of them. */
void flow_rows_write(table_t *table, flow_writer_t write);

/* Ties the row that is being written to those of the same population in other tables. */
void table_add_population_id(table_t *table, const measurement_t *measurement);

/* The Flow cell with that id, and the Source and Path cells. */
void table_add_flow(table_t *table, const measurement_t *measurement);
void table_add_source(table_t *table, const flow_row_t *row);
void table_add_path(table_t *table, const flow_row_t *row);

#endif
