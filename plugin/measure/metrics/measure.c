/* measure.c
 * Decides what became of each packet of a flow, and adds that up.
 *
 * A packet that is seen later was not lost. One that was last seen at a point with others after it is lost if all the
 * last points were capturing when it should have arrived, and unknown if they were not.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/measure.h"

#include <wsutil/bits_count_ones.h>

#include "plugin/measure/metrics/alike.h"
#include "plugin/measure/metrics/counting.h"
#include "plugin/measure/metrics/stamps.h"
#include "plugin/measure/metrics/timeline.h"

typedef struct {
    measurement_t *result;
    flow_graph_t *graph;
    const measure_request_t *request;
    group_reader_t groups;
    const alike_t *alike; /* while its trips are handed over */
    bool has_alike;
    figures_t *edges; /* like the graph's pairs; a vertex's pair with itself is for what no next vertex saw */
    GArray *fates;    /* or NULL */
} meter_t;

/* False if a vertex has seen the group's content more than once, apart from a mirror's DUPLICATES. */
static bool
read_trip(const meter_t *meter, trip_t *trip, unsigned *duplicates)
{
    const GPtrArray *copies = meter->groups.copies;

    trip->content = meter->groups.content;
    trip->vertices = trip->vouched = 0;
    trip->is_counted = trip->is_undecided = trip->is_timed = false;
    *duplicates = 0;
    for (unsigned i = 0; i < copies->len; i++) {
        const copy_t *copy = copies->pdata[i];
        int vertex = graph_vertex_of(meter->graph, copy);

        if (vertex < 0)
            continue;
        if (!(trip->vertices & VERTEX_BIT(vertex)))
            trip->copies[vertex] = copy;
        else if (copy->time_ns - trip->copies[vertex]->time_ns > DUPLICATE_TIME)
            return meter->graph->fault == GRAPH_TOO_LARGE;
        else
            (*duplicates)++;
        trip->vertices |= VERTEX_BIT(vertex);
    }
    return true;
}

static unsigned
count_group(meter_t *meter, trip_sink_t sink)
{
    alike_t alike;

    alike_open(&alike, meter->graph, &meter->groups);
    meter->alike = &alike;
    count_alike(&alike, sink, meter);
    meter->alike = NULL;
    alike_close(&alike);
    return alike.duplicates;
}

static void
learn_from_counted(void *data, const trip_t *trip)
{
    meter_t *meter = data;

    graph_take_trip(meter->graph, trip, meter->alike->stage_of);
}

static void
learn_order(meter_t *meter)
{
    unsigned duplicates;
    trip_t trip;

    while (group_reader_next(&meter->groups)) {
        if (read_trip(meter, &trip, &duplicates))
            graph_take_trip(meter->graph, &trip, NULL);
        else
            meter->has_alike = true;
    }
    graph_settle(meter->graph, true);
    while (meter->has_alike && group_reader_next(&meter->groups)) {
        if (!read_trip(meter, &trip, &duplicates))
            count_group(meter, learn_from_counted);
    }
    graph_settle(meter->graph, false);
}

/* A vertex that shares no packet with any other may still be the end of a branch. */
static vertex_set_t
last_vertices_after(const flow_graph_t *graph, uint64_t from)
{
    const vertex_t *start = &graph->vertices[from];
    vertex_set_t last = 0;

    FOR_EACH_VERTEX (to, graph_all(graph)) {
        const vertex_t *end = &graph->vertices[to];

        if (!end->after &&
            (start->after & VERTEX_BIT(to) || (!end->before && progress_order(start->progress, end->progress) > 0)))
            last |= VERTEX_BIT(to);
    }
    return last;
}

/* Whether TO would have recorded a packet that FROM saw. If not, GAPS, which may be NULL, is told why. */
static bool
would_have_seen(const meter_t *meter, const trip_t *trip, uint64_t from, uint64_t to, vertex_gaps_t *gaps)
{
    const flow_graph_t *graph = meter->graph;
    const vertex_t *vertex = &graph->vertices[to];
    int64_t time_ns = trip->copies[from]->time_ns;
    interval_t arrival = { time_ns, time_ns };

    if (trip->vouched & VERTEX_BIT(to))
        return true;
    if (!interval_is_empty(graph_pair(graph, from, to)->lag))
        arrival = graph_arrival(graph, from, to, arrival);
    else if (vertex->before)
        return false;
    if (vertex_was_capturing(graph, to, arrival))
        return true;
    if (gaps && arrival.first < vertex->window.first)
        gaps->late = MAX(gaps->late, MAX(vertex->window.first - interval_middle(arrival), 1));
    else if (gaps && arrival.last > vertex->window.last)
        gaps->early = MAX(gaps->early, MAX(interval_middle(arrival) - vertex->window.last, 1));
    else if (gaps && !graph->flow->excess)
        meter->result->unrecognised++;
    return false;
}

