/* totals.c
 * Adds up a flow's singletons. Every unknown packet is counted under its doubt, so the two never disagree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/totals.h"

#include "plugin/measure/metrics/delay.h"

/* No two captures start and stop together. This much at each end of the whole capture may be forgiven. */
#define FORGIVEN_TIME (2 * NS_PER_SECOND)

/* First points that miss more than one packet in this many see only a part of the flow. */
#define MISSES_DIVISOR 10

typedef struct {
    wmem_allocator_t *scope;
    measurement_t *measurement;
    const flow_graph_t *graph;
    const survey_t *survey;
    interval_t span; /* of the whole capture; empty until it is needed */
    hop_t *edges;    /* like the graph's pairs; a vertex's pair with itself is for what no next vertex saw */
    vertex_set_t timed_to[MAX_VERTICES];
} adder_t;

static doubt_sum_t
sum_of_one(const flow_graph_t *graph, const singleton_t *packet)
{
    const copy_t *last = last_copy(packet->first);
    doubt_sum_t sum = { packet->doubt, 1, 0 };

    if (doubt_is_of_window(sum.doubt.kind)) {
        interval_t window = graph->vertices[sum.doubt.vertex].window;
        int64_t due = interval_middle(graph_arrival(graph, last->vertex, sum.doubt.vertex, copy_time(last)));

        sum.duration = sum.doubt.kind == DOUBT_NOT_STARTED ? window.first - due : due - window.last;
    }
    return sum;
}

static bool
is_forgivable(adder_t *adder, doubt_t doubt, const singleton_t *packet)
{
    if (!doubt_is_of_window(doubt.kind))
        return false;
    if (interval_is_empty(adder->span))
        adder->span = survey_capture_span(adder->survey, adder->graph, adder->measurement->reference);
    return doubt.kind == DOUBT_NOT_STARTED ? packet->time_ns - adder->span.first <= FORGIVEN_TIME
                                           : adder->span.last - packet->time_ns <= FORGIVEN_TIME;
}

static void
add_unknown(adder_t *adder, doubt_sum_t sum)
{
    adder->measurement->total.unknown += sum.count;
    doubts_add(adder->scope, &adder->measurement->doubts, sum);
}

static void
add_missing(adder_t *adder, const singleton_t *packet)
{
    measurement_t *measurement = adder->measurement;

    if (packet->missing_doubt.kind) {
        add_unknown(adder, (doubt_sum_t){ packet->missing_doubt, packet->missing_before, 0 });
        measurement->forgivable += is_forgivable(adder, packet->missing_doubt, packet) ? packet->missing_before : 0;
    } else {
        measurement->total.lost += packet->missing_before;
        measurement->unrecorded += packet->missing_before;
    }
}

static void
add_to_total(adder_t *adder, const singleton_t *packet)
{
    measurement_t *measurement = adder->measurement;
    bool is_forgiven = is_forgivable(adder, packet->doubt, packet);
    bool is_to_be_timed =
        measurement->is_by_sender ? packet->is_timed : packet->is_first && packet_is_for_timing(packet->first);

    measurement->total.packets += packet->is_first;
    measurement->unrecorded += adder->graph->vertices[packet->first->vertex].before != 0;
    measurement->bytes += packet->is_first ? packet->first->observation->size : 0;
    measurement->total.lost += packet->outcome == OUTCOME_LOST;
    if (packet->outcome == OUTCOME_UNKNOWN)
        add_unknown(adder, sum_of_one(adder->graph, packet));
    measurement->forgivable += is_forgiven;
    measurement->due_timing += is_to_be_timed && packet->outcome != OUTCOME_LOST && !is_forgiven;
    if (packet->is_timed) {
        delays_add(&measurement->total.delays, packet->delay);
        adder->timed_to[packet->first->vertex] |= VERTEX_BIT(last_copy(packet->first)->vertex);
    }
    add_missing(adder, packet);
}

static hop_t *
edge_at(const adder_t *adder, uint64_t from, uint64_t to)
{
    return &adder->edges[from * adder->graph->count + to];
}

