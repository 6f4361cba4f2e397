/* counting.c
 * Compares identical packets by their numbers.
 *
 * A comparison holds only if both ends saw all of the batch. If a later stage ever has more packets than the first, the
 * batches are not lined up or a capture dropped packets, and nothing is concluded.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/counting.h"

#include "plugin/base/clock.h"
#include "plugin/measure/metrics/alike.h"
#include "plugin/measure/match/batches.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/graph.h"

/* The packets of one batch, or of the whole flow. */
typedef struct {
    int64_t idx;
    copy_run_t runs[MAX_VERTICES]; /* by vertex */
    unsigned counts[MAX_VERTICES]; /* by stage */
} tally_t;

typedef struct {
    const alike_t *alike;
    unsigned reference;            /* the busiest vertex of the first stage */
    const batch_list_t *batches;   /* its batches; NULL if the packets have no marks */
    int64_t offsets[MAX_VERTICES]; /* of each vertex's timestamps from the reference's */
    vertex_set_t throughout;       /* those that captured all of the flow, as did the reference */
    bool is_void;
    int64_t first_arrival, last_arrival; /* the batches between which the last stage saw packets */
    bool arrives_early;                  /* it saw some before the reference did */
} comparison_t;

static const batch_list_t *
batches_at(const flow_graph_t *graph, uint64_t vertex)
{
    for (const point_batches_t *at = graph->flow->points; at; at = at->next) {
        if (at->point == graph->vertices[vertex].point)
            return &at->list;
    }
    return NULL;
}

static bool
has_matched_lag(const comparison_t *comparison, uint64_t vertex)
{
    const flow_graph_t *graph = comparison->alike->graph;
    const vertex_pair_t *pair = graph_pair(graph, comparison->reference, vertex);
    vertex_set_t both = VERTEX_BIT(comparison->reference) | VERTEX_BIT(vertex);

    return (graph->matched & both) == both && !pair->is_counted && !interval_is_empty(pair->lag);
}

static int64_t
batch_length(const batch_list_t *list, int64_t idx)
{
    idx = CLAMP(idx, 1, (int64_t)list->count - 2);
    if (list->count < 3)
        return list->batches[list->count - 1].last - list->batches[0].first;
    return list->batches[idx + 1].first - list->batches[idx].first;
}

/* The edges of the batches tell how far two clocks are apart, give or take an even number of periods. Loss can only
 * make a batch begin later. */
static int64_t
offset_of_edges(const batch_list_t *reference, const batch_list_t *other)
{
    int64_t offset = INT64_MAX;

    for (uint32_t i = 1; other && i < other->count; i++) {
        int64_t first = other->batches[i].first;
        int64_t idx = batch_list_nearest(reference, first, batch_flag(other, i));

        /* That may be a batch which began long before. */
        if (idx >= 0 && idx < reference->count && first - reference->batches[idx].first > batch_length(reference, idx))
            idx += 2;
        if (idx >= 1 && idx < reference->count &&
            ABS(first - reference->batches[idx].first) <= batch_length(reference, idx) &&
            (offset == INT64_MAX || ABS(first - reference->batches[idx].first) < ABS(offset)))
            offset = first - reference->batches[idx].first;
    }
    return offset == INT64_MAX ? 0 : offset;
}

static int64_t
spacing_at(const vertex_t *vertex)
{
    return vertex->copies > 1 ? interval_length(vertex->seen) / (int64_t)(vertex->copies - 1) : 0;
}

/* Either both saw silence before and after the flow, or its first and last packets are the same at both. */
static bool
captured_throughout(const flow_graph_t *graph, uint64_t first, uint64_t later)
{
    const vertex_t *up = &graph->vertices[first];
    const vertex_t *down = &graph->vertices[later];
    int64_t spacing = spacing_at(up);
    interval_t lags = { 0, spacing / 2 };
    int64_t first_lag = down->seen.first - up->seen.first;
    int64_t last_lag = down->seen.last - up->seen.last;

    if (interval_covers(lags, (interval_t){ MIN(first_lag, last_lag), MAX(first_lag, last_lag) }))
        return !graph->flow->excess && vertex_was_capturing(graph, later, down->seen);
    return vertex_was_capturing(graph, later, up->seen) && interval_covers(up->window, down->seen) &&
           up->seen.first - up->window.first > spacing && up->window.last - up->seen.last > spacing &&
           down->seen.first - down->window.first > spacing && down->window.last - down->seen.last > spacing;
}

