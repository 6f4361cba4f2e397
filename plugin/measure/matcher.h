/* matcher.h
 * Finds the copies of a packet at other capture points, in whatever order the frames come.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCHER_H
#define IFIT_MEASURE_MATCHER_H

#include "plugin/measure/sighting.h"

#define MATCH_WINDOW       (10 * NS_PER_SECOND)
#define MAX_CAPTURE_POINTS 8 /* for one packet, path or flow */

typedef struct matcher matcher_t;

typedef struct {
    unsigned count;
    sighting_t *copies[MAX_CAPTURE_POINTS]; /* one for each other point; they last until the next call */
    sighting_t *kept;                       /* the sighting itself */
    bool missed;                            /* there is none, but a copy may have been seen and forgotten */
} matches_t;

/* The matcher and all it keeps go with SCOPE. */
matcher_t *matcher_new(wmem_allocator_t *scope);

matches_t matcher_add(matcher_t *matcher, const sighting_t *sighting);

#endif
