/* alignment.c
 * Identical packets can be counted only if it is known which stretch of time at one point goes with which at another.
 * The edges of the batches tell that, give or take an even number of periods (RFC 9341 section 3.1). Without them, both
 * points must have been there for the whole flow.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/alignment.h"

#include "plugin/measure/match/batches.h"

/* A copy follows its like at the point before much sooner than the next packet does. */
#define SPACING_DIVISOR 4

/* As shares of the period: an offset up to the first is taken as it is, and lags vary by up to the second. */
#define PLAUSIBLE_DIVISOR 4
#define JITTER_DIVISOR    16

/* The copies of a run that end a silence at both vertices. */
typedef struct {
    unsigned count;
    unsigned followed; /* closely, by one at the other vertex */
} onsets_t;

static onsets_t
onsets_of(copy_run_t run, copy_run_t other, int64_t spacing)
{
    onsets_t onsets = { 0, 0 };

    for (unsigned i = 0, at = 0; i < run.count; i++) {
        int64_t time_ns = copy_time(&run.copies[i]);

        while (at < other.count && copy_time(&other.copies[at]) <= time_ns)
            at++;
        if ((i > 0 && time_ns - copy_time(&run.copies[i - 1]) < spacing / 2) ||
            (at > 0 && time_ns - copy_time(&other.copies[at - 1]) < spacing / 2))
            continue;
        onsets.count++;
        onsets.followed += at < other.count && copy_time(&other.copies[at]) - time_ns <= spacing / SPACING_DIVISOR;
    }
    return onsets;
}

/* Inside a burst, each vertex seems to follow the other. But after a silence it is the earlier one that speaks first,
 * and the later one hardly ever does. */
static bool
follows_closely(copy_run_t first, copy_run_t second)
{
    int64_t spacing = run_spacing(first.count > second.count ? first : second);
    onsets_t forward = onsets_of(first, second, spacing);
    onsets_t backward = onsets_of(second, first, spacing);

    return forward.followed > backward.count && forward.followed > SPACING_DIVISOR * backward.followed;
}

static void
vote(flow_graph_t *graph, copy_run_t here, copy_run_t there)
{
    unsigned from = here.copies->vertex;
    unsigned to = there.copies->vertex;
    vertex_set_t both = VERTEX_BIT(from) | VERTEX_BIT(to);
    vertex_pair_t *pair = graph_pair(graph, from, to);

    if (from == to || (graph->matched & both) == both)
        return;

    int order = progress_order(here.copies->observation->progress, there.copies->observation->progress);
    int time_order = order ? 0 : follows_closely(here, there) - follows_closely(there, here);

    pair->matched += order || time_order;
    pair->progress_votes += order;
    pair->time_votes += time_order;
}

static void
vote_on_order(flow_graph_t *graph, const group_t *group)
{
    for (unsigned first = 0; first < group->all.count;) {
        copy_run_t here = run_at(group, group->all.copies[first].vertex);

        for (unsigned second = 0; second < group->all.count;) {
            copy_run_t there = run_at(group, group->all.copies[second].vertex);

            vote(graph, here, there);
            second += there.count;
        }
        first += here.count;
    }
}

static void
find_batches(wmem_allocator_t *scope, const flow_graph_t *graph, const GArray *groups, batch_list_t *lists)
{
    GArray *copies = g_array_new(FALSE, FALSE, sizeof(copy_t));
    expectation_t expected = { graph->population->flow->period, INT64_MAX };

    FOR_EACH_GROUP (group, groups)
        g_array_append_vals(copies, group->all.copies, group->all.count);
    g_array_sort(copies, compare_copies);
    for (unsigned i = 0; i < copies->len; i++) {
        const copy_t *copy = &g_array_index(copies, copy_t, i);

        batch_list_add(&lists[copy->vertex], scope, copy_time(copy), copy->observation->content->key.marking.loss_flag,
                       &expected);
    }
    g_array_unref(copies);
}

