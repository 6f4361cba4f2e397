/* graph.c
 * The capture points of one flow, as a graph. The order comes from the packets' progress, and from their timestamps
 * only where that is the same.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/graph.h"

#include "plugin/base/clock.h"
#include "plugin/labels/learned.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/match/groups.h"
#include "plugin/measure/match/points.h"
#include "plugin/measure/match/signature.h"

/* Clocks may be 73 years apart, and sums of times still fit in 64 bits. */
#define MAX_LAG (INT64_C(1) << 61)

/* A packet may take a little longer than any that was seen. */
#define MIN_MARGIN (100 * NS_PER_US)

/* A point is split into passes if several packets pass it twice, and they are more than a few of all. */
#define MIN_PASSED_TWICE 4
#define PASSES_DIVISOR   8

typedef struct {
    const capture_point_t *point;
    uint64_t packets, passed_twice;
} point_use_t;

static point_use_t *
find_use(GArray *uses, unsigned point)
{
    for (unsigned i = 0; i < uses->len; i++) {
        if (g_array_index(uses, point_use_t, i).point->number == point)
            return &g_array_index(uses, point_use_t, i);
    }
    return NULL;
}

/* Many identical packets may differ in their progress because they took different ways. */
static void
count_passes(GArray *uses, const GPtrArray *copies)
{
    for (unsigned i = 0; copies->len <= MAX_VERTICES && i < copies->len; i++) {
        const copy_t *copy = copies->pdata[i];
        point_use_t *use = find_use(uses, copy->point);
        bool differs = false;
        bool repeats = false;

        for (unsigned earlier = 0; earlier < i; earlier++) {
            const copy_t *other = copies->pdata[earlier];

            differs |= other->point == copy->point && other->progress != copy->progress;
            repeats |= other->point == copy->point && other->progress == copy->progress;
        }
        if (use) {
            use->packets += !differs && !repeats;
            use->passed_twice += differs && !repeats;
        }
    }
}

int
graph_vertex_of(const flow_graph_t *graph, const copy_t *copy)
{
    for (unsigned i = 0; i < graph->count; i++) {
        const vertex_t *vertex = &graph->vertices[i];

        if (vertex->point->number == copy->point && (!vertex->is_one_pass || vertex->progress == copy->progress))
            return (int)i;
    }
    return graph->fault == GRAPH_TOO_LARGE ? 0 : -1;
}

static void
add_copy(flow_graph_t *graph, const point_use_t *use, const copy_t *copy)
{
    int idx = graph_vertex_of(graph, copy);

    if (idx < 0 && (graph->count == MAX_VERTICES || (graph->count > 0 && !point_is_one_link(use->point)))) {
        graph->fault = GRAPH_TOO_LARGE;
        return;
    }
    if (idx < 0) {
        bool is_one_pass = use->passed_twice >= MIN_PASSED_TWICE && use->passed_twice * PASSES_DIVISOR >= use->packets;

        idx = (int)graph->count++;
        graph->vertices[idx] = (vertex_t){ .point = use->point,
                                           .is_one_pass = is_one_pass,
                                           .progress = copy->progress,
                                           .seen = INTERVAL_EMPTY,
                                           .window = is_one_pass ? INTERVAL_EMPTY : point_window(use->point) };
    }
    graph->vertices[idx].copies++;
    interval_extend(&graph->vertices[idx].seen, copy->time_ns);
    interval_extend(&graph->vertices[idx].window, copy->time_ns);
}

void
graph_find_vertices(flow_graph_t *graph, wmem_allocator_t *scope, const flow_t *flow, group_reader_t *groups,
                    const selection_t *selection)
{
    GArray *uses = g_array_new(FALSE, FALSE, sizeof(point_use_t));

    graph->flow = flow;
    graph->count = 0;
    graph->blind_from = flow->label_row && flow->label_row->signalled_in ? learned_until(flow->label_row) : INT64_MAX;
    graph->matched = 0;
    graph->fault = GRAPH_SOUND;
    while (group_reader_next(groups)) {
        for (unsigned i = 0; i < groups->copies->len; i++) {
            const copy_t *copy = groups->copies->pdata[i];

            if (uses->len <= MAX_VERTICES && !find_use(uses, copy->point) &&
                selection_has(selection, copy_number(groups->log, copy)))
                g_array_append_vals(uses, &(point_use_t){ .point = point_at(copy->point) }, 1);
        }
        count_passes(uses, groups->copies);
    }
    while (group_reader_next(groups)) {
        for (unsigned i = 0; i < groups->copies->len; i++) {
            const point_use_t *use = find_use(uses, ((const copy_t *)groups->copies->pdata[i])->point);

            if (use)
                add_copy(graph, use, groups->copies->pdata[i]);
        }
    }
    g_array_unref(uses);
    graph->pairs = wmem_alloc_array(scope, vertex_pair_t, (size_t)graph->count * graph->count);
    for (unsigned i = 0; i < graph->count * graph->count; i++)
        graph->pairs[i] = (vertex_pair_t){ .lag = INTERVAL_EMPTY };
}

