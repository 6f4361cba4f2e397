/* hops_table.c
 * The table "ifit,hops": loss and delay between neighbouring capture points, and delay between the nodes of IOAM
 * traces.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/address.h"
#include "plugin/decode/ioam_trace.h"
#include "plugin/show/tables/figure_cells.h"
#include "plugin/show/tables/flow_rows.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/flows/ioam_flows.h"
#include "plugin/measure/flows/ioam_text.h"
#include "plugin/measure/metrics/notes.h"
#include "plugin/measure/flows/timestamps.h"

static void
take_event(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    if (event->kind == EVENT_MARK || event->kind == EVENT_PSID)
        flow_row_take(table, event);
    else if (event->kind == EVENT_IOAM && event->ioam->trace)
        ioam_row_take(table, event, false);
}

static void
write_flow(table_t *table, const flow_row_t *row)
{
    const measurement_t *measurement = flow_measure(table, row->flow, false);

    for (unsigned i = 0; i < measurement->hop_count; i++) {
        const hop_t *hop = &measurement->hops[i];

        table_add_flow(table, row);
        table_add_text(table, vertex_name(table->scratch, &measurement->graph, hop->from));
        table_add_text(table, hop->to == AFTER_FORK ? "?" : vertex_name(table->scratch, &measurement->graph, hop->to));
        table_add_number(table, hop->figures.packets);
        table_add_loss(table, &hop->figures);
        table_add_delays(table, &hop->figures.delays);
        table_add_text(table, row->flow->is_marked ? "mark" : "PSID");
        table_add_source(table, row);
        table_add_path(table, row);
        table_add_text(table, hop_note(table->scratch, measurement, hop));
    }
}

static void
add_node(table_t *table, uint64_t id, unsigned position)
{
    table_add_text(table, id == NO_NODE_ID ? wmem_strdup_printf(table->scratch, "hop %u", position)
                                           : wmem_strdup_printf(table->scratch, "node %" PRIu64, id));
}

static void
write_trace(table_t *table, const ioam_figures_t *figures)
{
    const ioam_flow_t *flow = figures->flow;

    for (unsigned i = 0; i < wmem_array_get_count(figures->sums.hops); i++) {
        const trace_hop_t *hop = wmem_array_index(figures->sums.hops, i);

        table_add_id(table, flow->flow.digest);
        table_add_text(table, wmem_strdup_printf(table->scratch, "namespace %u", flow->namespace));
        add_node(table, hop->from, hop->position - 1);
        add_node(table, hop->to, hop->position);
        table_add_number(table, hop->packets);
        table_add_loss(table, &(figures_t){ .has_loss = false });
        table_add_delays(table, &hop->delays.by_format[timestamp_format(flow->namespace)]);
        table_add_text(table, "IOAM");
        table_add_text(table, ip_address_text(table->scratch, &flow->first.source));
        table_add_named(table, ioam_path_text(table->scratch, flow));
        table_add_text(table, trace_hop_note(table->scratch, figures, hop));
    }
}

static void
write_rows(table_t *table)
{
    for (unsigned i = 0; i < table->rows->len; i++)
        write_flow(table, table->rows->pdata[i]);
    for (unsigned i = 0; i < ioam_row_count(table); i++) {
        ioam_figures_t figures = ioam_row_measure(table, i);

        write_trace(table, &figures);
    }
}

static const table_column_t columns[] = {
    { "Flow", "flow", CELL_NUMBER_OR_TEXT },
    { "From", "from", CELL_TEXT },
    { "To", "to", CELL_TEXT },
    PACKETS_COLUMN,
    LOST_COLUMN,
    UNKNOWN_COLUMN,
    DELAY_COLUMNS,
    { "Kind", "kind", CELL_TEXT },
    { "Source", "source", CELL_TEXT },
    { "Path", "path", CELL_TEXT },
    NOTE_COLUMN,
};

const table_kind_t hops_table = { "ifit,hops",           "IFIT Hops", TAP_IFIT,  columns,
                                  G_N_ELEMENTS(columns), take_event,  write_rows };
