/* verdicts.h
 * The capture's own logs, of marked packets and of Path Segments, and what they say of a single copy.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_VERDICTS_H
#define IFIT_MEASURE_METRICS_VERDICTS_H

#include "plugin/base/pdu.h"
#include "plugin/measure/match/copies.h"

typedef enum {
    LOG_MARKS,
    LOG_PATH_SEGMENTS,
    LOG_COUNT
} log_kind_t;

typedef struct {
    bool is_lost;   /* this is the last copy of a lost packet */
    bool has_delay; /* since its first copy */
    int64_t delay;
} copy_verdict_t;

void verdicts_register(void);

/* It lasts as long as the capture file. */
copy_log_t *capture_log(log_kind_t kind);

/* The first pass can go only by earlier frames. Later passes measure the whole flow, once. */
copy_verdict_t verdict_of(const frame_t *frame, log_kind_t kind, uint32_t number);

#endif
