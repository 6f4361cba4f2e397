/* sequences.h
 * Loss and reordering from the sequence numbers that a flow's packets carry.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_SEQUENCES_H
#define IFIT_MEASURE_METRICS_SEQUENCES_H

#include "plugin/measure/match/points.h"

typedef struct {
    uint64_t number;
    int64_t time_ns;
    const capture_point_t *point; /* NULL for a number that was only used up, as by a later fragment */
    uint32_t owner;               /* the caller's */
    bool is_late;                 /* set while measuring */
    uint32_t lost_before;         /* the same */
} sequenced_t;

typedef struct {
    bool is_known;
    uint64_t lost, reordered;
    uint64_t unknown;  /* missing while one of the points was not capturing */
    uint64_t repeated; /* numbers that came again */
    bool has_jump;     /* the sender has restarted, or several share the flow */
} sequence_figures_t;

/* PACKETS are those at the flow's last points, and are sorted anew. The numbers wrap after BITS bits. */
sequence_figures_t sequences_measure(GArray *packets, unsigned bits);

#endif
