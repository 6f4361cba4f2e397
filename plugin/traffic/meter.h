/* meter.h
 * Counts, loss and delay of one path or flow between capture points.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TRAFFIC_METER_H
#define IFIT_TRAFFIC_METER_H

#include "plugin/traffic/matcher.h"

typedef struct {
    struct point *points;
} meter_t;

typedef struct {
    uint64_t packets, bytes; /* at the upstream point */
    unsigned points;
    bool has_loss, has_delay;
    uint64_t lost;
    int64_t min_delay, mean_delay, max_delay;
} reading_t;

/* Counts a packet at a capture point. */
void meter_count(meter_t *meter, wmem_allocator_t *scope, uint32_t interface, uint32_t bytes);

/* Takes in the matches of PACKET_COPY, which has been counted, with copies that have its token. TIMED: they give a
 * delay.
 */
void meter_match(meter_t *meter, const packet_copy_t *packet_copy, const matches_t *matches, bool timed);

/* Where no packet is found at two points, BY_COUNTS takes the difference of the counts for the loss. */
reading_t meter_read(const meter_t *meter, bool by_counts);

#endif
