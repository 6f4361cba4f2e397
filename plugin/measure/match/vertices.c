/* vertices.c
 * A vertex is a capture point. Where packets pass one point two or three times, as in a service chain, each pass is a
 * vertex. A packet that keeps passing it with a falling TTL is in a loop.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/vertices.h"

#define MAX_PASSES 3

/* A point is split into passes if several packets pass it twice, and they are more than a few of all. */
#define MIN_PASSED_TWICE 4
#define PASSES_DIVISOR   8

typedef struct {
    uint64_t packets, passed_twice;
} point_use_t;

static void
sort_group(group_t *group)
{
    for (unsigned i = 1; i < group->all.count; i++) {
        if (compare_copies(&group->all.copies[i - 1], &group->all.copies[i]) > 0) {
            qsort(group->all.copies, group->all.count, sizeof(copy_t), compare_copies);
            return;
        }
    }
}

/* Takes the copies of the first vertex off the front of a sorted run. */
static copy_run_t
take_run(copy_run_t *rest)
{
    copy_run_t run = { rest->copies, 0 };

    while (run.count < rest->count && run.copies[run.count].vertex == run.copies[0].vertex)
        run.count++;
    *rest = (copy_run_t){ rest->copies + run.count, rest->count - run.count };
    return run;
}

static progress_t
progress_of(const copy_t *copy)
{
    return copy->observation->progress;
}

/* Fills SEEN with the first different progresses of a run, in the order of time. Returns how many, up to one more than
 * MAX_PASSES. */
static unsigned
list_progresses(copy_run_t run, progress_t *seen)
{
    unsigned count = 0;

    for (unsigned i = 0; i < run.count && count <= MAX_PASSES; i++) {
        unsigned known = 0;

        while (known < count && seen[known] != progress_of(&run.copies[i]))
            known++;
        if (known == count)
            seen[count++] = progress_of(&run.copies[i]);
    }
    return count;
}

/* Identical packets may be in a loop together, but each TTL still first shows after the one above it. */
static bool
is_loop(copy_run_t run)
{
    progress_t seen[MAX_PASSES + 1];
    unsigned count = list_progresses(run, seen);

    for (unsigned i = 1; i < count; i++) {
        if (progress_order(seen[i - 1], seen[i]) <= 0)
            return false;
    }
    return count > MAX_PASSES;
}

/* The progress that is furthest in DIRECTION, which is as progress_order() gives it, starting from KNOWN. */
static progress_t
furthest(copy_run_t run, progress_t known, int direction)
{
    FOR_EACH_COPY (copy, run)
        known = progress_order(progress_of(copy), known) == direction ? progress_of(copy) : known;
    return known;
}

/* Keeps the first pass at each point. The packet has left the loop only where it is seen after the last. */
static void
unwind_loop(group_t *group, progress_t last_pass)
{
    unsigned kept = 0;

    for (copy_run_t rest = group->all; rest.count;) {
        copy_run_t run = take_run(&rest);
        progress_t first_pass = furthest(run, progress_of(run.copies), 1);
        bool is_in_loop = is_loop(run) || progress_order(first_pass, last_pass) > 0;

        FOR_EACH_COPY (copy, run) {
            copy->doubt_if_last = is_in_loop ? DOUBT_LOOP : DOUBT_NONE;
            if (!is_in_loop || progress_of(copy) == first_pass)
                group->all.copies[kept++] = *copy;
        }
    }
    group->all.count = kept;
}

static void
find_loop(group_t *group)
{
    bool has_loop = false;
    progress_t last_pass = 0;

    for (copy_run_t rest = group->all; rest.count > MAX_PASSES;) {
        copy_run_t run = take_run(&rest);

        if (is_loop(run)) {
            last_pass = furthest(run, has_loop ? last_pass : progress_of(run.copies), -1);
            has_loop = true;
        }
    }
    if (has_loop)
        unwind_loop(group, last_pass);
}

/* Many identical packets may differ in their progress because they took different ways, so those do not count. */
static void
count_passes(point_use_t *uses, const group_t *group)
{
    for (copy_run_t rest = group->all; rest.count;) {
        copy_run_t run = take_run(&rest);

        if (run.count <= MAX_VERTICES) {
            uses[run.copies->vertex].packets++;
            uses[run.copies->vertex].passed_twice += list_progresses(run, (progress_t[MAX_PASSES + 1]){ 0 }) > 1;
        }
    }
}

/* False if there is no room for it. */
static bool
give_vertex(flow_graph_t *graph, copy_t *copy, bool is_one_pass)
{
    const capture_point_t *point = point_at(copy->observation->point);

    for (copy->vertex = 0; copy->vertex < graph->count; copy->vertex++) {
        const vertex_t *vertex = &graph->vertices[copy->vertex];

        if (vertex->point == point && (!vertex->is_one_pass || vertex->progress == progress_of(copy)))
            return true;
    }
    if (graph->count == MAX_VERTICES || (graph->count > 0 && !point_is_one_link(point)))
        return false;
    graph->vertices[graph->count++] = (vertex_t){ .point = point,
                                                  .is_one_pass = is_one_pass,
                                                  .progress = progress_of(copy),
                                                  .seen = INTERVAL_EMPTY,
                                                  .window = is_one_pass ? INTERVAL_EMPTY : point_window(point) };
    return true;
}

/* USES are by the vertices that the copies have so far; with NULL, no point is split. */
static bool
give_vertices(flow_graph_t *graph, const GArray *groups, const point_use_t *uses)
{
    graph->count = 0;
    FOR_EACH_GROUP (group, groups) {
        FOR_EACH_COPY (copy, group->all) {
            const point_use_t *use = uses ? &uses[copy->vertex] : NULL;
            bool is_one_pass =
                use && use->passed_twice >= MIN_PASSED_TWICE && use->passed_twice * PASSES_DIVISOR >= use->packets;

            if (!give_vertex(graph, copy, is_one_pass))
                return false;
        }
        sort_group(group);
    }
    return true;
}

/* Each packet is still counted, at one of its points. */
static void
give_up(flow_graph_t *graph, const GArray *groups)
{
    graph->fault = GRAPH_TOO_LARGE;
    graph->count = 1;
    FOR_EACH_GROUP (group, groups) {
        unsigned point = group->all.copies->observation->point;
        unsigned kept = 0;

        FOR_EACH_COPY (copy, group->all) {
            copy->vertex = 0;
            if (copy->observation->point == point)
                group->all.copies[kept++] = *copy;
        }
        group->all.count = kept;
        sort_group(group);
    }
}

void
vertices_find(flow_graph_t *graph, const GArray *groups)
{
    point_use_t uses[MAX_VERTICES] = { 0 };
    bool fits = give_vertices(graph, groups, NULL);

    FOR_EACH_GROUP (group, groups) {
        if (fits) {
            find_loop(group);
            count_passes(uses, group);
        }
    }
    if (!fits || !give_vertices(graph, groups, uses))
        give_up(graph, groups);
    FOR_EACH_GROUP (group, groups) {
        FOR_EACH_COPY (copy, group->all) {
            vertex_t *vertex = &graph->vertices[copy->vertex];

            interval_extend(&vertex->seen, copy_time(copy));
            interval_extend(&vertex->window, copy_time(copy));
        }
    }
}
