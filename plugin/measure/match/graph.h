/* graph.h
 * The capture points of one flow, as a graph with forks and joins.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_GRAPH_H
#define IFIT_MEASURE_MATCH_GRAPH_H

#include <wsutil/bits_count_ones.h>
#include <wsutil/bits_ctz.h>

#include "plugin/measure/match/population.h"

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
} vertex_t;

/* What the lag between two vertices' timestamps is known from. */
typedef enum {
    LAG_UNKNOWN,
    LAG_OF_PACKETS, /* that are matched one by one */
    LAG_OF_BATCHES, /* identical packets: the edges of their batches */
    LAG_OF_START    /* identical packets, all of which both points were there for: the first at each */
} lag_basis_t;

/* What is known of the way from one vertex to another. */
typedef struct {
    uint64_t matched;                   /* packets that both saw, or groups of identical ones */
    int64_t progress_votes, time_votes; /* for that direction, less those against it */

    lag_basis_t basis;
    interval_t lag;
    int64_t margin;        /* a packet may well take this much more or less */
    int64_t reach;         /* and this much at most, if it is paired by its time */
    bool saw_same_packets; /* both were capturing for all of the flow, whatever their clocks say */
    bool gives_delay;      /* identical packets that are paired by it can be timed */
    interval_t comparable; /* the times, at the first, of the packets that the lag holds for */
} vertex_pair_t;

typedef enum {
    GRAPH_SOUND,
    GRAPH_TOO_LARGE,
    GRAPH_CIRCULAR
} graph_fault_t;

typedef struct {
    const population_t *population;
    vertex_t vertices[MAX_VERTICES];
    unsigned count;
    unsigned order[MAX_VERTICES]; /* of travel: none comes before one that is upstream of it */
    vertex_pair_t *pairs;
    vertex_set_t matched; /* those that share a unique packet with another */
    vertex_set_t
        cut_off; /* first ones that lie after a last one, but share no packet with it: all were changed in between */
    vertex_set_t unordered; /* first ones that may have seen the same identical packets as another */
    graph_fault_t fault;    /* with one, no vertex is before another */
    int64_t blind_from;     /* when the flow's learned label was withdrawn, or INT64_MAX */
} flow_graph_t;

/* Clocks may be 36 years apart, and sums of times still fit in 64 bits. */
static inline int64_t
lag_bounded(int64_t lag)
{
    return CLAMP(lag, -(INT64_C(1) << 60), INT64_C(1) << 60);
}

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

static inline bool
vertex_is_alone(const flow_graph_t *graph, uint64_t vertex)
{
    return !graph->vertices[vertex].before && !graph->vertices[vertex].after;
}

/* Where packets enter, and where they end. A vertex that is alone is both. */
vertex_set_t graph_firsts(const flow_graph_t *graph);
vertex_set_t graph_lasts(const flow_graph_t *graph);

/* Those that packets are counted at. */
static inline vertex_set_t
graph_entries(const flow_graph_t *graph)
{
    return graph_firsts(graph) & ~graph->cut_off & ~graph->unordered;
}

/* Learns the order and the lags from the unique groups. */
void graph_learn(wmem_allocator_t *scope, flow_graph_t *graph, const GArray *groups);

/* Works out the order again, after more pairs have been given votes. */
void graph_order(flow_graph_t *graph);

/* Those of the vertices that are cut off which lie after VERTEX. */
vertex_set_t graph_cut_off_after(const flow_graph_t *graph, uint64_t vertex);

/* When a packet that is at FROM at that time shows at TO, by its clock. Without a known lag, the clocks are taken to
 * agree. */
interval_t graph_arrival(const flow_graph_t *graph, uint64_t from, uint64_t to, int64_t time_ns);

/* Why a packet of the flow might not have been recorded at one of those times. */
doubt_kind_t vertex_blindness(const flow_graph_t *graph, uint64_t vertex, interval_t times);

/* The same for the packet that FROM saw at that time. TO may be upstream. */
doubt_kind_t graph_blindness(const flow_graph_t *graph, uint64_t from, uint64_t to, int64_t time_ns);

const char *vertex_name(wmem_allocator_t *scope, const flow_graph_t *graph, uint64_t vertex);

#endif
