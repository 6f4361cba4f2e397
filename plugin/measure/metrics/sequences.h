/* sequences.h
 * Loss, reordering and delay from the sequence numbers and timestamps that a flow's sender puts in its packets. The
 * sender then stands in for a point before the first.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_SEQUENCES_H
#define IFIT_MEASURE_METRICS_SEQUENCES_H

#include "plugin/measure/metrics/figures.h"

/* What the sender has put in one packet. */
typedef struct sender_stamp {
    uint64_t sequence;
    int64_t age; /* of its timestamp, when it was captured */
    bool has_sequence, has_age;
} sender_stamp_t;

typedef struct {
    sender_stamp_t (*stamp_of)(const observation_t *observation);
    unsigned sequence_bits;  /* after which the numbers wrap */
    wmem_array_t *used_up;   /* uint32_t: numbers of packets that are not counted, such as later fragments; or NULL */
    bool counts_with_points; /* it is used even where points can be compared */
} sender_t;

/* Adds what the sender tells to the singletons, whose outcomes have been decided. */
void sequences_apply(measurement_t *measurement, const sender_t *sender);

#endif