/* Loss is put on a hop only if the packet had no other way to go, and the hop's end was capturing. */
static void
add_to_hop(adder_t *adder, const singleton_t *packet, const copy_t *copy)
{
    const flow_graph_t *graph = adder->graph;
    vertex_set_t next = graph->vertices[copy->vertex].next;
    bool has_arrived = copy->next && (next & VERTEX_BIT(copy->next->vertex));
    unsigned to = has_arrived ? copy->next->vertex : is_one_vertex(next) ? (unsigned)ws_ctz(next) : copy->vertex;
    hop_t *edge = edge_at(adder, copy->vertex, to);
    bool was_watched = !has_arrived && to != copy->vertex && !graph_blindness(graph, copy->vertex, to, copy_time(copy));
    bool is_in_doubt = packet->outcome == OUTCOME_UNKNOWN && (!copy->next || (copy->next->doubt && !copy->next->next));

    edge->figures.packets++;
    if (has_arrived && copies_give_delay(copy, copy->next))
        delays_add(&edge->figures.delays, copy_time(copy->next) - copy_time(copy));
    if (copy->next && was_watched && copy->next->is_exact)
        adder->measurement->missed[to]++;
    if (!copy->next && packet->outcome == OUTCOME_LOST) {
        if (!was_watched && to != copy->vertex)
            (edge = edge_at(adder, copy->vertex, copy->vertex))->figures.packets++;
        edge->figures.lost++;
    } else if (is_in_doubt) {
        edge->figures.unknown++;
        doubts_add(adder->scope, &edge->doubts, sum_of_one(graph, packet));
    }
}

/* The busiest point stands for a flow that the log had no room for at all. */
uint64_t
excess_packets(const flow_graph_t *graph, const excess_t *excess)
{
    uint64_t at_firsts = 0;
    uint64_t busiest = 0;

    for (; excess; excess = excess->next) {
        busiest = MAX(busiest, excess->count);
        FOR_EACH_VERTEX (vertex, graph_firsts(graph))
            at_firsts += graph->vertices[vertex].point == excess->point ? excess->count : 0;
    }
    return graph->count ? at_firsts : busiest;
}

static uint64_t
count_doubted(const measurement_t *measurement, doubt_kind_t kind)
{
    uint64_t count = 0;

    for (unsigned i = 0; measurement->doubts && i < wmem_array_get_count(measurement->doubts); i++) {
        const doubt_sum_t *sum = wmem_array_index(measurement->doubts, i);

        count += sum->doubt.kind == kind ? sum->count : 0;
    }
    return count;
}

/* A packet that a first point did not record can be lost without a trace, unless a later point saw it. In TCP it can
 * also be a retransmission, whose arrival is then taken for that of the lost original. So can one of many
 * identical packets. */
static void
add_unrecorded(adder_t *adder)
{
    const flow_graph_t *graph = adder->graph;
    measurement_t *measurement = adder->measurement;
    bool may_mask = measurement->matching->has_ranges || measurement->matching->has_identical;
    uint64_t missed =
        measurement->appeared - (may_mask ? 0 : MIN(measurement->appeared, count_doubted(measurement, DOUBT_CHANGED)));

    FOR_EACH_VERTEX (vertex, graph_firsts(graph) & ~graph_lasts(graph)) {
        uint64_t drops =
            point_drops(graph->vertices[vertex].point, interval_widen(graph->vertices[vertex].seen, NS_PER_SECOND));
        uint64_t found = MIN(drops, missed);

        add_unknown(adder, (doubt_sum_t){ { DOUBT_FIRST_POINT_DROPS, (unsigned)vertex },
                                          measurement->matching->is_resegmented ? drops : drops - found,
                                          0 });
        measurement->unrecorded += drops - found;
        missed -= found;
    }
    if (missed > (may_mask ? 0 : measurement->total.packets / MISSES_DIVISOR))
        add_unknown(adder, (doubt_sum_t){ { DOUBT_FIRST_POINT_MISSES, measurement->reference }, missed, 0 });
}

/* What was sent while a file of a first point is missing can only be told from the flow's rate. */
static void
add_gaps(adder_t *adder)
{
    const flow_graph_t *graph = adder->graph;

    FOR_EACH_VERTEX (first, graph_firsts(graph) & ~graph_lasts(graph)) {
        const vertex_t *vertex = &graph->vertices[first];
        interval_t times = interval_widen(vertex->seen, NS_PER_SECOND);
        int64_t missing = point_gap_time(vertex->point, times);
        double share = (double)missing / (double)MAX(interval_length(vertex->seen) - missing, NS_PER_SECOND);
        uint64_t count = missing ? 1 + (uint64_t)MIN(share * (double)vertex->copies, UINT32_MAX) : 0;

        add_unknown(adder, (doubt_sum_t){ { DOUBT_FIRST_POINT_GAP, (unsigned)first }, count, 0 });
        adder->measurement->unrecorded += count;
    }
}

