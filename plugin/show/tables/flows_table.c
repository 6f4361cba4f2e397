/* flows_table.c
 * The table "ifit,flows": one row for each marked flow, measured as in RFC 9341.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/clock.h"
#include "plugin/show/tables/figure_cells.h"
#include "plugin/show/tables/flow_rows.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/flows/marked_flows.h"

static void
take_event(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    if (event->kind == EVENT_MARK)
        flow_row_take(table, event);
}

static void
write_flow(table_t *table, const flow_row_t *row, const measurement_t *measurement)
{
    table_add_flow(table, measurement);
    table_add_source(table, row);
    table_add_path(table, row);
    table_add_number(table, row->flow->excess ? marked_flow_of(row->flow)->batches : measurement->batch_count);
    table_add_figure(table, measurement->period, MS_DECIMALS, in_seconds(measurement->period));
    table_add_number(table, measurement->total.packets);
    table_add_total(table, measurement);
    table_add_ends(table, measurement);
}

static void
write_rows(table_t *table)
{
    flow_rows_write(table, write_flow);
}

static const table_column_t columns[] = {
    { "Flow", "flow", CELL_NUMBER },
    { "Source", "source", CELL_TEXT },
    { "Path", "path", CELL_TEXT },
    { "Batches", "batches", CELL_NUMBER },
    { "Period (s)", "period_s", CELL_FIGURE },
    PACKETS_COLUMN,
    TOTAL_COLUMNS,
    END_COLUMNS,
};

const table_kind_t flows_table = { "ifit,flows",          "IFIT Flows", TAP_IFIT,  columns,
                                   G_N_ELEMENTS(columns), take_event,   write_rows };
