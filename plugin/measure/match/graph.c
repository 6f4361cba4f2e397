/* graph.c
 * The capture points of one flow, as a graph. The order comes from the packets' progress, and from their timestamps
 * only where that is the same.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/graph.h"

#include "plugin/labels/learned.h"

/* A packet may take a little longer than any that was seen, and now and then much longer. */
#define MIN_MARGIN (100 * NS_PER_US)
#define REACH      NS_PER_SECOND

static void
take_pair(flow_graph_t *graph, const copy_t *from, const copy_t *to)
{
    vertex_pair_t *pair = graph_pair(graph, from->vertex, to->vertex);
    int64_t lag = copy_time(to) - copy_time(from);

    pair->matched++;
    pair->progress_votes += progress_order(from->observation->progress, to->observation->progress);
    pair->time_votes += (lag > 0) - (lag < 0);
    interval_extend(&pair->lag, lag_bounded(lag));
}

static bool
is_upstream(const flow_graph_t *graph, uint64_t from, uint64_t to)
{
    const vertex_pair_t *pair = graph_pair(graph, from, to);

    if (!pair->matched)
        return false;
    if (pair->progress_votes || pair->time_votes)
        return (pair->progress_votes ? pair->progress_votes : pair->time_votes) > 0;
    if (graph->vertices[from].copies != graph->vertices[to].copies)
        return graph->vertices[from].copies > graph->vertices[to].copies;
    return from < to;
}

static void
find_later(flow_graph_t *graph)
{
    vertex_t *vertices = graph->vertices;

    FOR_EACH_VERTEX (from, graph_all(graph)) {
        vertices[from].before = vertices[from].after = 0;
        FOR_EACH_VERTEX (to, graph_all(graph))
            vertices[from].after |= is_upstream(graph, from, to) ? VERTEX_BIT(to) : 0;
    }
    FOR_EACH_VERTEX (via, graph_all(graph)) {
        FOR_EACH_VERTEX (from, graph_all(graph))
            vertices[from].after |= vertices[from].after & VERTEX_BIT(via) ? vertices[via].after : 0;
    }
    FOR_EACH_VERTEX (vertex, graph_all(graph)) {
        if ((vertices[vertex].after & VERTEX_BIT(vertex)) && !graph->fault)
            graph->fault = GRAPH_CIRCULAR;
    }
    FOR_EACH_VERTEX (vertex, graph->fault ? graph_all(graph) : 0)
        vertices[vertex].after = 0;
}

/* A packet that skips a vertex was missed there, and makes no edge of its own. */
static void
find_neighbours(flow_graph_t *graph)
{
    FOR_EACH_VERTEX (from, graph_all(graph)) {
        vertex_t *vertex = &graph->vertices[from];

        vertex->next = vertex->after;
        FOR_EACH_VERTEX (to, vertex->after) {
            vertex->next &= ~graph->vertices[to].after;
            graph->vertices[to].before |= VERTEX_BIT(from);
        }
    }
}

vertex_set_t
graph_cut_off_after(const flow_graph_t *graph, uint64_t vertex)
{
    const vertex_t *here = &graph->vertices[vertex];
    vertex_set_t later = 0;

    FOR_EACH_VERTEX (other, graph->cut_off & ~here->before) {
        const vertex_t *there = &graph->vertices[other];

        if (progress_order(here->progress, there->progress) > 0 &&
            intervals_overlap(interval_widen(here->seen, REACH), there->seen))
            later |= VERTEX_BIT(other);
    }
    return later;
}

static void
find_cut_off(flow_graph_t *graph)
{
    vertex_set_t cut_off = 0;

    graph->cut_off = graph->fault ? 0 : graph_firsts(graph);
    FOR_EACH_VERTEX (last, graph_lasts(graph))
        cut_off |= graph_cut_off_after(graph, last);
    graph->cut_off = cut_off == graph_firsts(graph) ? 0 : cut_off;
}

void
graph_order(flow_graph_t *graph)
{
    unsigned placed = 0;

    find_later(graph);
    find_neighbours(graph);
    for (int earlier = 0; placed < graph->count; earlier++) {
        FOR_EACH_VERTEX (vertex, graph_all(graph)) {
            if (ws_count_ones(graph->vertices[vertex].before) == earlier)
                graph->order[placed++] = (unsigned)vertex;
        }
    }
    find_cut_off(graph);
}

static void
fill_in_lags(flow_graph_t *graph)
{
    FOR_EACH_VERTEX (via, graph_all(graph)) {
        FOR_EACH_VERTEX (from, graph_all(graph) & ~VERTEX_BIT(via)) {
            FOR_EACH_VERTEX (to, graph_all(graph) & ~VERTEX_BIT(via) & ~VERTEX_BIT(from)) {
                interval_t first = graph_pair(graph, from, via)->lag;
                interval_t second = graph_pair(graph, via, to)->lag;
                interval_t *whole = &graph_pair(graph, from, to)->lag;

                if (interval_is_empty(*whole) && !interval_is_empty(first) && !interval_is_empty(second))
                    *whole =
                        (interval_t){ lag_bounded(first.first + second.first), lag_bounded(first.last + second.last) };
            }
        }
    }
}

static void
settle_lag(vertex_pair_t *pair)
{
    if (interval_is_empty(pair->lag))
        return;
    pair->basis = LAG_OF_PACKETS;
    pair->margin = MAX(interval_length(pair->lag) / 2, MIN_MARGIN);
    pair->reach = MAX(pair->margin, REACH);
    pair->gives_delay = true;
}