static void
open_comparison(comparison_t *comparison, const alike_t *alike)
{
    const flow_graph_t *graph = alike->graph;

    *comparison = (comparison_t){ .alike = alike,
                                  .reference = (unsigned)ws_ctz(alike->stages[0]),
                                  .is_void = alike->is_unclear,
                                  .first_arrival = INT64_MAX };
    FOR_EACH_VERTEX (vertex, alike->stages[0]) {
        if (alike->runs[vertex].count > alike->runs[comparison->reference].count)
            comparison->reference = (unsigned)vertex;
    }
    comparison->batches = batches_at(graph, comparison->reference);
    FOR_EACH_VERTEX (vertex, alike->vertices & ~VERTEX_BIT(comparison->reference)) {
        if (has_matched_lag(comparison, vertex))
            comparison->offsets[vertex] = interval_middle(graph_pair(graph, comparison->reference, vertex)->lag);
        else if (comparison->batches)
            comparison->offsets[vertex] = offset_of_edges(comparison->batches, batches_at(graph, vertex));
        if (captured_throughout(graph, comparison->reference, vertex))
            comparison->throughout |= VERTEX_BIT(vertex) | VERTEX_BIT(comparison->reference);
    }
}

static int64_t
batch_of(const comparison_t *comparison, uint64_t vertex, const copy_t *copy)
{
    if (!comparison->batches)
        return 0;
    return batch_list_nearest(comparison->batches, copy->time_ns - comparison->offsets[vertex],
                              comparison->alike->content->loss_flag);
}

/* Begin with a zeroed tally. */
static bool
next_tally(const comparison_t *comparison, tally_t *tally)
{
    const alike_t *alike = comparison->alike;

    tally->idx = INT64_MAX;
    memset(tally->counts, 0, alike->stage_count * sizeof *tally->counts);
    FOR_EACH_VERTEX (vertex, alike->vertices) {
        copy_run_t *run = &tally->runs[vertex];

        *run = (copy_run_t){ run->copies ? run->copies + run->count : alike->runs[vertex].copies, 0 };
        if (run->copies < alike->runs[vertex].copies + alike->runs[vertex].count)
            tally->idx = MIN(tally->idx, batch_of(comparison, vertex, run->copies[0]));
    }
    FOR_EACH_VERTEX (vertex, alike->vertices) {
        copy_run_t *run = &tally->runs[vertex];

        while (run->copies + run->count < alike->runs[vertex].copies + alike->runs[vertex].count &&
               batch_of(comparison, vertex, run->copies[run->count]) <= tally->idx)
            run->count++;
        tally->counts[alike->stage_of[vertex]] += run->count;
    }
    return tally->idx != INT64_MAX;
}

/* By the reference's clock, wherever the packets were seen. */
static interval_t
span_of(const comparison_t *comparison, const tally_t *tally)
{
    interval_t span = INTERVAL_EMPTY;

    if (comparison->batches && tally->idx >= 0 && tally->idx < comparison->batches->count)
        return comparison->batches->batches[tally->idx];
    FOR_EACH_VERTEX (vertex, comparison->alike->vertices) {
        copy_run_t run = tally->runs[vertex];

        if (run.count) {
            interval_extend(&span, run.copies[0]->time_ns - comparison->offsets[vertex]);
            interval_extend(&span, run.copies[run.count - 1]->time_ns - comparison->offsets[vertex]);
        }
    }
    return span;
}