/* Where only timestamps give the order, a clock that is behind turns loss into packets that the first point missed. */
static bool
order_rests_on_clocks(const flow_graph_t *graph)
{
    FOR_EACH_VERTEX (from, graph_firsts(graph)) {
        FOR_EACH_VERTEX (to, graph->vertices[from].next) {
            if (!graph_pair(graph, from, to)->progress_votes)
                return true;
        }
    }
    return false;
}

static void
check_clocks(const adder_t *adder)
{
    measurement_t *measurement = adder->measurement;
    delays_t *delays = &measurement->total.delays;

    if (measurement->is_by_sender) {
        measurement->bad_lag = (interval_t){ delays->least, delays->most };
        delays->is_withheld = !delay_is_credible(delays->least) || !delay_is_credible(delays->most);
        return;
    }
    FOR_EACH_VERTEX (from, graph_all(adder->graph)) {
        FOR_EACH_VERTEX (to, adder->timed_to[from]) {
            if (!delay_is_known(measurement, from, to)) {
                measurement->bad_lag = measured_lag(measurement, from, to);
                delays->is_withheld = true;
            }
        }
    }
}

static void
finish_total(adder_t *adder, const excess_t *excess)
{
    measurement_t *measurement = adder->measurement;
    figures_t *total = &measurement->total;
    bool has_hops = graph_lasts(adder->graph) != graph_all(adder->graph);

    measurement->order_is_doubtful = !total->lost && measurement->appeared &&
                                     !count_doubted(measurement, DOUBT_CHANGED) && order_rests_on_clocks(adder->graph);
    total->has_loss = !measurement->order_is_doubtful &&
                      (!total->packets || count_doubted(measurement, DOUBT_IDENTICAL) < total->packets) &&
                      (has_hops || measurement->sequences.is_known || count_doubted(measurement, DOUBT_OTHERS_GO_ON));
    if (total->has_loss && !measurement->sequences.is_known) {
        add_unrecorded(adder);
        add_gaps(adder);
    }
    measurement->unrecorded -=
        MIN(MIN(measurement->appeared, measurement->unrecorded), count_doubted(measurement, DOUBT_CHANGED));
    measurement->excess = excess_packets(adder->graph, excess);
    measurement->due_timing += measurement->excess * measurement->due_timing / MAX(total->packets, 1);
    total->packets += measurement->excess;
    add_unknown(adder, (doubt_sum_t){ { DOUBT_LOG_FULL, 0 }, measurement->excess, 0 });
    check_clocks(adder);
}

static void
list_hops_from(const adder_t *adder, unsigned from)
{
    measurement_t *measurement = adder->measurement;
    const hop_t *unplaced = edge_at(adder, from, from);
    vertex_set_t next = adder->graph->vertices[from].next;

    FOR_EACH_VERTEX (to, next) {
        hop_t *hop = &measurement->hops[measurement->hop_count++];

        *hop = (hop_t){ from, (unsigned)to, edge_at(adder, from, to)->figures, edge_at(adder, from, to)->doubts };
        hop->figures.has_loss = measurement->total.has_loss && (is_one_vertex(next) || !unplaced->figures.lost);
        hop->figures.delays.is_withheld = !delay_is_known(measurement, from, to);
    }
    if (unplaced->figures.lost || unplaced->figures.unknown) {
        hop_t *hop = &measurement->hops[measurement->hop_count++];

        *hop = (hop_t){ from, AFTER_FORK, unplaced->figures, unplaced->doubts };
        hop->figures.has_loss = measurement->total.has_loss;
    }
}

void
totals_add_up(wmem_allocator_t *scope, measurement_t *measurement, const survey_t *survey, const excess_t *excess)
{
    const flow_graph_t *graph = measurement->graph;
    unsigned pair_count = graph->count * graph->count;
    adder_t adder = { scope, measurement, graph, survey, INTERVAL_EMPTY, wmem_alloc0_array(scope, hop_t, pair_count),
                      { 0 } };

    FOR_EACH_SINGLETON (packet, measurement) {
        if (!packet->is_selected)
            continue;
        add_to_total(&adder, packet);
        for (const copy_t *copy = packet->first; copy && graph->vertices[copy->vertex].next; copy = copy->next)
            add_to_hop(&adder, packet, copy);
    }
    finish_total(&adder, excess);
    measurement->hops = wmem_alloc_array(scope, hop_t, pair_count);
    for (unsigned i = 0; i < graph->count; i++)
        list_hops_from(&adder, graph->order[i]);
}