static int64_t
batch_length(const batch_list_t *list, int64_t idx)
{
    if (list->count < 3)
        return list->batches[list->count - 1].last - list->batches[0].first;
    idx = CLAMP(idx, 1, (int64_t)list->count - 2);
    return list->batches[idx + 1].first - list->batches[idx].first;
}

/* From the edge of a batch to that of its like. */
typedef struct {
    int64_t lag, period;
} edge_lag_t;

static int
compare_lags(const void *a, const void *b)
{
    int64_t first = ((const edge_lag_t *)a)->lag;
    int64_t second = ((const edge_lag_t *)b)->lag;

    return (first > second) - (first < second);
}

/* False if no batch of the reference begins near that of the other. */
static bool
find_edge_lag(const batch_list_t *reference, const batch_list_t *other, uint32_t batch, edge_lag_t *edge)
{
    int64_t first = other->batches[batch].first;
    int64_t idx = batch_list_nearest(reference, first, batch_flag(other, batch));

    /* That may be a batch which began long before. */
    if (idx >= 0 && idx < reference->count && first - reference->batches[idx].first > batch_length(reference, idx))
        idx += 2;
    if (idx < 1 || idx >= reference->count)
        return false;
    *edge = (edge_lag_t){ first - reference->batches[idx].first, batch_length(reference, idx) };
    return edge->period > 0 && ABS(edge->lag) <= edge->period;
}

/* The median, since a batch seems to begin later wherever its first packet is missing. Its period is 0 if no batches
 * are near each other. */
static edge_lag_t
lag_of_edges(const batch_list_t *reference, const batch_list_t *other)
{
    GArray *edges = g_array_new(FALSE, FALSE, sizeof(edge_lag_t));
    edge_lag_t edge;

    for (uint32_t batch = 1; reference->count && batch < other->count; batch++) {
        if (find_edge_lag(reference, other, batch, &edge))
            g_array_append_val(edges, edge);
    }
    g_array_sort(edges, compare_lags);
    edge = edges->len ? g_array_index(edges, edge_lag_t, (edges->len - 1) / 2) : (edge_lag_t){ 0, 0 };
    g_array_unref(edges);
    return edge;
}

static int64_t
spacing_at(const vertex_t *vertex)
{
    return vertex->copies > 1 ? interval_length(vertex->seen) / (int64_t)(vertex->copies - 1) : 0;
}

static bool
saw_start(const vertex_t *vertex, int64_t spacing)
{
    return vertex->seen.first - vertex->window.first > spacing;
}

static bool
saw_end(const vertex_t *vertex, int64_t spacing)
{
    return vertex->window.last - vertex->seen.last > spacing;
}

/* Either both saw silence before and after the flow, or its first and last packets are the same at both. */
static bool
saw_same_packets(const vertex_t *up, const vertex_t *down)
{
    int64_t spacing = spacing_at(up);
    int64_t first_lag = down->seen.first - up->seen.first;
    int64_t last_lag = down->seen.last - up->seen.last;

    if (interval_covers((interval_t){ 0, spacing / 2 }, interval_union(instant(first_lag), instant(last_lag))))
        return true;
    return interval_covers(down->window, up->seen) && interval_covers(up->window, down->seen) &&
           saw_start(up, spacing) && saw_end(up, spacing) && saw_start(down, spacing) && saw_end(down, spacing);
}

/* Whether the flow's start or end shows that the offset is not wrong by whole periods. */
static bool
is_anchored(const vertex_t *up, const vertex_t *down, int64_t offset, int64_t period)
{
    int64_t spacing = spacing_at(up);

    return (saw_start(up, spacing) && saw_start(down, spacing) &&
            ABS(down->seen.first - offset - up->seen.first) < period / 2) ||
           (saw_end(up, spacing) && saw_end(down, spacing) &&
            ABS(down->seen.last - offset - up->seen.last) < period / 2);
}

/* A clock that is an even number of periods behind makes the flow seem to end early, just as an outage does. */
static bool
may_be_behind(const vertex_t *up, const vertex_t *down, int64_t offset, int64_t period)
{
    int64_t early = up->seen.last - (down->seen.last - offset);

    if (saw_end(up, spacing_at(up)))
        return (early + period / 2) % (2 * period) < period;
    return down->window.first - offset < up->window.first - period &&
           down->window.last - offset < up->window.last - period;
}

