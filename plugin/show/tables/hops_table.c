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
#include "plugin/measure/match/graph.h"
#include "plugin/measure/flows/ioam_flows.h"
#include "plugin/measure/flows/ioam_text.h"
#include "plugin/measure/metrics/notes.h"
#include "plugin/show/export/check_lines.h"

static void
take_event(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    if (event->kind == EVENT_MARK || event->kind == EVENT_PSID || event->kind == EVENT_IOAM)
        flow_row_take(table, event);
}

static void
write_hops(table_t *table, const flow_row_t *row, const measurement_t *measurement)
{
    for (unsigned i = 0; i < measurement->hop_count; i++) {
        const hop_t *hop = &measurement->hops[i];

        if (hop->to == AFTER_FORK)
            table_add_annotation(table, ANNOTATION_UNPLACED, "1");
        table_add_flow(table, measurement);
        table_add_text(table, vertex_name(table->scratch, measurement->graph, hop->from));
        table_add_text(table, hop->to == AFTER_FORK ? "?" : vertex_name(table->scratch, measurement->graph, hop->to));
        table_add_number(table, hop->figures.packets);
        table_add_loss(table, &hop->figures);
        table_add_delays(table, &hop->figures.delays);
        table_add_text(table, row->flow->kind == FLOW_MARKED ? "mark" : "PSID");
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
write_trace(table_t *table, const flow_row_t *row, const measurement_t *measurement)
{
    const trace_sums_t *sums = traces_add_up(table->working, measurement);

    for (unsigned i = 0; i < wmem_array_get_count(sums->hops); i++) {
        const trace_hop_t *hop = wmem_array_index(sums->hops, i);

        table_add_population_id(table, measurement);
        table_add_text(table,
                       wmem_strdup_printf(table->scratch, "namespace %u", ioam_flow_of(row->flow)->key.namespace));
        add_node(table, hop->from, hop->position - 1);
        add_node(table, hop->to, hop->position);
        table_add_number(table, hop->packets);
        table_add_loss(table, &(figures_t){ .has_loss = false });
        table_add_delays(table, &hop->delays);
        table_add_text(table, "IOAM");
        table_add_source(table, row);
        table_add_path(table, row);
        table_add_text(table, trace_hop_note(table->scratch, sums, hop));
    }
}

static void
write_rows(table_t *table)
{
    const GPtrArray *rows = flow_rows_prepare(table);

    for (unsigned i = 0; i < rows->len; i++) {
        if (((const flow_row_t *)rows->pdata[i])->flow->kind != FLOW_IOAM)
            flow_row_write(table, rows->pdata[i], write_hops);
    }
    for (unsigned i = 0; i < rows->len; i++) {
        if (((const flow_row_t *)rows->pdata[i])->flow->kind == FLOW_IOAM)
            flow_row_write(table, rows->pdata[i], write_trace);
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
