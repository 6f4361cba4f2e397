/* verdicts.h
 * What measurement says of a single observation, for the fields of its frame.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_VERDICTS_H
#define IFIT_MEASURE_METRICS_VERDICTS_H

#include "plugin/base/pdu.h"

typedef struct {
    bool is_lost;   /* this is the last copy of a lost packet */
    bool has_delay; /* since its first copy */
    int64_t delay;
} copy_verdict_t;

/* The first pass can go only by earlier frames. Later passes measure the whole flow once, and keep that with the
 * results. OBSERVATION may be NO_OBSERVATION. */
copy_verdict_t verdict_of(const frame_t *frame, uint32_t observation);

#endif
