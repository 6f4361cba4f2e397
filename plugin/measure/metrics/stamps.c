/* stamps.c
 * Loss and delay from the sender's own sequence numbers and timestamps (RFC 9947 section 3.2).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/stamps.h"

#include "plugin/base/clock.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/metrics/sequences.h"

static int
compare_with_stamp(const void *copy, const void *stamp)
{
    uint32_t wanted = *(const uint32_t *)copy;

    return (wanted > ((const stamp_t *)stamp)->copy) - (wanted < ((const stamp_t *)stamp)->copy);
}

static const stamp_t *
stamp_of(const flow_t *flow, uint32_t copy)
{
    return bsearch(&copy, wmem_array_get_raw(flow->stamps), wmem_array_get_count(flow->stamps), sizeof(stamp_t),
                   compare_with_stamp);
}

static void
add_fragments(GArray *numbers, const flow_t *flow)
{
    for (unsigned i = 0; i < wmem_array_get_count(flow->stamps); i++) {
        const stamp_t *stamp = wmem_array_index(flow->stamps, i);

        if (stamp->is_later_fragment && stamp->has_sequence)
            g_array_append_vals(numbers, &(sequenced_t){ .number = stamp->sequence }, 1);
    }
}

/* A gap between two batches is loss of the flow, but of neither batch for certain. */
static void
place_gaps(measurement_t *measurement, const GArray *numbers, GArray *fates)
{
    const fate_t *before = NULL;
    uint32_t lost = 0;

    for (unsigned i = 0; i < numbers->len; i++) {
        const sequenced_t *packet = &g_array_index(numbers, sequenced_t, i);
        fate_t *fate = &g_array_index(fates, fate_t, packet->owner);

        lost += packet->lost_before;
        if (!packet->point)
            continue;
        fate->is_numbered = true;
        fate->lost_before = lost;
        fate->begins_batch = before && before->loss_flag != fate->loss_flag;
        measurement->total.lost += fate->is_selected ? lost : 0;
        before = fate;
        lost = 0;
    }
}

void
stamps_measure(measurement_t *measurement, GArray *fates)
{
    const flow_graph_t *graph = &measurement->graph;
    GArray *numbers = g_array_new(FALSE, FALSE, sizeof(sequenced_t));
    delays_t *delays = &measurement->total.delays;
    bool all_are_numbered = true;

    for (unsigned i = 0; i < fates->len; i++) {
        fate_t *fate = &g_array_index(fates, fate_t, i);
        const stamp_t *stamp = stamp_of(graph->flow, fate->copy);

        fate->is_timed = stamp && stamp->has_age;
        fate->delay = stamp ? stamp->age : 0;
        if (fate->is_timed && fate->is_selected)
            delays_add(delays, fate->delay);
        all_are_numbered &= stamp && stamp->has_sequence;
        if (all_are_numbered)
            g_array_append_vals(numbers,
                                &(sequenced_t){ .number = stamp->sequence,
                                                .time_ns = fate->time_ns,
                                                .point = graph->vertices[fate->first].point,
                                                .owner = i },
                                1);
    }
    delays->is_withheld = !delay_is_credible(delays->least) || !delay_is_credible(delays->most);
    add_fragments(numbers, graph->flow);
    measurement->is_by_stamps = true;
    if (all_are_numbered)
        measurement->sequences = sequences_measure(numbers, sizeof(uint32_t) * CHAR_BIT);
    if (measurement->sequences.is_known) {
        measurement->total.has_loss = true;
        measurement->total.unknown = measurement->excess + measurement->sequences.unknown;
        place_gaps(measurement, numbers, fates);
    }
    for (unsigned i = 0; measurement->sequences.is_known && i < fates->len; i++)
        g_array_index(fates, fate_t, i).is_unknown = false;
    g_array_unref(numbers);
}
