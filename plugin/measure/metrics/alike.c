/* alike.c
 * Takes the mirrors' duplicates out of a group of identical packets, and finds the order of its capture points.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/alike.h"

#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/match/groups.h"
#include "plugin/measure/match/signature.h"

/* A duplicate follows its packet much sooner than the next packet does. */
#define SPACING_DIVISOR 4

/* Of a run that is mirrored twice, at most one copy in this many has no twin. */
#define TWINLESS_DIVISOR 20

typedef enum {
    CLOSE_NONE,
    CLOSE_ALL_TWICE,
    CLOSE_SOME,
    CLOSE_BURSTS /* the traffic is too fast or too uneven for a duplicate to stand out */
} closeness_t;

int64_t
run_spacing(copy_run_t run)
{
    return run.count > 1 ? (run.copies[run.count - 1]->time_ns - run.copies[0]->time_ns) / (run.count - 1) : 0;
}

static int64_t
duplicate_time(copy_run_t run)
{
    bool is_one_packet = run.count <= 3 && run_spacing(run) * (run.count - 1) <= DUPLICATE_TIME;

    return is_one_packet ? DUPLICATE_TIME : MIN(DUPLICATE_TIME, run_spacing(run) / SPACING_DIVISOR);
}

static closeness_t
closeness_of(copy_run_t run)
{
    int64_t limit = duplicate_time(run);
    unsigned close = 0;
    bool has_bursts = false;

    for (unsigned i = 1, in_a_row = 0; i < run.count; i++) {
        in_a_row = run.copies[i]->time_ns - run.copies[i - 1]->time_ns <= limit ? in_a_row + 1 : 0;
        close += in_a_row > 0;
        has_bursts |= in_a_row > 1;
    }
    if (close == 0)
        return CLOSE_NONE;
    if (!has_bursts && run.count - 2 * close <= run.count / TWINLESS_DIVISOR)
        return CLOSE_ALL_TWICE;
    return has_bursts || limit < DUPLICATE_TIME ? CLOSE_BURSTS : CLOSE_SOME;
}

static unsigned
drop_duplicates(copy_run_t *run)
{
    int64_t limit = duplicate_time(*run);
    unsigned before = run->count;

    run->count = 1;
    for (unsigned i = 1; i < before; i++) {
        if (run->copies[i]->time_ns - run->copies[run->count - 1]->time_ns > limit)
            run->copies[run->count++] = run->copies[i];
    }
    return before - run->count;
}

/* If every point has some packets close together, that may as well be how they were sent. */
static void
settle_duplicates(alike_t *alike)
{
    vertex_set_t kinds[CLOSE_BURSTS + 1] = { 0 };

    FOR_EACH_VERTEX (vertex, alike->vertices)
        kinds[closeness_of(alike->runs[vertex])] |= VERTEX_BIT(vertex);
    FOR_EACH_VERTEX (vertex, kinds[CLOSE_ALL_TWICE] | (kinds[CLOSE_BURSTS] ? 0 : kinds[CLOSE_SOME]))
        alike->duplicates += drop_duplicates(&alike->runs[vertex]);
    alike->is_unclear = kinds[CLOSE_SOME] == alike->vertices && !is_one_vertex(alike->vertices);
}

/* Whether most copies of the smaller run have one in the other, with SECOND's a little later. */
static bool
follows_closely(copy_run_t first, copy_run_t second)
{
    int64_t limit = run_spacing(first) / SPACING_DIVISOR;
    unsigned close = 0;

    for (unsigned i = 0, at = 0; i < second.count; i++) {
        while (at + 1 < first.count && first.copies[at + 1]->time_ns <= second.copies[i]->time_ns)
            at++;
        int64_t lag = second.copies[i]->time_ns - first.copies[at]->time_ns;

        close += lag > 0 && lag <= limit;
    }
    return 2 * close > MIN(first.count, second.count);
}

static bool
precedes(const alike_t *alike, uint64_t from, uint64_t to)
{
    const flow_graph_t *graph = alike->graph;
    int order = progress_order(alike->runs[from].copies[0]->progress, alike->runs[to].copies[0]->progress);

    if ((graph->matched & VERTEX_BIT(from)) && (graph->matched & VERTEX_BIT(to)))
        return graph->vertices[from].matched_after & VERTEX_BIT(to);
    return order ? order > 0 : follows_closely(alike->runs[from], alike->runs[to]);
}

/* Each stage is made of the vertices that have the same ones before them, which must be all the earlier stages. */
static void
find_stages(alike_t *alike)
{
    vertex_set_t before[MAX_VERTICES];
    vertex_set_t placed = 0;

    FOR_EACH_VERTEX (to, alike->vertices) {
        before[to] = 0;
        FOR_EACH_VERTEX (from, alike->vertices & ~VERTEX_BIT(to))
            before[to] |= precedes(alike, from, to) ? VERTEX_BIT(from) : 0;
    }
    while (placed != alike->vertices) {
        vertex_set_t stage = 0;

        FOR_EACH_VERTEX (vertex, alike->vertices & ~placed)
            stage |= before[vertex] == placed ? VERTEX_BIT(vertex) : 0;
        alike->is_unclear |= !stage;
        stage = stage ? stage : alike->vertices & ~placed;
        FOR_EACH_VERTEX (vertex, stage) {
            alike->stage_of[vertex] = alike->stage_count;
            /* Other packets of the flow may have shown an order that these do not. */
            alike->is_unclear |= (alike->graph->vertices[vertex].after & stage) != 0;
        }
        alike->stages[alike->stage_count++] = stage;
        placed |= stage;
    }
}

void
alike_open(alike_t *alike, const flow_graph_t *graph, const group_reader_t *groups)
{
    const GPtrArray *copies = groups->copies;
    unsigned counts[MAX_VERTICES] = { 0 };

    *alike = (alike_t){ .graph = graph, .content = groups->content };
    for (unsigned i = 0; i < copies->len; i++) {
        int vertex = graph_vertex_of(graph, copies->pdata[i]);

        if (vertex >= 0)
            counts[vertex]++;
    }
    for (unsigned i = 0; i < copies->len; i++) {
        int vertex = graph_vertex_of(graph, copies->pdata[i]);
        copy_run_t *run = &alike->runs[MAX(vertex, 0)];

        if (vertex < 0)
            continue;
        if (!run->copies)
            run->copies = g_new(const copy_t *, counts[vertex]);
        run->copies[run->count++] = copies->pdata[i];
        alike->vertices |= VERTEX_BIT(vertex);
    }
    settle_duplicates(alike);
    find_stages(alike);
}

void
alike_close(alike_t *alike)
{
    FOR_EACH_VERTEX (vertex, alike->vertices)
        g_free(alike->runs[vertex].copies);
}