static bool
is_lost_after(const meter_t *meter, const trip_t *trip, uint64_t last)
{
    bool is_lost = !trip->is_undecided;

    FOR_EACH_VERTEX (end, trip->is_undecided ? 0 : last_vertices_after(meter->graph, last))
        is_lost &= would_have_seen(meter, trip, last, end, &meter->result->gaps[end]);
    return is_lost;
}

static bool
is_selected(const meter_t *meter, const trip_t *trip)
{
    FOR_EACH_VERTEX (vertex, trip->vertices) {
        if (selection_has(meter->request->selection, copy_number(meter->request->log, trip->copies[vertex])))
            return true;
    }
    return false;
}

static fate_t
fate_of(const meter_t *meter, const trip_t *trip)
{
    const vertex_t *vertices = meter->graph->vertices;
    uint8_t any = (uint8_t)ws_ctz(trip->vertices);
    fate_t fate = {
        .first = any, .last = any, .loss_flag = trip->content->loss_flag, .is_selected = is_selected(meter, trip)
    };

    FOR_EACH_VERTEX (vertex, trip->vertices) {
        fate.first = vertices[fate.first].before & VERTEX_BIT(vertex) ? (uint8_t)vertex : fate.first;
        fate.last = vertices[fate.last].after & VERTEX_BIT(vertex) ? (uint8_t)vertex : fate.last;
    }
    fate.copy = copy_number(meter->request->log, trip->copies[fate.first]);
    fate.time_ns = trip->copies[fate.first]->time_ns;
    fate.delay = trip->copies[fate.last]->time_ns - fate.time_ns;
    fate.is_first = !vertices[fate.first].before;
    if (vertices[fate.last].after)
        fate.is_lost = is_lost_after(meter, trip, fate.last);
    fate.is_unknown = !fate.is_lost && (vertices[fate.last].after || !vertices[fate.last].before || trip->is_undecided);
    fate.is_timed =
        fate.is_first && fate.first != fate.last && !vertices[fate.last].after && trip_gives_delay(meter->graph, trip);
    return fate;
}

static figures_t *
edge_at(const meter_t *meter, uint64_t from, uint64_t to)
{
    return &meter->edges[from * meter->graph->count + to];
}

/* Loss is put on a hop only if the packet had no other way to go, and the hop's end was capturing. */
static void
add_to_hop(meter_t *meter, const trip_t *trip, const fate_t *fate, uint64_t from)
{
    vertex_set_t next = meter->graph->vertices[from].next;
    vertex_set_t heading = next & trip->vertices ? next & trip->vertices : next;
    uint64_t to = is_one_vertex(heading) ? (uint64_t)ws_ctz(heading) : from;
    figures_t *edge = edge_at(meter, from, to);
    bool ends_here = from == fate->last;

    edge->packets++;
    if (to != from && (trip->vertices & VERTEX_BIT(to))) {
        if (trip_gives_delay(meter->graph, trip))
            delays_add(&edge->delays, trip->copies[to]->time_ns - trip->copies[from]->time_ns);
        return;
    }
    bool was_watched = to != from && would_have_seen(meter, trip, from, to, NULL);

    if (ends_here && fate->is_lost && !was_watched && to != from)
        (edge = edge_at(meter, from, from))->packets++;
    edge->lost += ends_here && fate->is_lost;
    edge->unknown += ends_here && fate->is_unknown;
    meter->result->gaps[to].missed += !ends_here && was_watched && !trip->is_counted;
}

static bool
was_missed_upstream(const meter_t *meter, const trip_t *trip, uint64_t first)
{
    FOR_EACH_VERTEX (earlier, meter->graph->vertices[first].before) {
        if (!would_have_seen(meter, trip, first, earlier, NULL))
            return false;
    }
    return true;
}

static void
add_to_total(meter_t *meter, const trip_t *trip, const fate_t *fate)
{
    measurement_t *result = meter->result;
    const vertex_pair_t *way = graph_pair(meter->graph, fate->first, fate->last);

    result->bytes += fate->is_first ? trip->copies[fate->first]->size : 0;
    result->counted += trip->is_counted;
    result->undecided += trip->is_undecided;
    result->joined_late += !fate->is_first && was_missed_upstream(meter, trip, fate->first);
    if (fate->is_timed && !way->delay_is_known)
        result->bad_clocks = way;
    figures_add(&result->total, fate);
}

static void
take_trip(void *data, const trip_t *trip)
{
    meter_t *meter = data;
    fate_t fate = fate_of(meter, trip);

    if (meter->fates)
        g_array_append_val(meter->fates, fate);
    if (!fate.is_selected)
        return;
    add_to_total(meter, trip, &fate);
    FOR_EACH_VERTEX (vertex, trip->vertices) {
        if (meter->graph->vertices[vertex].next)
            add_to_hop(meter, trip, &fate, vertex);
    }
    if (meter->request->take_fate)
        meter->request->take_fate(meter->request->data, meter->graph, trip, &fate);
}