static int64_t
bounded(int64_t lag)
{
    return CLAMP(lag, -MAX_LAG, MAX_LAG);
}

static void
take_pair(vertex_pair_t *pair, const trip_t *trip, int order, int64_t lag)
{
    if (trip->is_counted && pair->matched && !pair->is_counted)
        return;
    if (pair->matched++ == 0)
        pair->lag = INTERVAL_EMPTY; /* it may have been worked out by way of a third vertex */
    pair->is_counted = trip->is_counted;
    pair->progress_votes += order;
    pair->time_votes += (lag > 0) - (lag < 0);
    if (!trip->is_counted || trip->is_timed)
        interval_extend(&pair->lag, bounded(lag));
}

void
graph_take_trip(flow_graph_t *graph, const trip_t *trip, const unsigned *stages)
{
    FOR_EACH_VERTEX (from, trip->vertices) {
        FOR_EACH_VERTEX (to, trip->vertices & (VERTEX_BIT(from) - 1)) {
            const copy_t *here = trip->copies[from];
            const copy_t *there = trip->copies[to];
            int order = stages ? (stages[from] < stages[to] ? 1 : -1) : progress_order(here->progress, there->progress);

            take_pair(graph_pair(graph, from, to), trip, order, there->time_ns - here->time_ns);
            take_pair(graph_pair(graph, to, from), trip, -order, here->time_ns - there->time_ns);
        }
    }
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
                    *whole = (interval_t){ bounded(first.first + second.first), bounded(first.last + second.last) };
            }
        }
    }
}

static bool
is_credible(const vertex_pair_t *pair)
{
    return pair->matched && !interval_is_empty(pair->lag) && delay_is_credible(pair->lag.first) &&
           delay_is_credible(pair->lag.last);
}

/* A clock in the middle that is wrong makes one hop negative, and the other longer than the whole way. */
static bool
exceeds_whole_way(const flow_graph_t *graph, uint64_t from, uint64_t to)
{
    FOR_EACH_VERTEX (first, graph->vertices[from].before | VERTEX_BIT(from)) {
        FOR_EACH_VERTEX (last, graph->vertices[to].after | VERTEX_BIT(to)) {
            const vertex_pair_t *whole = graph_pair(graph, first, last);
            const vertex_pair_t *lead = graph_pair(graph, first, from);
            const vertex_pair_t *rest = graph_pair(graph, to, last);

            if (is_credible(whole) &&
                ((lead->matched && lead->lag.first < 0) || (rest->matched && rest->lag.first < 0)))
                return true;
        }
    }
    return false;
}

void
graph_settle(flow_graph_t *graph, bool all_matched)
{
    find_later(graph);
    find_neighbours(graph);
    fill_in_lags(graph);
    FOR_EACH_VERTEX (from, graph_all(graph)) {
        vertex_t *vertex = &graph->vertices[from];

        if (all_matched) {
            vertex->matched_after = vertex->after;
            graph->matched |= vertex->before || vertex->after ? VERTEX_BIT(from) : 0;
        }
        FOR_EACH_VERTEX (to, vertex->after)
            graph_pair(graph, from, to)->delay_is_known =
                is_credible(graph_pair(graph, from, to)) && !exceeds_whole_way(graph, from, to);
    }
}

interval_t
graph_arrival(const flow_graph_t *graph, uint64_t from, uint64_t to, interval_t sent)
{
    interval_t lag = graph_pair(graph, from, to)->lag;
    int64_t margin = MAX(interval_length(lag) / 2, MIN_MARGIN);

    return (interval_t){ sent.first + lag.first - margin, sent.last + lag.last + margin };
}

static bool
overlap(interval_t a, interval_t b)
{
    return a.first <= b.last && b.first <= a.last;
}

/* A point that the log had no room for at all may be where any packet went. */
static bool
was_left_out(const flow_graph_t *graph, const excess_t *excess, uint64_t vertex, interval_t times)
{
    FOR_EACH_VERTEX (other, graph_all(graph)) {
        if (graph->vertices[other].point == excess->point)
            return excess->point == graph->vertices[vertex].point && overlap(excess->times, times);
    }
    return true;
}

bool
vertex_was_capturing(const flow_graph_t *graph, uint64_t vertex, interval_t times)
{
    const flow_t *flow = graph->flow;

    if (!interval_covers(graph->vertices[vertex].window, times) || times.last >= graph->blind_from)
        return false;
    for (unsigned i = 0; flow->blind && i < flow->blind->len; i++) {
        if (overlap(g_array_index(flow->blind, interval_t, i), times))
            return false;
    }
    for (const excess_t *excess = flow->excess; excess; excess = excess->next) {
        if (was_left_out(graph, excess, vertex, times))
            return false;
    }
    return true;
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
