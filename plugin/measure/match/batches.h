/* batches.h
 * Sorts marked packets into batches by one clock (RFC 9341 section 3.1), and compares their length with a period.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_MATCH_BATCHES_H
#define IFIT_MEASURE_MATCH_BATCHES_H

#include "plugin/base/clock.h"

/* The L flag alternates, so a batch's follows from its index. */
typedef struct {
    interval_t *batches; /* each ends with its last packet before the next began */
    uint32_t count, capacity;
    int64_t steady_since; /* in the newest batch: since when no silence could have hidden a batch */
    int64_t longest_run;  /* the longest such stretch in it */
    int64_t ended_run;    /* and in the batch before it */
    bool first_flag;
} batch_list_t;

/* What signalling says of a flow's batches. */
typedef struct {
    int64_t period; /* 0 if unknown */
    int64_t from;   /* batches that began before this are not held to it */
} expectation_t;

/* Returns the index of the packet's batch. */
uint32_t batch_list_add(batch_list_t *list, wmem_allocator_t *scope, int64_t time_ns, bool loss_flag,
                        const expectation_t *expected);

/* The batch with that flag which is nearest to TIME_NS. It may be one before the first or one after the last. */
int64_t batch_list_nearest(const batch_list_t *list, int64_t time_ns, bool loss_flag);

static inline bool
batch_flag(const batch_list_t *list, int64_t idx)
{
    return list->first_flag ^ (idx & 1);
}

/* These are about the batch that has just ended. A length is wrong only if it is wrong wherever the true edges lie in
 * the silences around it, and it is right if it is near the period. Often it is neither. */
int64_t ended_batch_length(const batch_list_t *list);
bool ended_batch_is_wrong(const batch_list_t *list, int64_t period);
bool ended_batch_is_right(const batch_list_t *list, int64_t period);

/* Whether the flag has not changed for several periods of steady traffic. */
bool newest_batch_is_stuck(const batch_list_t *list, int64_t period);

#endif
