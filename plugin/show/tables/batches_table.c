/* batches_table.c
 * The table "ifit,batches": loss and delay in each marking period (RFC 9341 section 3).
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
#include "plugin/measure/match/points.h"

static void
take_mark(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    if (event->kind == EVENT_MARK)
        flow_row_take(table, event);
}

static void
take_path_segment(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    flow_row_take(table, event);
}

static void
add_batch(table_t *table, const batch_figures_t *batch)
{
    table_add_number(table, batch->number);
    table_add_figure(table, true, MS_DECIMALS, in_seconds(batch->start - capture_start()));
    table_add_number(table, batch->figures.packets);
    table_add_loss(table, &batch->figures);
    table_add_mean_delay(table, &batch->figures.delays);
}

static void
write_rows(table_t *table)
{
    for (unsigned i = 0; i < table->rows->len; i++) {
        const flow_row_t *row = table->rows->pdata[i];
        const measurement_t *measurement = flow_measure(table, row->flow, true);

        for (unsigned n = 0; n < measurement->batch_count; n++) {
            table_add_flow(table, row);
            add_batch(table, &measurement->batches[n]);
            table_add_source(table, row);
            table_add_path(table, row);
        }
    }
}

static const table_column_t columns[] = {
    { "Flow", "flow", CELL_NUMBER },
    { "Batch", "batch", CELL_NUMBER },
    { "Start (s)", "start_s", CELL_FIGURE },
    PACKETS_COLUMN,
    LOST_COLUMN,
    UNKNOWN_COLUMN,
    MEAN_DELAY_COLUMN,
    { "Source", "source", CELL_TEXT },
    { "Path", "path", CELL_TEXT },
};

const table_kind_t batches_table = { "ifit,batches",        "IFIT Batches", TAP_IFIT,  columns,
                                     G_N_ELEMENTS(columns), take_mark,      write_rows };

static void
take_ioam(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    if (event->kind == EVENT_IOAM)
        ioam_row_take(table, event, true);
}

static void
write_ioam_rows(table_t *table)
{
    for (unsigned i = 0; i < ioam_row_count(table); i++) {
        ioam_figures_t figures = ioam_row_measure(table, i);

        for (unsigned n = 0; n < TIME_SHARES; n++) {
            if (!figures.shares[n].number)
                continue;
            table_add_id(table, figures.flow->flow.digest);
            table_add_number(table, figures.flow->namespace);
            add_batch(table, &figures.shares[n]);
            table_add_text(table, NULL);
            table_add_text(table, NULL);
        }
    }
}

const table_kind_t ioam_times_table = { "ifit,times", "IOAM flows over time", TAP_IFIT, columns, G_N_ELEMENTS(columns),
                                        take_ioam,    write_ioam_rows };

/* The same for equal shares of each Path Segment's time, which the report plots. */
const table_kind_t psid_times_table = { "psid,times",          "Path Segments over time", TAP_PSID,  columns,
                                        G_N_ELEMENTS(columns), take_path_segment,         write_rows };
