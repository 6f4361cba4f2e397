/* timeline.c
 * The figures that need a flow's packets in the order of time. All times are turned into those of one point's clock.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/timeline.h"

#include "plugin/base/clock.h"
#include "plugin/measure/match/batches.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/graph.h"

#define END_LENGTH (2 * NS_PER_SECOND)

/* The observed period is the median of this many of the latest whole batches. */
#define LENGTHS_USED 3

static void
find_offsets(const flow_graph_t *graph, int64_t *offsets)
{
    uint64_t reference = 0;

    FOR_EACH_VERTEX (vertex, graph_all(graph)) {
        const vertex_t *best = &graph->vertices[reference];

        if (!graph->vertices[vertex].before && (best->before || graph->vertices[vertex].copies > best->copies))
            reference = vertex;
    }
    FOR_EACH_VERTEX (vertex, graph_all(graph)) {
        interval_t lag = graph_pair(graph, reference, vertex)->lag;

        offsets[vertex] = interval_is_empty(lag) ? 0 : interval_middle(lag);
    }
}

static int
compare_fates(const void *a, const void *b)
{
    int64_t first = ((const fate_t *)a)->time_ns;
    int64_t second = ((const fate_t *)b)->time_ns;

    return (first > second) - (first < second);
}

static void
sort_fates(const flow_graph_t *graph, GArray *fates)
{
    int64_t offsets[MAX_VERTICES];
    bool is_sorted = true;

    find_offsets(graph, offsets);
    for (unsigned i = 0; i < fates->len; i++) {
        fate_t *fate = &g_array_index(fates, fate_t, i);

        fate->time_ns -= offsets[fate->first];
        is_sorted &= i == 0 || fate[-1].time_ns <= fate->time_ns;
    }
    if (!is_sorted)
        g_array_sort(fates, compare_fates);
}

/* The mean difference between the delays of one timed packet and the next on the same way. Clocks need not agree. */
static void
measure_jitter(wmem_allocator_t *scope, measurement_t *measurement, const GArray *fates)
{
    unsigned vertices = measurement->graph.count;
    const fate_t **previous = wmem_alloc0_array(scope, const fate_t *, (size_t)vertices *vertices);
    double total = 0;
    uint64_t count = 0;

    for (unsigned i = 0; i < fates->len; i++) {
        const fate_t *fate = &g_array_index(fates, fate_t, i);
        const fate_t **before = &previous[fate->first * vertices + fate->last];

        if (!fate->is_timed || !fate->is_selected)
            continue;
        if (*before) {
            total += (double)ABS(fate->delay - (*before)->delay);
            count++;
        }
        *before = fate;
    }
    measurement->has_jitter = count > 0;
    measurement->jitter = count ? total / (double)count : 0;
}

static void
count_unknown_at_ends(measurement_t *measurement, const GArray *fates)
{
    int64_t first = g_array_index(fates, fate_t, 0).time_ns;
    int64_t last = g_array_index(fates, fate_t, fates->len - 1).time_ns;

    for (unsigned i = 0; i < fates->len; i++) {
        const fate_t *fate = &g_array_index(fates, fate_t, i);

        measurement->unknown_at_ends +=
            fate->is_selected && fate->is_unknown && MIN(fate->time_ns - first, last - fate->time_ns) <= END_LENGTH;
    }
}

/* The first batch may have begun before the capture did, so its length is not used. */
static int64_t
observed_period(const batch_figures_t *batches, unsigned count)
{
    int64_t length[LENGTHS_USED] = { 0 };
    unsigned found = 0;

    for (unsigned i = count; i > 2 && found < LENGTHS_USED; i--) {
        if (batches[i - 1].number == batches[i - 2].number + 1)
            length[found++] = batches[i - 1].start - batches[i - 2].start;
    }
    if (found < LENGTHS_USED)
        return length[0];
    return MAX(MIN(length[0], length[1]), MIN(MAX(length[0], length[1]), length[2]));
}

static GArray *
sort_into_batches(wmem_allocator_t *scope, const flow_t *flow, const GArray *fates)
{
    GArray *batches = g_array_new(FALSE, TRUE, sizeof(batch_figures_t));
    int64_t begin = g_array_index(fates, fate_t, 0).time_ns;
    int64_t share = (g_array_index(fates, fate_t, fates->len - 1).time_ns - begin) / TIME_SHARES + 1;
    expectation_t expected = { flow->period, INT64_MAX };
    batch_list_t list = { 0 };

    for (unsigned i = 0; i < fates->len; i++) {
        const fate_t *fate = &g_array_index(fates, fate_t, i);
        uint32_t idx = flow->is_marked ? batch_list_add(&list, scope, fate->time_ns, fate->loss_flag, &expected)
                                       : (uint32_t)((fate->time_ns - begin) / share);

        if (!fate->is_selected)
            continue;
        g_array_set_size(batches, MAX(batches->len, idx + 1));
        batch_figures_t *batch = &g_array_index(batches, batch_figures_t, idx);

        if (!batch->number)
            *batch = (batch_figures_t){ .number = idx + 1, .start = fate->time_ns };
        figures_add(&batch->figures, fate);
    }
    return batches;
}

void
timeline_measure(wmem_allocator_t *scope, measurement_t *measurement, GArray *fates)
{
    if (fates->len == 0)
        return;
    sort_fates(&measurement->graph, fates);
    measure_jitter(scope, measurement, fates);
    count_unknown_at_ends(measurement, fates);
    GArray *batches = sort_into_batches(scope, measurement->graph.flow, fates);

    measurement->batches = wmem_alloc_array(scope, batch_figures_t, batches->len);
    for (unsigned i = 0; i < batches->len; i++) {
        batch_figures_t *batch = &g_array_index(batches, batch_figures_t, i);
        figures_t *figures = &batch->figures;

        figures->has_loss = measurement->total.has_loss && (figures->lost || figures->unknown < figures->packets);
        figures->delays.is_withheld = measurement->total.delays.is_withheld;
        if (figures->packets || figures->lost)
            measurement->batches[measurement->batch_count++] = *batch;
    }
    measurement->period = observed_period(measurement->batches, measurement->batch_count);
    g_array_unref(batches);
}
