/* ioam_table.c
 * The table "ifit,ioam": each IOAM flow's routes and delay, and its loss and reordering from sequence numbers.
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
#include "plugin/measure/flows/timestamps.h"

static void
take_event(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    if (event->kind == EVENT_IOAM)
        ioam_row_take(table, event, false);
}

static void
write_rows(table_t *table)
{
    for (unsigned i = 0; i < ioam_row_count(table); i++) {
        ioam_figures_t figures = ioam_row_measure(table, i);
        const ioam_flow_t *flow = figures.flow;
        bool has_loss = figures.sequences.is_known && !flow->flow.excess;

        table_add_id(table, flow->flow.digest);
        table_add_number(table, flow->namespace);
        table_add_text(table, ip_address_text(table->scratch, &flow->first.source));
        table_add_named(table, ioam_path_text(table->scratch, flow));
        table_add_text(table, ioam_routes_text(table->scratch, &figures.sums));
        table_add_number(table, figures.measurement->total.packets);
        table_add_figure(table, has_loss, 0, (double)figures.sequences.lost);
        table_add_figure(table, has_loss, 0, (double)figures.sequences.reordered);
        table_add_mean_delay(table, &figures.sums.delays.by_format[timestamp_format(flow->namespace)]);
        table_add_figure(table, has_loss, 0, (double)figures.sequences.unknown);
        table_add_text(table, ip_address_text(table->scratch, &flow->first.destination));
        table_add_figure(table, flow->first.has_flow_id, 0, flow->first.params.value[PARAM_DEX_FLOW_ID]);
        table_add_text(table, ioam_note(table->scratch, &figures));
    }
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
};

const table_kind_t ioam_table = { "ifit,ioam",           "IFIT IOAM Flows", TAP_IFIT,  columns,
                                  G_N_ELEMENTS(columns), take_event,        write_rows };
