/* clock.h
 * Times, which are nanoseconds throughout the plugin.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_CLOCK_H
#define IFIT_BASE_CLOCK_H

#include "plugin/compat.h"

#define NS_PER_US     INT64_C(1000)
#define NS_PER_MS     INT64_C(1000000)
#define NS_PER_SECOND INT64_C(1000000000)
#define LATEST_SECOND INT64_C(0xFFFFFFFF)

/* The frame's timestamp, kept in a range where differences cannot overflow. */
static inline int64_t
frame_time(const packet_info *pinfo)
{
    int64_t seconds = pinfo->abs_ts.secs;

    return CLAMP(seconds, 0, LATEST_SECOND) * NS_PER_SECOND + pinfo->abs_ts.nsecs;
}

static inline double
in_seconds(int64_t nanoseconds)
{
    return (double)nanoseconds / NS_PER_SECOND;
}

/* From one time to another, both included. */
typedef struct {
    int64_t first, last;
} interval_t;

#define INTERVAL_EMPTY  ((interval_t){ INT64_MAX, INT64_MIN })
#define INTERVAL_ALWAYS ((interval_t){ INT64_MIN, INT64_MAX })

static inline void
interval_extend(interval_t *interval, int64_t time_ns)
{
    interval->first = MIN(interval->first, time_ns);
    interval->last = MAX(interval->last, time_ns);
}

static inline bool
interval_is_empty(interval_t interval)
{
    return interval.first > interval.last;
}

static inline bool
interval_covers(interval_t outer, interval_t inner)
{
    return outer.first <= inner.first && inner.last <= outer.last;
}

static inline bool
intervals_overlap(interval_t a, interval_t b)
{
    return a.first <= b.last && b.first <= a.last;
}

static inline interval_t
interval_union(interval_t a, interval_t b)
{
    return (interval_t){ MIN(a.first, b.first), MAX(a.last, b.last) };
}

static inline interval_t
instant(int64_t time_ns)
{
    return (interval_t){ time_ns, time_ns };
}

/* None of these takes an empty interval. */
static inline interval_t
interval_widen(interval_t interval, int64_t margin)
{
    return (interval_t){ interval.first - margin, interval.last + margin };
}

/* From the least sum of a value of each to the greatest. */
static inline interval_t
interval_add(interval_t a, interval_t b)
{
    return (interval_t){ a.first + b.first, a.last + b.last };
}

static inline int64_t
interval_length(interval_t interval)
{
    return interval.last - interval.first;
}

static inline int64_t
interval_middle(interval_t interval)
{
    return interval.first / 2 + interval.last / 2;
}

/* A delay outside this range is taken for a difference between two clocks. */
#define MAX_DELAY (10 * NS_PER_SECOND)

static inline bool
delay_is_credible(int64_t delay)
{
    return delay >= 0 && delay <= MAX_DELAY;
}

#endif