static void
align_by_batches(vertex_pair_t *pair, const vertex_t *up, const vertex_t *down, int64_t offset, int64_t period)
{
    bool is_plausible = ABS(offset) <= period / PLAUSIBLE_DIVISOR;
    bool is_sure = is_anchored(up, down, offset, period);

    pair->basis = LAG_OF_BATCHES;
    pair->lag = interval_widen(instant(offset), MIN(spacing_at(up), period) / 2);
    pair->margin = MIN(MAX(spacing_at(up), period / JITTER_DIVISOR), period / 2);
    pair->reach = period - pair->margin; /* the batches before and after have the other flag */
    pair->gives_delay = is_sure || (is_plausible && offset >= 0);
    if (is_sure)
        return;
    pair->comparable = interval_widen(interval_add(down->seen, instant(-offset)), spacing_at(up) / 2);
    if (is_plausible && !may_be_behind(up, down, offset, period))
        pair->comparable.last = INT64_MAX;
}

static void
align(flow_graph_t *graph, uint64_t from, uint64_t to, const batch_list_t *batches)
{
    const vertex_t *up = &graph->vertices[from];
    const vertex_t *down = &graph->vertices[to];
    vertex_pair_t *pair = graph_pair(graph, from, to);
    vertex_pair_t *back = graph_pair(graph, to, from);
    edge_lag_t edges = lag_of_edges(&batches[from], &batches[to]);

    back->saw_same_packets = pair->saw_same_packets = saw_same_packets(up, down);
    if (edges.period) {
        align_by_batches(pair, up, down, edges.lag, edges.period);
    } else if (pair->saw_same_packets) {
        pair->basis = LAG_OF_START;
        pair->lag = interval_widen(instant(down->seen.first - up->seen.first), spacing_at(up) / 2);
    } else {
        return;
    }
    back->basis = pair->basis;
    back->lag = (interval_t){ -pair->lag.last, -pair->lag.first };
    back->margin = pair->margin;
}

void
alignment_estimate(flow_graph_t *graph, const GArray *groups, mark_use_t marks)
{
    batch_list_t batches[MAX_VERTICES] = { 0 };

    if (graph->matched == graph_all(graph) || graph->count == 1 || graph->fault)
        return;
    FOR_EACH_GROUP (group, groups) {
        if (!group->is_unique)
            vote_on_order(graph, group);
    }
    graph_order(graph);

    wmem_allocator_t *scope = wmem_allocator_new(WMEM_ALLOCATOR_SIMPLE);

    if (marks == MARKS_COMPARED && graph->population->flow->kind == FLOW_MARKED)
        find_batches(scope, graph, groups, batches);
    FOR_EACH_VERTEX (from, graph_all(graph)) {
        FOR_EACH_VERTEX (to, graph->vertices[from].after) {
            if (graph_pair(graph, from, to)->basis == LAG_UNKNOWN)
                align(graph, from, to, batches);
        }
    }
    wmem_destroy_allocator(scope);
}

/* They are side by side if more arrives than any one of them saw. Last vertices may be unordered too. */
vertex_set_t
alignment_unordered_firsts(const flow_graph_t *graph, const group_t *group)
{
    vertex_set_t firsts = 0;
    uint64_t busiest = 0;
    unsigned most = 0;
    unsigned arrived = 0;

    FOR_EACH_VERTEX (vertex, graph_all(graph)) {
        unsigned count = run_at(group, vertex).count;

        if (count && !graph->vertices[vertex].before) {
            firsts |= VERTEX_BIT(vertex);
            busiest = count > most ? vertex : busiest;
            most = MAX(most, count);
        } else if (!graph->vertices[vertex].after) {
            arrived = graph->matched & VERTEX_BIT(vertex) ? arrived + count : MAX(arrived, count);
        }
    }
    return (graph->matched & firsts) == firsts || arrived > most ? 0 : firsts & ~VERTEX_BIT(busiest);
}
