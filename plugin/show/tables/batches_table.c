/* batches_table.c
 * The table "ifit,batches": loss and delay in each marking period (RFC 9341 section 3).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/clock.h"
#include "plugin/measure/flows/traces.h"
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
write_batch(table_t *table, const flow_row_t *row, const measurement_t *measurement, const batch_figures_t *batch,
            const delays_t *delays)
{
    table_add_flow(table, measurement);
    table_add_number(table, batch->number);
    table_add_figure(table, true, MS_DECIMALS, in_seconds(batch->start - capture_start()));
    table_add_number(table, batch->figures.packets);
    table_add_loss(table, &batch->figures);
    table_add_mean_delay(table, delays);
    table_add_source(table, row);
    table_add_path(table, row);
}

/* The delay of an IOAM flow is that of its traces. */
static void
write_batches(table_t *table, const flow_row_t *row, const measurement_t *measurement)
{
    const trace_sums_t *traces = row->flow->kind == FLOW_IOAM ? traces_add_up(table->working, measurement) : NULL;

    for (unsigned i = 0; i < measurement->batch_count; i++) {
        const batch_figures_t *batch = &measurement->batches[i];
        delays_t delays = traces ? traces->shares[batch->number - 1] : batch->figures.delays;

        delays.is_withheld |= traces && traces->delays.is_withheld;
        write_batch(table, row, measurement, batch, &delays);
    }
}

static void
write_rows(table_t *table)
{
    flow_rows_write(table, write_batches);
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
        flow_row_take(table, event);
}

const table_kind_t ioam_times_table = { "ifit,times", "IOAM flows over time", TAP_IFIT,
                                        columns,      G_N_ELEMENTS(columns),  take_ioam,
                                        write_rows };

/* The same for equal shares of each Path Segment's time, which the report plots. */
const table_kind_t psid_times_table = { "psid,times",          "Path Segments over time", TAP_PSID,  columns,
                                        G_N_ELEMENTS(columns), take_path_segment,         write_rows };
