/* population.h
 * The observations that are measured together: a flow's, or those of one of the paths that share a label.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_POPULATION_H
#define IFIT_MEASURE_MATCH_POPULATION_H

#include "plugin/measure/match/copies.h"

typedef struct {
    const flow_t *flow;
    GPtrArray *observations; /* const observation_t *, in the order of the log */

    /* Of a labelled flow. */
    const label_use_t *label; /* NULL for the packets whose path stays ambiguous */
    destination_t last_sid;   /* at the path's first points */
} population_t;

/* An array of population_t, which lasts until SCOPE is emptied or the log grows. A marked or IOAM flow has one. */
GArray *populations_of(wmem_allocator_t *scope, const flow_t *flow);

/* What a copy says of whose it is. */
typedef struct {
    const void *path; /* NULL if it does not say */
    destination_t last_sid;
} claim_t;

typedef struct {
    const observation_t *observation;
    claim_t claim;
} claimed_copy_t;

typedef struct {
    claim_t claim;
    GPtrArray *observations;
} claimed_copies_t;

/* Sorts COPIES, which are in the order of the log, into an array of claimed_copies_t. A packet is known best where it
 * enters: further on, its last SID may be popped or swapped, and its mark removed. */
GArray *sort_by_claim(wmem_allocator_t *scope, const GArray *copies);

#endif
