/* copies.h
 * Copies, and groups of them. A group holds all the copies of one packet, of identical packets, or of one range of a
 * TCP connection's sequence space.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_COPIES_H
#define IFIT_MEASURE_MATCH_COPIES_H

#include "plugin/measure/match/doubt.h"
#include "plugin/measure/match/log.h"

/* An observation in a group. A TCP segment has one for each range that it covers. */
typedef struct copy {
    const observation_t *observation;
    struct copy *next;          /* of the same packet, at a later vertex */
    doubt_kind_t doubt;         /* that it is of the same packet as the one before */
    doubt_kind_t doubt_if_last; /* of what became of the packet, unless a later vertex has it */
    unsigned vertex;
    bool is_later_range; /* of its segment */
    bool is_twin;        /* it came together with an earlier one, and may be its duplicate */
    bool is_among_twins; /* of a burst whose copies cannot be told from its twins */
    bool has_previous;   /* it is some copy's next */
    bool is_exact;       /* and is surely of the same packet, not just of an identical one */
} copy_t;

/* Copies that lie side by side. */
typedef struct {
    copy_t *copies;
    unsigned count;
} copy_run_t;

typedef struct {
    copy_run_t all;
    bool is_range;  /* of sequence space */
    bool is_unique; /* it is of a single packet; the matcher works that out */
} group_t;

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare */
#define FOR_EACH_COPY(copy, run) for (copy_t *copy = (run).copies; copy < (run).copies + (run).count; copy++)
#define FOR_EACH_GROUP(group, groups)                                                                                  \
    for (group_t *group = (group_t *)(void *)(groups)->data;                                                           \
         group && group < (group_t *)(void *)(groups)->data + (groups)->len; group++)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef enum {
    MARKS_COMPARED,
    MARKS_IGNORED /* a packet may have its mark at one point and none at the next */
} mark_use_t;

/* For qsort(), on copies: by vertex, and then by time. */
int compare_copies(const void *a, const void *b);

static inline int64_t
copy_time(const copy_t *copy)
{
    return copy->observation->time_ns;
}

/* Of a group that is sorted in that way. */
copy_run_t run_at(const group_t *group, uint64_t vertex);

/* The mean time between a run's copies; 0 if it has but one. */
int64_t run_spacing(copy_run_t run);

#endif