static bool
saw_whole(const comparison_t *comparison, const tally_t *tally, uint64_t vertex)
{
    const flow_graph_t *graph = comparison->alike->graph;
    interval_t span = span_of(comparison, tally);

    if (comparison->throughout & VERTEX_BIT(vertex))
        return true;
    if (vertex != comparison->reference && has_matched_lag(comparison, vertex))
        return vertex_was_capturing(graph, vertex, graph_arrival(graph, comparison->reference, vertex, span));
    if (!comparison->batches)
        return vertex == comparison->reference && (graph->matched & VERTEX_BIT(vertex)) &&
               vertex_was_capturing(graph, vertex, span);
    /* Packets of other batches on both sides show that the capture ran, and so does a silence. */
    int64_t slack = batch_length(comparison->batches, tally->idx) / 2;
    int64_t before = tally->idx > 0 && tally->idx < comparison->batches->count
                         ? MIN(slack, 2 * spacing_at(&graph->vertices[comparison->reference]))
                         : slack;
    int64_t after = tally->idx >= 0 && tally->idx + 1 < comparison->batches->count
                        ? MIN(slack, 2 * spacing_at(&graph->vertices[comparison->reference]))
                        : slack;

    return vertex_was_capturing(graph, vertex,
                                (interval_t){ span.first + comparison->offsets[vertex] - before,
                                              span.last + comparison->offsets[vertex] + after });
}

static vertex_set_t
those_that_saw_whole(const comparison_t *comparison, const tally_t *tally)
{
    vertex_set_t whole = 0;

    FOR_EACH_VERTEX (vertex, comparison->alike->vertices)
        whole |= saw_whole(comparison, tally, vertex) ? VERTEX_BIT(vertex) : 0;
    return whole;
}

static bool
stage_is_in(const comparison_t *comparison, unsigned stage, vertex_set_t set)
{
    return !(comparison->alike->stages[stage] & ~set);
}

static bool
arrives_before_first_batch(const comparison_t *comparison, const tally_t *tally)
{
    const batch_list_t *batches = comparison->batches;

    FOR_EACH_VERTEX (vertex, batches ? comparison->alike->stages[comparison->alike->stage_count - 1] : 0) {
        if (tally->runs[vertex].count && tally->runs[vertex].copies[0]->time_ns - comparison->offsets[vertex] <
                                             batches->batches[0].first - batch_length(batches, 0) / 2)
            return true;
    }
    return false;
}

/* A stage in the middle that lacks most of what arrives is a branch beside the others. */
static void
check_tally(comparison_t *comparison, const tally_t *tally)
{
    unsigned last = comparison->alike->stage_count - 1;
    vertex_set_t whole = those_that_saw_whole(comparison, tally);

    if (tally->counts[last]) {
        comparison->first_arrival = MIN(comparison->first_arrival, tally->idx);
        comparison->last_arrival = tally->idx;
        comparison->arrives_early |= arrives_before_first_batch(comparison, tally);
    }
    for (unsigned stage = 1; stage <= last && stage_is_in(comparison, 0, whole); stage++)
        comparison->is_void |= tally->counts[stage] > tally->counts[0];
    for (unsigned stage = 1; stage < last; stage++)
        comparison->is_void |=
            stage_is_in(comparison, stage, whole) && 2 * tally->counts[stage] + 1 < tally->counts[last];
}

/* Vertices that cannot be ordered may be one after the other, unless more arrives than any one of them saw. */
static bool
first_stage_is_parallel(const comparison_t *comparison)
{
    const alike_t *alike = comparison->alike;
    unsigned arrived = 0;

    FOR_EACH_VERTEX (vertex, alike->stages[alike->stage_count - 1])
        arrived += alike->runs[vertex].count;
    return alike->stages[0] == VERTEX_BIT(comparison->reference) || arrived > alike->runs[comparison->reference].count;
}

/* A clock that is whole periods off makes a flow seem to arrive late or to end early. */
static bool
is_comparable(const comparison_t *comparison, const tally_t *tally, vertex_set_t whole)
{
    unsigned last = comparison->alike->stage_count - 1;
    bool is_sure_of_clock = has_matched_lag(comparison, (uint64_t)ws_ctz(comparison->alike->stages[last]));

    if (comparison->is_void || !stage_is_in(comparison, 0, whole) || !stage_is_in(comparison, last, whole))
        return false;
    return is_sure_of_clock || (tally->idx >= comparison->first_arrival &&
                                (tally->idx <= comparison->last_arrival || !comparison->arrives_early));
}

