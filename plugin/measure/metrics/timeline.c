/* timeline.c
 * The figures that need a flow's packets in the order of time.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/timeline.h"

#include "plugin/measure/match/batches.h"

/* The observed period is the median of this many of the latest whole batches. */
#define LENGTHS_USED 3

/* The mean difference between the delays of one timed packet and the next on the same way. Clocks need not agree. */
static void
measure_jitter(wmem_allocator_t *scope, measurement_t *measurement)
{
    unsigned vertices = measurement->graph->count;
    const singleton_t **previous = wmem_alloc0_array(scope, const singleton_t *, (size_t)vertices *vertices);
    double total = 0;
    uint64_t count = 0;

    FOR_EACH_SINGLETON (packet, measurement) {
        if (!packet->is_timed || !packet->is_selected)
            continue;

        const singleton_t **before = &previous[packet->first->vertex * vertices + last_copy(packet->first)->vertex];

        if (*before) {
            total += (double)ABS(packet->delay - (*before)->delay);
            count++;
        }
        *before = packet;
    }
    measurement->has_jitter = count > 0;
    measurement->jitter = count ? total / (double)count : 0;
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

unsigned
time_share_of(const measurement_t *measurement, const singleton_t *packet)
{
    const GArray *packets = measurement->singletons;
    int64_t begin = g_array_index(packets, singleton_t, 0).time_ns;
    int64_t length = (g_array_index(packets, singleton_t, packets->len - 1).time_ns - begin) / TIME_SHARES + 1;

    return (unsigned)((packet->time_ns - begin) / length);
}

/* Numbers that are missing between two batches are a loss of the flow, but of neither batch for certain. */
static void
add_to_batch(figures_t *figures, const singleton_t *packet)
{
    figures->packets += packet->is_first;
    figures->lost += packet->outcome == OUTCOME_LOST;
    figures->unknown += packet->outcome == OUTCOME_UNKNOWN;
    *(packet->begins_batch || packet->missing_doubt.kind ? &figures->unknown : &figures->lost) +=
        packet->missing_before;
    if (packet->is_timed)
        delays_add(&figures->delays, packet->delay);
}

static GArray *
sort_into_batches(wmem_allocator_t *scope, const measurement_t *measurement)
{
    const flow_t *flow = measurement->graph->population->flow;
    GArray *batches = g_array_new(FALSE, TRUE, sizeof(batch_figures_t));
    expectation_t expected = { flow->period, INT64_MAX };
    batch_list_t list = { 0 };

    FOR_EACH_SINGLETON (packet, measurement) {
        uint32_t idx = flow->kind == FLOW_MARKED
                           ? batch_list_add(&list, scope, packet->time_ns, marking_of(packet)->loss_flag, &expected)
                           : time_share_of(measurement, packet);

        if (!packet->is_selected)
            continue;
        if (batches->len <= idx)
            g_array_set_size(batches, idx + 1);

        batch_figures_t *batch = &g_array_index(batches, batch_figures_t, idx);

        if (!batch->number)
            *batch = (batch_figures_t){ .number = idx + 1, .start = packet->time_ns };
        add_to_batch(&batch->figures, packet);
    }
    return batches;
}

void
timeline_measure(wmem_allocator_t *scope, measurement_t *measurement)
{
    GArray *batches = sort_into_batches(scope, measurement);

    measure_jitter(scope, measurement);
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
