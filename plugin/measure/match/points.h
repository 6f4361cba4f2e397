/* points.h
 * Capture points, and when each was capturing. A point is a link: an interface of the file, together with what tells
 * apart the links on it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_MATCH_POINTS_H
#define IFIT_MEASURE_MATCH_POINTS_H

#include "plugin/base/clock.h"
#include "plugin/base/pdu.h"

/* The links beyond this many share one point, at which nothing is measured. */
#define MAX_POINTS 4096

typedef struct capture_point {
    uint64_t digest;
    const char *name;
    uint16_t number;
    struct capture_interface *interface;
    struct link_end *ends[2]; /* or NULL */
} capture_point_t;

void points_register(void);

/* Gives an interface another name than its file does. If that ends in ", ", its own name follows. */
void points_name_interface(uint32_t id, const char *name);

/* Call it for every frame of the first pass: a frame of any kind shows that its link was being captured. */
void points_take_frame(const frame_t *frame);

/* Where the frame was captured. The first pass makes the point if need be. */
const capture_point_t *point_of(frame_t *frame);

const capture_point_t *point_at(unsigned number);

static inline bool
point_is_one_link(const capture_point_t *point)
{
    return point->number < MAX_POINTS;
}

/* From the first frame to the last that shows the point to be capturing, by its own clock. */
interval_t point_window(const capture_point_t *point);

/* The time of the file's first frame. */
int64_t capture_start(void);

/* How many frames the first pass has seen, and whether it is over. */
uint32_t capture_frames(void);
bool capture_is_read(void);

#endif
