/* meter.c
 * Counts, loss and delay of one path or flow between capture points. Which point is upstream is told
 * from the timestamps of the packets that both saw.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/traffic/meter.h"

/* The packets seen at both a point and one listed before it. Delays are from that one to this, so may be negative. */
typedef struct {
    uint64_t matched, timed;
    int64_t lead; /* how many reached the other point first, less how many reached this one first */
    int64_t min_delay, max_delay;
    double total_delay;
} pair_t;

typedef struct point {
    uint32_t interface;
    unsigned index;
    uint64_t packets, bytes;
    uint64_t missed; /* packets that came too far out of order to be matched */
    pair_t *pairs;   /* by the other point's index */
    struct point *next;
} point_t;

static point_t *
find_point(const meter_t *meter, uint32_t interface)
{
    point_t *point = meter->points;

    while (point && point->interface != interface)
        point = point->next;
    return point;
}

void
meter_count(meter_t *meter, wmem_allocator_t *scope, uint32_t interface, uint32_t bytes)
{
    point_t *point = find_point(meter, interface);
    unsigned count = meter->points ? meter->points->index + 1 : 0;

    if (!point && count == MAX_CAPTURE_POINTS)
        return;
    if (!point) {
        point = wmem_new(scope, point_t);
        *point = (point_t){ .interface = interface, .index = count, .next = meter->points };
        point->pairs = wmem_alloc0_array(scope, pair_t, count);
        meter->points = point;
    }
    point->packets++;
    point->bytes += bytes;
}

static pair_t *
pair_of(const point_t *a, const point_t *b)
{
    return a->index > b->index ? &a->pairs[b->index] : &b->pairs[a->index];
}

static void
add_to_pair(pair_t *pair, int64_t delay, bool timed)
{
    pair->matched++;
    pair->lead += (delay > 0) - (delay < 0);
    if (!timed)
        return;
    pair->min_delay = pair->timed ? MIN(pair->min_delay, delay) : delay;
    pair->max_delay = pair->timed ? MAX(pair->max_delay, delay) : delay;
    pair->total_delay += (double)delay;
    pair->timed++;
}

void
meter_match(meter_t *meter, const packet_copy_t *packet_copy, const matches_t *matches, bool timed)
{
    point_t *here = find_point(meter, packet_copy->point);

    if (!here)
        return;
    here->missed += matches->missed;
    for (unsigned i = 0; i < matches->count; i++) {
        const packet_copy_t *copy = matches->copies[i];
        const point_t *there = copy->token == packet_copy->token ? find_point(meter, copy->point) : NULL;
        int64_t delay = packet_copy->time - copy->time;

        if (there)
            add_to_pair(pair_of(here, there), here->index > there->index ? delay : -delay, timed);
    }
}

/* With equal timestamps, the point that saw more is upstream. */
static bool
precedes(const point_t *a, const point_t *b)
{
    const pair_t *pair = a == b ? NULL : pair_of(a, b);

    if (!pair || !pair->matched)
        return false;
    if (pair->lead != 0)
        return (pair->lead > 0) == (a->index < b->index);
    return a->packets != b->packets ? a->packets > b->packets : a->index < b->index;
}

static unsigned
count_downstream(const meter_t *meter, const point_t *point)
{
    unsigned count = 0;

    for (const point_t *other = meter->points; other; other = other->next)
        count += precedes(point, other);
    return count;
}

static const point_t *
find_upstream(const meter_t *meter)
{
    const point_t *best = meter->points;

    for (const point_t *point = best->next; point; point = point->next) {
        int more = (int)count_downstream(meter, point) - (int)count_downstream(meter, best);

        if (more > 0 || (more == 0 && point->packets >= best->packets))
            best = point;
    }
    return best;
}

static const point_t *
find_last(const meter_t *meter, const point_t *upstream)
{
    const point_t *last = NULL;

    for (const point_t *point = meter->points; point; point = point->next) {
        if (precedes(upstream, point) && (!last || precedes(last, point)))
            last = point;
    }
    return last;
}

static void
read_between(const point_t *upstream, const point_t *last, reading_t *reading)
{
    const pair_t *pair = pair_of(upstream, last);
    bool forward = upstream->index < last->index;
    uint64_t arrived_unmatched = MIN(upstream->missed + last->missed, last->packets - pair->matched);

    reading->has_loss = true;
    reading->lost = upstream->packets - MIN(upstream->packets, pair->matched + arrived_unmatched);
    reading->has_delay = pair->timed > 0;
    if (!reading->has_delay)
        return;
    reading->min_delay = forward ? pair->min_delay : -pair->max_delay;
    reading->max_delay = forward ? pair->max_delay : -pair->min_delay;
    reading->mean_delay = (int64_t)((forward ? pair->total_delay : -pair->total_delay) / (double)pair->timed);
}

reading_t
meter_read(const meter_t *meter, bool by_counts)
{
    if (!meter->points)
        return (reading_t){ 0 };

    const point_t *upstream = find_upstream(meter);
    const point_t *last = find_last(meter, upstream);
    reading_t reading = { .packets = upstream->packets, .bytes = upstream->bytes, .points = meter->points->index + 1 };

    if (last) {
        read_between(upstream, last, &reading);
    } else if (by_counts && reading.points > 1) {
        reading.has_loss = true;
        for (const point_t *point = meter->points; point; point = point->next)
            reading.lost = MAX(reading.lost, upstream->packets - MIN(upstream->packets, point->packets));
    }
    return reading;
}
