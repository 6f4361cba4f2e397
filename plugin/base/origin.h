/* origin.h
 * Where something that is known of the network came from: a frame of some file, or a section of the plan.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_ORIGIN_H
#define IFIT_BASE_ORIGIN_H

#include "plugin/compat.h"

/* Zeroed, it stands for nothing. */
typedef struct {
    uint32_t file;       /* results_file_number() when the frame was read */
    uint32_t frame;      /* 0 for none */
    int64_t time_ns;     /* of the frame */
    const char *section; /* or NULL */
} origin_t;

origin_t origin_of_frame(const packet_info *pinfo);

/* The frame's number if it is in the file that is being read, and otherwise 0. Only then can a field link to it. */
uint32_t origin_frame(const origin_t *origin);

/* Such as "frame 12". */
const char *origin_text(wmem_allocator_t *scope, const origin_t *origin);

#endif