/* The copies that a stage has in one tally, taken one at a time in the order of their timestamps. */
static const copy_t *
peek(const comparison_t *comparison, const tally_t *tally, unsigned stage, uint64_t *at, int64_t *time_ns)
{
    const copy_t *next = NULL;

    FOR_EACH_VERTEX (vertex, comparison->alike->stages[stage]) {
        copy_run_t run = tally->runs[vertex];

        if (run.count && (!next || run.copies[0]->time_ns - comparison->offsets[vertex] < *time_ns)) {
            next = run.copies[0];
            *time_ns = next->time_ns - comparison->offsets[vertex];
            *at = vertex;
        }
    }
    return next;
}

static void
take_copy(const comparison_t *comparison, tally_t *tally, unsigned stage, trip_t *trip)
{
    uint64_t vertex = 0;
    int64_t time_ns = 0;
    const copy_t *copy = peek(comparison, tally, stage, &vertex, &time_ns);

    trip->copies[vertex] = copy;
    trip->vertices |= VERTEX_BIT(vertex);
    tally->runs[vertex].copies++;
    tally->runs[vertex].count--;
    tally->counts[stage]--;
}

/* Whether the packet just taken from stage FROM has no copy at TO: its next copy fits the next packet better. */
static bool
seems_lost(const comparison_t *comparison, const tally_t *tally, unsigned from, unsigned to, int64_t sent)
{
    uint64_t vertex;
    int64_t next_sent = 0;
    int64_t arrived = 0;

    if (tally->counts[to] == 0 || tally->counts[to] > tally->counts[from])
        return tally->counts[to] == 0;
    peek(comparison, tally, from, &vertex, &next_sent);
    peek(comparison, tally, to, &vertex, &arrived);
    return arrived - sent > next_sent - arrived;
}

/* The stages whose counts fall from the first to the last. Any other has missed packets. */
static unsigned
choose_stages(const comparison_t *comparison, const tally_t *tally, vertex_set_t whole, unsigned *chosen)
{
    unsigned last = comparison->alike->stage_count - 1;
    unsigned count = 1;

    chosen[0] = 0;
    for (unsigned stage = 1; stage <= last; stage++) {
        if (stage_is_in(comparison, stage, whole) && tally->counts[stage] <= tally->counts[chosen[count - 1]] &&
            tally->counts[stage] >= tally->counts[last])
            chosen[count++] = stage;
    }
    return count;
}

static void
emit_tally(const comparison_t *comparison, tally_t tally, trip_sink_t sink, void *data)
{
    const alike_t *alike = comparison->alike;
    vertex_set_t whole = alike->stage_count > 1 ? those_that_saw_whole(comparison, &tally) : 0;
    trip_t trip = { .content = alike->content, .is_counted = true, .vouched = whole };
    unsigned chosen[MAX_VERTICES] = { 0 };

    trip.is_undecided = alike->stage_count > 1 ? !is_comparable(comparison, &tally, whole) : alike->is_unclear;
    trip.is_timed =
        comparison->batches && alike->content->is_timed && tally.counts[0] == tally.counts[alike->stage_count - 1];
    unsigned count = trip.is_undecided ? 1 : choose_stages(comparison, &tally, whole, chosen);

    while (tally.counts[0] > 0) {
        uint64_t vertex;
        int64_t sent = 0;

        trip.vertices = 0;
        peek(comparison, &tally, 0, &vertex, &sent);
        for (unsigned i = 0; i < count && (i == 0 || !seems_lost(comparison, &tally, chosen[i - 1], chosen[i], sent));
             i++)
            take_copy(comparison, &tally, chosen[i], &trip);
        sink(data, &trip);
    }
}

void
count_alike(const alike_t *alike, trip_sink_t sink, void *data)
{
    comparison_t comparison;

    open_comparison(&comparison, alike);
    comparison.is_void |= !first_stage_is_parallel(&comparison);
    for (tally_t tally = { 0 }; alike->stage_count > 1 && next_tally(&comparison, &tally);)
        check_tally(&comparison, &tally);
    for (tally_t tally = { 0 }; next_tally(&comparison, &tally);)
        emit_tally(&comparison, tally, sink, data);
}
