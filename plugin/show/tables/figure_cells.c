/* figure_cells.c
 * The columns of loss and delay, which several tables have.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/figure_cells.h"

#include "plugin/base/clock.h"
#include "plugin/show/export/check_lines.h"
#include "plugin/show/tables/table.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/notes.h"

static void
add_time(table_t *table, bool known, double nanoseconds)
{
    table_add_figure(table, known, MS_DECIMALS, nanoseconds / NS_PER_MS);
}

static void
add_unknown(table_t *table, const figures_t *figures)
{
    table_add_figure(table, figures->has_loss || figures->unknown, 0, (double)figures->unknown);
}

void
table_add_loss(table_t *table, const figures_t *figures)
{
    table_add_figure(table, figures->has_loss, 0, (double)figures->lost);
    add_unknown(table, figures);
}

void
table_add_mean_delay(table_t *table, const delays_t *delays)
{
    add_time(table, delays_are_known(delays), delays->total / (double)MAX(delays->count, 1));
}

void
table_add_delays(table_t *table, const delays_t *delays)
{
    add_time(table, delays_are_known(delays), (double)delays->least);
    table_add_mean_delay(table, delays);
    add_time(table, delays_are_known(delays), (double)delays->most);
}

void
table_annotate_limits(table_t *table, const measurement_t *measurement, bool delay_is_partial)
{
    table_add_annotation(table, ANNOTATION_DOUBTFUL, "%" PRIu64, measurement->total.unknown - measurement->forgivable);
    table_add_annotation(table, ANNOTATION_FORGIVEN, "%" PRIu64, measurement->forgivable);
    table_add_annotation(table, ANNOTATION_SENT, "%" PRIu64, measurement->total.packets + measurement->unrecorded);
    if (delay_is_partial)
        table_add_annotation(table, ANNOTATION_PARTIAL, "1");
}

void
table_add_ends(table_t *table, const measurement_t *measurement)
{
    const flow_graph_t *graph = measurement->graph;
    vertex_set_t lasts = graph_lasts(graph) & ~graph_firsts(graph);

    table_add_text(table,
                   vertices_text(table->scratch, graph,
                                 graph_entries(graph) & (lasts && !graph->cut_off ? ~graph_lasts(graph) : UINT64_MAX)));
    table_add_text(table, vertices_text(table->scratch, graph, lasts));
}

void
table_add_total(table_t *table, const measurement_t *measurement)
{
    const figures_t *total = &measurement->total;

    table_annotate_limits(table, measurement, delays_are_partial(&total->delays, measurement->due_timing));
    table_add_figure(table, total->has_loss, 0, (double)total->lost);
    table_add_delays(table, &total->delays);
    table_add_figure(table, total->has_loss || measurement->excess, 0,
                     (double)(total->has_loss ? total->unknown : measurement->excess));
    add_time(table, measurement->has_jitter, measurement->jitter);
    table_add_text(table, flow_note(table->scratch, measurement));
}
