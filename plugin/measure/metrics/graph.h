/* graph.h
 * The capture points of one flow, as a graph with forks and joins.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_GRAPH_H
#define IFIT_MEASURE_METRICS_GRAPH_H

#include "plugin/base/clock.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/match/groups.h"
#include "plugin/measure/match/points.h"
#include "plugin/measure/match/signature.h"

#include <wsutil/bits_ctz.h>

#define MAX_VERTICES 64

typedef uint64_t vertex_set_t;
#define VERTEX_BIT(vertex) (UINT64_C(1) << (vertex))

#define FOR_EACH_VERTEX(vertex, set)                                                                                   \
    for (vertex_set_t vertex##_left = (set), vertex;                                                                   \
         vertex##_left && ((vertex) = (vertex_set_t)ws_ctz(vertex##_left), true); vertex##_left &= vertex##_left - 1)

static inline bool
is_one_vertex(vertex_set_t set)
{
    return set && !(set & (set - 1));
}

/* A capture point; or if packets pass it more than once, one of their passes. */
typedef struct {
    const capture_point_t *point;
    bool is_one_pass;
    progress_t progress; /* of one of its copies */
    uint64_t copies;
    interval_t seen;   /* the flow's packets */
    interval_t window; /* when it was capturing */

    vertex_set_t before, after; /* all that packets may pass earlier, and later */
    vertex_set_t next;          /* its neighbours among the later ones */
    vertex_set_t matched_after; /* the later ones, going only by packets that are matched one by one */
} vertex_t;

/* What the packets that two vertices both saw say of the way from the first to the second. */
typedef struct {
    uint64_t matched;
    int64_t progress_votes, time_votes; /* for that direction, less those against it */
    interval_t lag;                     /* between the two timestamps; empty if it is not known */
    bool is_counted;                    /* the packets were identical ones */
    bool delay_is_known;                /* the lag can be taken for a delay */
} vertex_pair_t;

typedef enum {
    GRAPH_SOUND,
    GRAPH_TOO_LARGE,
    GRAPH_CIRCULAR
} graph_fault_t;

typedef struct {
    const flow_t *flow;
    vertex_t vertices[MAX_VERTICES];
    unsigned count;
    vertex_pair_t *pairs;
    int64_t blind_from;   /* when the flow's learned label was withdrawn, or INT64_MAX */
    vertex_set_t matched; /* those that share a packet with another */
    graph_fault_t fault;  /* with one, no vertex is before another */
} flow_graph_t;

/* The copies of one packet. */
typedef struct {
    const content_t *content;
    vertex_set_t vertices;
    const copy_t *copies[MAX_VERTICES]; /* by vertex */

    /* For identical packets, which are paired by their numbers in a batch. */
    bool is_counted;
    bool is_undecided;    /* the counts cannot be compared */
    bool is_timed;        /* the copies are known to be of one packet */
    vertex_set_t vouched; /* these saw all of the batch */
} trip_t;

typedef void (*trip_sink_t)(void *data, const trip_t *trip);

/* Makes a vertex of each point that has a selected copy. */
void graph_find_vertices(flow_graph_t *graph, wmem_allocator_t *scope, const flow_t *flow, group_reader_t *groups,
                         const selection_t *selection);

/* -1 if the copy's point was left out. */
int graph_vertex_of(const flow_graph_t *graph, const copy_t *copy);

/* Learns from a packet. The copies of a counted one are upstream in the order of STAGES, by vertex. */
void graph_take_trip(flow_graph_t *graph, const trip_t *trip, const unsigned *stages);

/* Works out the order from the trips so far. ALL_MATCHED: none of them was a counted one. */
void graph_settle(flow_graph_t *graph, bool all_matched);

static inline vertex_pair_t *
graph_pair(const flow_graph_t *graph, uint64_t from, uint64_t to)
{
    return &graph->pairs[from * graph->count + to];
}

static inline vertex_set_t
graph_all(const flow_graph_t *graph)
{
    return graph->count == MAX_VERTICES ? UINT64_MAX : VERTEX_BIT(graph->count) - 1;
}

/* When packets that were at FROM during SENT would show at TO, by its clock. The lag must be known. */
interval_t graph_arrival(const flow_graph_t *graph, uint64_t from, uint64_t to, interval_t sent);

/* Whether a packet of the flow would have been recorded at any of those times. */
bool vertex_was_capturing(const flow_graph_t *graph, uint64_t vertex, interval_t times);

const char *vertex_name(wmem_allocator_t *scope, const flow_graph_t *graph, uint64_t vertex);

#endif
