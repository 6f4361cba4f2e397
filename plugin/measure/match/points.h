/* points.h
 * Capture points (the observation points of RFC 7011), and when each was capturing. A point is a link: an interface of
 * the file, together with what tells apart the links on it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_POINTS_H
#define IFIT_MEASURE_MATCH_POINTS_H

#include "plugin/measure/match/interfaces.h"

/* The links beyond this many share one point, at which nothing is measured. */
#define MAX_POINTS 4096

typedef struct capture_point {
    const char *name;
    uint16_t number;
    bool is_mirror;                 /* its frames come through a tunnel */
    capture_interface_t *interface; /* NULL for the links beyond the limit */
    struct link_end *ends[2];       /* or NULL */
} capture_point_t;

void points_register(void);

/* Call it for every frame of the first pass: a frame of any kind shows that its link was being captured. */
void points_take_frame(const frame_t *frame);

/* Where the frame was captured. The first pass makes the point if need be. */
const capture_point_t *point_of(frame_t *frame);

const capture_point_t *point_at(unsigned number);
unsigned points_count(void);

static inline bool
point_is_one_link(const capture_point_t *point)
{
    return point->number < MAX_POINTS;
}

/* From when to when the point is known to have been capturing, by its own clock. */
interval_t point_window(const capture_point_t *point);

/* For how much of those times its interface has a gap. */
int64_t point_gap_time(const capture_point_t *point, interval_t times);

/* Whether its interface has a gap, or says that it dropped packets, at any of those times. */
bool point_has_gap(const capture_point_t *point, interval_t times);
uint64_t point_drops(const capture_point_t *point, interval_t times);

/* The time of the first frame. */
int64_t capture_start(void);

/* How many frames the first pass has seen, and whether it is over. */
uint32_t capture_frames(void);
bool capture_is_read(void);

#endif
