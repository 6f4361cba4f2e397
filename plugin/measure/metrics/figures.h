/* figures.h
 * What measuring a flow gives.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_FIGURES_H
#define IFIT_MEASURE_METRICS_FIGURES_H

#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/metrics/sequences.h"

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

#define AFTER_FORK UINT8_MAX

typedef struct {
    uint8_t from, to; /* vertices; or AFTER_FORK for the packets that no next vertex saw */
    figures_t figures;
} hop_t;

#define TIME_SHARES 60

/* A batch; or of a flow without marks, one of TIME_SHARES equal shares of its time. */
typedef struct {
    uint32_t number;
    int64_t start; /* by the clock of a first point */
    figures_t figures;
} batch_figures_t;

/* Why packets are unknown, or were missed, at one vertex. */
typedef struct {
    int64_t late, early; /* by how long its capture began too late, and ended too early */
    uint64_t missed;
} vertex_gaps_t;

typedef struct {
    flow_graph_t graph;
    figures_t total;
    uint64_t bytes;
    bool has_jitter;
    double jitter;

    hop_t *hops; /* in the order of travel */
    unsigned hop_count;
    batch_figures_t *batches;
    unsigned batch_count;
    uint64_t unknown_at_ends; /* of its time, since no two captures start and stop together */
    int64_t period;           /* as observed; 0 if no batch was seen whole */

    /* For the notes. */
    vertex_gaps_t gaps[MAX_VERTICES];
    uint64_t duplicates, counted, undecided, excess, unrecognised;
    uint64_t joined_late;                 /* packets that the first points missed */
    bool order_is_doubtful, cannot_match; /* either leaves the loss unknown */
    bool is_by_stamps; /* the sender's own numbers and timestamps took the place of an earlier point */
    sequence_figures_t sequences;
    const vertex_pair_t *bad_clocks; /* of the two that withhold the delay */
} measurement_t;

/* What became of one packet. */
typedef struct {
    int64_t time_ns, delay; /* at its first vertex, and from there to its last */
    union {
        uint32_t copy;        /* its first */
        uint32_t lost_before; /* once stamps.h has measured it: the packets that are missing just before it */
    };
    uint8_t first, last;
    bool loss_flag : 1, is_selected : 1, is_first : 1, is_lost : 1, is_unknown : 1, is_timed : 1;
    bool is_numbered : 1,
        begins_batch : 1; /* whether it has lost_before, and the packet before it has the other flag */
} fate_t;

static inline void
delays_add(delays_t *delays, int64_t delay)
{
    delays->least = delays->count ? MIN(delays->least, delay) : delay;
    delays->most = delays->count ? MAX(delays->most, delay) : delay;
    delays->total += (double)delay;
    delays->count++;
}

static inline void
figures_add(figures_t *figures, const fate_t *fate)
{
    figures->packets += fate->is_first;
    figures->lost += fate->is_lost;
    figures->unknown += fate->is_unknown;
    if (fate->is_numbered)
        *(fate->begins_batch ? &figures->unknown : &figures->lost) += fate->lost_before;
    if (fate->is_timed)
        delays_add(&figures->delays, fate->delay);
}

static inline bool
delays_are_known(const delays_t *delays)
{
    return delays->count && !delays->is_withheld;
}

#endif
