/* figures.h
 * What measuring a flow gives. Lost is a lower bound, and Lost plus Unknown an upper bound.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_FIGURES_H
#define IFIT_MEASURE_METRICS_FIGURES_H

#include "plugin/measure/match/matcher.h"

typedef struct {
    uint64_t count;
    int64_t least, most;
    double total;
    bool is_withheld; /* the clocks do not agree */
} delays_t;

typedef struct {
    uint64_t packets, lost, unknown;
    bool has_loss;
    delays_t delays;
} figures_t;

/* The packets that are unknown for one reason. */
typedef struct {
    doubt_t doubt;
    uint64_t count;
    int64_t duration; /* by how long the point started too late, or stopped too early */
} doubt_sum_t;

typedef enum {
    OUTCOME_ARRIVED,
    OUTCOME_LOST,
    OUTCOME_UNKNOWN
} packet_outcome_t;

/* What became of one packet (a singleton of RFC 7680). */
typedef struct {
    const copy_t *first;
    int64_t time_ns; /* of that copy, by the clock of the reference vertex */
    int64_t delay;   /* from there to its last vertex */
    packet_outcome_t outcome;
    doubt_t doubt;           /* if it is unknown */
    uint32_t missing_before; /* the sender's sequence numbers that no point saw, right before its own */
    doubt_t missing_doubt;   /* why those may have been no loss */
    bool is_selected;
    bool is_first; /* it was seen at a first point */
    bool is_timed;
    bool begins_batch; /* the packet numbered before it has the other L flag */
} singleton_t;

#define AFTER_FORK MAX_VERTICES

typedef struct {
    unsigned from, to; /* vertices; or AFTER_FORK for the packets that no next vertex saw */
    figures_t figures;
    wmem_array_t *doubts; /* doubt_sum_t; or NULL */
} hop_t;

#define TIME_SHARES 60

/* A batch; or of a flow without marks, one of TIME_SHARES equal shares of its time. */
typedef struct {
    uint32_t number;
    int64_t start; /* by the clock of a first point */
    figures_t figures;
} batch_figures_t;

typedef struct {
    bool is_known;
    uint64_t reordered;
    uint64_t repeated; /* numbers that came again */
    bool has_jump;     /* the sender has restarted, or several share the flow */
} sequence_figures_t;

typedef struct {
    const matching_t *matching;
    const flow_graph_t *graph;
    unsigned reference; /* the busiest first vertex */
    GArray *singletons; /* in the order of time */
    interval_t *lags;   /* like the graph's pairs: of the packets that can be timed */

    figures_t total;
    wmem_array_t *doubts; /* doubt_sum_t, whose counts add up to the unknown packets; or NULL */
    uint64_t forgivable;  /* of those, the ones that only the start or the end of the capture cut off */
    uint64_t unrecorded;  /* packets that no first point saw, but that are known or said to exist */
    uint64_t due_timing;  /* packets that the delay should cover */
    uint64_t bytes;
    bool has_jitter;
    double jitter;

    hop_t *hops; /* in the order of travel */
    unsigned hop_count;
    batch_figures_t *batches;
    unsigned batch_count;
    int64_t period; /* as observed; 0 if no batch was seen whole */

    uint64_t missed[MAX_VERTICES]; /* by a capture, since a later point saw them */
    uint64_t appeared;             /* packets that the first points missed */
    uint64_t duplicates, excess;
    bool order_is_doubtful; /* which leaves the loss unknown */
    bool is_by_sender;      /* the sender's own numbers and timestamps took the place of an earlier point */
    sequence_figures_t sequences;
    interval_t bad_lag; /* that withholds the delay */
} measurement_t;

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare */
#define FOR_EACH_SINGLETON(packet, measurement)                                                                        \
    for (singleton_t *packet = (singleton_t *)(void *)(measurement)->singletons->data;                                 \
         packet && packet < (singleton_t *)(void *)(measurement)->singletons->data + (measurement)->singletons->len;   \
         packet++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline const marking_t *
marking_of(const singleton_t *packet)
{
    return &packet->first->observation->content->key.marking;
}

static inline bool
delays_are_known(const delays_t *delays)
{
    return delays->count && !delays->is_withheld;
}

void delays_add(delays_t *delays, int64_t delay);

/* A figure that leaves out more than a few of the packets that it should cover proves no limit. */
bool delays_are_partial(const delays_t *delays, uint64_t due);

/* Adds to *DOUBTS, which is made from SCOPE if need be. */
void doubts_add(wmem_allocator_t *scope, wmem_array_t **doubts, doubt_sum_t more);

#endif
