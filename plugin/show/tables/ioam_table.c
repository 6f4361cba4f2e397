/* ioam_table.c
 * The table "ifit,ioam": each IOAM flow's routes and delay, and its loss and reordering.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/address.h"
#include "plugin/decode/config.h"
#include "plugin/show/tables/figure_cells.h"
#include "plugin/show/tables/flow_rows.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/flows/ioam_flows.h"
#include "plugin/measure/flows/ioam_text.h"

static void
take_event(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    if (event->kind == EVENT_IOAM)
        flow_row_take(table, event);
}

static void
write_flow(table_t *table, const flow_row_t *row, const measurement_t *measurement)
{
    const ioam_flow_t *flow = ioam_flow_of(row->flow);
    const trace_sums_t *sums = traces_add_up(table->working, measurement);
    const figures_t *total = &measurement->total;

    table_annotate_limits(table, measurement, trace_delay_is_partial(sums, measurement));
    table_add_flow(table, measurement);
    table_add_source(table, row);
    table_add_path(table, row);
    table_add_text(table, ioam_routes_text(table->scratch, sums));
    table_add_number(table, total->packets);
    table_add_figure(table, total->has_loss, 0, (double)total->lost);
    table_add_figure(table, measurement->sequences.is_known, 0, (double)measurement->sequences.reordered);
    table_add_mean_delay(table, &sums->delays);
    table_add_figure(table, total->has_loss, 0, (double)total->unknown);
    table_add_text(table, ip_address_text(table->scratch, &flow->destination));
    table_add_figure(table, flow->key.has_flow_id, 0, flow->key.dex_flow_id);
    table_add_text(table, ioam_note(table->scratch, measurement, sums));
    table_add_ends(table, measurement);
    table_add_text(table, methods_text(table->scratch, flow->methods));
}

static void
write_rows(table_t *table)
{
    flow_rows_write(table, write_flow);
}

static const table_column_t columns[] = {
    { "Namespace", "namespace", CELL_NUMBER },
    { "Source", "source", CELL_TEXT },
    { "Path", "path", CELL_TEXT },
    { "Routes", "routes", CELL_TEXT },
    PACKETS_COLUMN,
    LOST_COLUMN,
    { "Reordered", "reordered", CELL_FIGURE },
    MEAN_DELAY_COLUMN,
    UNKNOWN_COLUMN,
    { "Destination", "destination", CELL_TEXT },
    { "Flow id", "flow_id", CELL_FIGURE },
    NOTE_COLUMN,
    END_COLUMNS,
    { "Methods", "methods", CELL_TEXT },
};

const table_kind_t ioam_table = { "ifit,ioam",           "IFIT IOAM Flows", TAP_IFIT,  columns,
                                  G_N_ELEMENTS(columns), take_event,        write_rows };