static void
take_trips(meter_t *meter)
{
    unsigned duplicates;
    trip_t trip;

    while (group_reader_next(&meter->groups)) {
        if (!read_trip(meter, &trip, &duplicates)) {
            meter->result->duplicates += count_group(meter, take_trip);
        } else if (trip.vertices) {
            take_trip(meter, &trip);
            meter->result->duplicates += duplicates && is_selected(meter, &trip) ? duplicates : 0;
        }
    }
}

/* The busiest point stands for a flow that the log had no room for at all. */
static void
add_excess(meter_t *meter)
{
    const flow_graph_t *graph = meter->graph;
    measurement_t *result = meter->result;
    uint64_t busiest = 0;

    for (const excess_t *excess = graph->flow->excess; excess && meter->request->selection; excess = excess->next) {
        uint64_t count = GPOINTER_TO_SIZE(g_hash_table_lookup(meter->request->selection->excess, excess));

        busiest = MAX(busiest, count);
        FOR_EACH_VERTEX (vertex, graph_all(graph)) {
            if (graph->vertices[vertex].point == excess->point && !graph->vertices[vertex].before)
                result->excess += count;
        }
    }
    result->excess = graph->count ? result->excess : busiest;
    result->total.packets += result->excess;
    result->total.unknown += result->excess;
}

/* Where only timestamps give the order, a clock that is behind turns loss into packets that the first point missed. */
static bool
order_rests_on_clocks(const flow_graph_t *graph)
{
    FOR_EACH_VERTEX (from, graph_all(graph)) {
        FOR_EACH_VERTEX (to, graph->vertices[from].before ? 0 : graph->vertices[from].next) {
            if (!graph_pair(graph, from, to)->progress_votes)
                return true;
        }
    }
    return false;
}

static void
finish_total(meter_t *meter)
{
    measurement_t *result = meter->result;
    figures_t *total = &result->total;

    add_excess(meter);
    result->order_is_doubtful = !total->lost && result->joined_late && order_rests_on_clocks(meter->graph);
    result->cannot_match = meter->graph->flow->has_adopted && meter->groups.compared >= 0 && total->lost;
    total->delays.is_withheld = result->bad_clocks != NULL;
    total->has_loss = !result->order_is_doubtful && !result->cannot_match;
    FOR_EACH_VERTEX (vertex, graph_all(meter->graph)) {
        if (meter->graph->vertices[vertex].after)
            return;
    }
    total->has_loss = false;
}

static void
list_hops_from(meter_t *meter, uint64_t from)
{
    measurement_t *result = meter->result;
    const figures_t *unplaced = edge_at(meter, from, from);
    vertex_set_t next = meter->graph->vertices[from].next;

    FOR_EACH_VERTEX (to, next) {
        hop_t *hop = &result->hops[result->hop_count++];

        *hop = (hop_t){ (uint8_t)from, (uint8_t)to, *edge_at(meter, from, to) };
        hop->figures.has_loss = result->total.has_loss && (is_one_vertex(next) || !unplaced->lost);
        hop->figures.delays.is_withheld = !graph_pair(meter->graph, from, to)->delay_is_known;
    }
    if (unplaced->lost || unplaced->unknown) {
        result->hops[result->hop_count] = (hop_t){ (uint8_t)from, AFTER_FORK, *unplaced };
        result->hops[result->hop_count++].figures.has_loss = result->total.has_loss;
    }
}

static void
list_hops(meter_t *meter, wmem_allocator_t *scope)
{
    const flow_graph_t *graph = meter->graph;

    meter->result->hops = wmem_alloc_array(scope, hop_t, (size_t)graph->count * graph->count);
    for (int earlier = 0; earlier < (int)graph->count; earlier++) {
        FOR_EACH_VERTEX (from, graph_all(graph)) {
            if (ws_count_ones(graph->vertices[from].before) == earlier)
                list_hops_from(meter, from);
        }
    }
}

const measurement_t *
measure_flow(wmem_allocator_t *scope, const flow_t *flow, const measure_request_t *request)
{
    measurement_t *result = wmem_new0(scope, measurement_t);
    meter_t meter = { .result = result, .graph = &result->graph, .request = request };

    group_reader_open(&meter.groups, request->log, flow);
    graph_find_vertices(meter.graph, scope, flow, &meter.groups, request->selection);
    meter.edges = wmem_alloc0_array(scope, figures_t, (size_t)meter.graph->count * meter.graph->count);
    if (request->wants_batches)
        meter.fates = g_array_sized_new(FALSE, FALSE, sizeof(fate_t), meter.groups.content_count);
    learn_order(&meter);
    take_trips(&meter);
    finish_total(&meter);
    list_hops(&meter, scope);
    if (meter.fates) {
        if (flow->stamps && result->hop_count == 0 && !result->graph.fault)
            stamps_measure(result, meter.fates);
        timeline_measure(scope, result, meter.fates);
        g_array_unref(meter.fates);
    }
    group_reader_close(&meter.groups);
    return result;
}
