/* progress.h
 * How far a packet has come on its way. This orders capture points whose clocks do not agree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_PROGRESS_H
#define IFIT_MEASURE_MATCH_PROGRESS_H

#include "plugin/measure/match/packet_view.h"

/* A stack's depth and the TTLs of its top three labels; or the hop limit and the segments left. */
typedef uint32_t progress_t;

progress_t packet_progress(const packet_view_t *packet);

/* 1 if a copy with progress A is upstream of one with B, -1 if it is downstream, and 0 if they do not tell. */
int progress_order(progress_t a, progress_t b);

#endif