void
graph_learn(wmem_allocator_t *scope, flow_graph_t *graph, const GArray *groups)
{
    const label_use_t *label = graph->population->label;
    unsigned pair_count = graph->count * graph->count;

    graph->blind_from = label && label->row->path ? learned_until(label->row) : INT64_MAX;
    graph->matched = 0;
    graph->pairs = wmem_alloc_array(scope, vertex_pair_t, pair_count);
    for (unsigned i = 0; i < pair_count; i++)
        graph->pairs[i] = (vertex_pair_t){ .lag = INTERVAL_EMPTY, .comparable = INTERVAL_ALWAYS };
    FOR_EACH_GROUP (group, groups) {
        for (unsigned i = 1; group->is_unique && i < group->all.count; i++) {
            for (unsigned earlier = 0; earlier < i; earlier++) {
                take_pair(graph, &group->all.copies[earlier], &group->all.copies[i]);
                take_pair(graph, &group->all.copies[i], &group->all.copies[earlier]);
            }
        }
    }
    graph_order(graph);
    fill_in_lags(graph);
    for (unsigned i = 0; i < pair_count; i++)
        settle_lag(&graph->pairs[i]);
    FOR_EACH_VERTEX (vertex, graph_all(graph))
        graph->matched |= vertex_is_alone(graph, vertex) ? 0 : VERTEX_BIT(vertex);
}

vertex_set_t
graph_firsts(const flow_graph_t *graph)
{
    vertex_set_t firsts = 0;

    FOR_EACH_VERTEX (vertex, graph_all(graph))
        firsts |= graph->vertices[vertex].before ? 0 : VERTEX_BIT(vertex);
    return firsts;
}

vertex_set_t
graph_lasts(const flow_graph_t *graph)
{
    vertex_set_t lasts = 0;

    FOR_EACH_VERTEX (vertex, graph_all(graph))
        lasts |= graph->vertices[vertex].after ? 0 : VERTEX_BIT(vertex);
    return lasts;
}

interval_t
graph_arrival(const flow_graph_t *graph, uint64_t from, uint64_t to, int64_t time_ns)
{
    const vertex_pair_t *pair = graph_pair(graph, from, to);

    return pair->basis == LAG_UNKNOWN ? instant(time_ns)
                                      : interval_widen(interval_add(instant(time_ns), pair->lag), pair->margin);
}

/* A point that the log had no room for at all may be where any packet went. */
static bool
was_left_out(const flow_graph_t *graph, const excess_t *excess, uint64_t vertex, interval_t times)
{
    FOR_EACH_VERTEX (other, graph_all(graph)) {
        if (graph->vertices[other].point == excess->point)
            return excess->point == graph->vertices[vertex].point && intervals_overlap(excess->times, times);
    }
    return true;
}

/* A learned label is recognised only while it is signalled. At any other time its packets are plain MPLS. */
static bool
label_was_unknown(const flow_graph_t *graph, interval_t times)
{
    const label_use_t *label = graph->population->label;

    for (unsigned i = 0; label && i < wmem_array_get_count(label->blind); i++) {
        if (intervals_overlap(*(const interval_t *)wmem_array_index(label->blind, i), times))
            return true;
    }
    return times.last >= graph->blind_from;
}

static doubt_kind_t
blindness_in_window(const flow_graph_t *graph, uint64_t vertex, interval_t times)
{
    for (const excess_t *excess = graph->population->flow->excess; excess; excess = excess->next) {
        if (was_left_out(graph, excess, vertex, times))
            return DOUBT_LOG_FULL;
    }
    if (point_has_gap(graph->vertices[vertex].point, times))
        return DOUBT_FILE_MISSING;
    return label_was_unknown(graph, times) ? DOUBT_LABEL_NOT_SIGNALLED : DOUBT_NONE;
}

doubt_kind_t
vertex_blindness(const flow_graph_t *graph, uint64_t vertex, interval_t times)
{
    interval_t window = graph->vertices[vertex].window;

    if (times.first < window.first)
        return DOUBT_NOT_STARTED;
    return times.last > window.last ? DOUBT_STOPPED : blindness_in_window(graph, vertex, times);
}

doubt_kind_t
graph_blindness(const flow_graph_t *graph, uint64_t from, uint64_t to, int64_t time_ns)
{
    const vertex_pair_t *pair = graph_pair(graph, from, to);
    interval_t arrival = graph_arrival(graph, from, to, time_ns);

    if (pair->saw_same_packets)
        return blindness_in_window(graph, to, arrival);
    if (pair->basis == LAG_UNKNOWN && !vertex_is_alone(graph, to))
        return DOUBT_IDENTICAL;

    doubt_kind_t doubt = vertex_blindness(graph, to, arrival);

    return doubt || interval_covers(pair->comparable, instant(time_ns)) ? doubt : DOUBT_IDENTICAL;
}

const char *
vertex_name(wmem_allocator_t *scope, const flow_graph_t *graph, uint64_t vertex)
{
    const vertex_t *named = &graph->vertices[vertex];
    unsigned pass = 1;

    if (!named->is_one_pass)
        return named->point->name;
    FOR_EACH_VERTEX (other, graph_all(graph))
        pass += graph->vertices[other].point == named->point && graph->vertices[other].progress > named->progress;
    return wmem_strdup_printf(scope, "%s, pass %u", named->point->name, pass);
}
