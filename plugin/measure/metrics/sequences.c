/* sequences.c
 * Loss and reordering from sequence numbers. A packet is reordered if a higher number came before it (RFC 4737).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/sequences.h"

/* A larger step than these is no loss or reordering, but a new count. */
#define MAX_STEP_FORWARD (INT64_C(1) << 24)
#define MAX_STEP_BACK    4096
#define MAX_BEFORE_FIRST 64

/* With more repeats than one packet in this many, several counters share the flow. */
#define REPEATS_DIVISOR 10

#define NO_VERTEX MAX_VERTICES

/* A packet at the last vertex that saw it. */
typedef struct {
    uint64_t number;
    int64_t time_ns;
    unsigned vertex;     /* NO_VERTEX for a number that was only used up */
    singleton_t *packet; /* NULL for the same */
    bool is_late;
} numbered_t;

static int
compare_arrivals(const void *a, const void *b)
{
    const numbered_t *first = a;
    const numbered_t *second = b;

    if (first->vertex != second->vertex)
        return first->vertex < second->vertex ? -1 : 1;
    return (first->time_ns > second->time_ns) - (first->time_ns < second->time_ns);
}

static int
compare_numbers(const void *a, const void *b)
{
    int64_t first = (int64_t)((const numbered_t *)a)->number;
    int64_t second = (int64_t)((const numbered_t *)b)->number;

    return first == second ? compare_arrivals(a, b) : (first > second) - (first < second);
}

static int64_t
step_between(uint64_t from, uint64_t to, unsigned bits)
{
    return bits == 32 ? (int32_t)(uint32_t)(to - from) : (int64_t)(to - from);
}

/* Makes the numbers count from the first packet's without wrapping. False at a jump. */
static bool
unwrap(GArray *packets, unsigned bits)
{
    uint64_t origin = g_array_index(packets, numbered_t, 0).number;
    int64_t first = 0;
    int64_t highest = 0;

    for (unsigned i = 0; i < packets->len; i++) {
        numbered_t *packet = &g_array_index(packets, numbered_t, i);
        bool begins_vertex = i == 0 || packet[-1].vertex != packet->vertex;
        int64_t from = begins_vertex ? 0 : highest;
        int64_t step = step_between(origin + (uint64_t)from, packet->number, bits);

        if (step > MAX_STEP_FORWARD || step < (begins_vertex ? -MAX_STEP_FORWARD : -MAX_STEP_BACK))
            return false;
        if (begins_vertex)
            first = highest = from + step;
        if (from + step < first - MAX_BEFORE_FIRST)
            return false;
        packet->number = (uint64_t)(from + step);
        packet->is_late = from + step < highest;
        highest = MAX(highest, from + step);
    }
    return true;
}

/* A number that no point saw is a loss only if every first point would have recorded it. */
static doubt_t
doubt_of_gap(const flow_graph_t *graph, const singleton_t *before, const singleton_t *after)
{
    interval_t times = interval_union(instant(copy_time(before->first)), instant(copy_time(after->first)));

    FOR_EACH_VERTEX (vertex, graph_firsts(graph)) {
        doubt_kind_t kind = vertex_blindness(graph, vertex, times);

        if (kind || point_drops(graph->vertices[vertex].point, times))
            return (doubt_t){ kind ? kind : DOUBT_CAPTURE_DROP, (unsigned)vertex };
    }
    return NO_DOUBT;
}

static void
count_repeats(measurement_t *measurement, const GArray *packets)
{
    sequence_figures_t *figures = &measurement->sequences;

    for (unsigned i = 0; i < packets->len; i++) {
        const numbered_t *numbered = &g_array_index(packets, numbered_t, i);
        bool is_repeat = i > 0 && numbered->number == numbered[-1].number;

        if (numbered->packet && numbered->packet->is_selected) {
            figures->repeated += is_repeat;
            figures->reordered +=
                !is_repeat && numbered->is_late && !measurement->graph->vertices[numbered->vertex].after;
        }
    }
    figures->is_known = figures->repeated <= MAX(packets->len / REPEATS_DIVISOR, 2);
}

static void
place_gaps(measurement_t *measurement, const GArray *packets)
{
    const singleton_t *before = NULL;
    uint32_t missing = 0;

    for (unsigned i = 0; i < packets->len; i++) {
        const numbered_t *numbered = &g_array_index(packets, numbered_t, i);
        uint64_t step = i ? numbered->number - numbered[-1].number : 0;
        singleton_t *packet = numbered->packet;

        missing += step ? (uint32_t)(step - 1) : 0;
        if (!packet)
            continue;
        packet->missing_before = before && !before->is_selected ? 0 : missing; /* which may be outside the filter */
        packet->missing_doubt = missing ? doubt_of_gap(measurement->graph, before ? before : packet, packet) : NO_DOUBT;
        packet->begins_batch = before && marking_of(before)->loss_flag != marking_of(packet)->loss_flag;
        before = packet;
        missing = 0;
    }
}

/* False if some packet has no number, and all must have one. */
static bool
collect_numbers(const measurement_t *measurement, const sender_t *sender, GArray *packets)
{
    FOR_EACH_SINGLETON (packet, measurement) {
        const copy_t *last = last_copy(packet->first);
        sender_stamp_t stamp = sender->stamp_of(last->observation);

        if (stamp.has_sequence)
            g_array_append_vals(packets, &(numbered_t){ stamp.sequence, copy_time(last), last->vertex, packet, false },
                                1);
        else if (!sender->counts_with_points)
            return false;
    }
    for (unsigned i = 0; sender->used_up && i < wmem_array_get_count(sender->used_up); i++)
        g_array_append_vals(
            packets, &(numbered_t){ .number = *(uint32_t *)wmem_array_index(sender->used_up, i), .vertex = NO_VERTEX },
            1);
    return packets->len > 0;
}

static void
measure_numbers(measurement_t *measurement, const sender_t *sender)
{
    GArray *packets = g_array_new(FALSE, FALSE, sizeof(numbered_t));

    if (collect_numbers(measurement, sender, packets)) {
        g_array_sort(packets, compare_arrivals);
        measurement->sequences.has_jump = !unwrap(packets, sender->sequence_bits);
        g_array_sort(packets, compare_numbers);
        if (!measurement->sequences.has_jump)
            count_repeats(measurement, packets);
        if (measurement->sequences.is_known)
            place_gaps(measurement, packets);
    }
    g_array_unref(packets);
}

void
sequences_apply(measurement_t *measurement, const sender_t *sender)
{
    const flow_graph_t *graph = measurement->graph;
    bool has_hops = graph_lasts(graph) != graph_all(graph);

    if (graph->fault || (has_hops && !sender->counts_with_points))
        return;
    measure_numbers(measurement, sender);
    measurement->is_by_sender = !has_hops;
    FOR_EACH_SINGLETON (packet, measurement) {
        sender_stamp_t stamp = sender->stamp_of(packet->first->observation);

        if (measurement->sequences.is_known && packet->doubt.kind == DOUBT_ONE_POINT) {
            packet->outcome = OUTCOME_ARRIVED;
            packet->doubt = NO_DOUBT;
        }
        if (stamp.has_age) {
            packet->is_timed = true;
            packet->delay = stamp.age;
        }
    }
}
