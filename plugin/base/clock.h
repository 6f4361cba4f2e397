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

#endif
