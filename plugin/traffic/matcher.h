/* matcher.h
 * Finds the copies of a packet at other capture points, in whatever order the frames come.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TRAFFIC_MATCHER_H
#define IFIT_TRAFFIC_MATCHER_H

#include "plugin/base/clock.h"
#include "plugin/traffic/packet_copy.h"

#define MATCH_WINDOW       (10 * NS_PER_SECOND)
#define MAX_CAPTURE_POINTS 8 /* for one packet, path or flow */

typedef struct matcher matcher_t;

typedef struct {
    unsigned count;
    packet_copy_t *copies[MAX_CAPTURE_POINTS]; /* one for each other point; they last until the next call */
    packet_copy_t *kept;                       /* the packet_copy itself */
    bool missed;                               /* there is none, but a copy may have been seen and forgotten */
} matches_t;

/* The matcher and all it keeps go with SCOPE. */
matcher_t *matcher_new(wmem_allocator_t *scope);

matches_t matcher_add(matcher_t *matcher, const packet_copy_t *packet_copy);

#endif
