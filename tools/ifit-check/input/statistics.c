/* statistics.c
 * What an interface's statistics prove.
 *
 * A count of drops that is too high or too widely spread only makes packets unknown. But a window that is too wide
 * makes them lost, so the start and end times count only if all else in the file agrees with them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/input/statistics.h"

#define US_PER_SECOND 1000000
#define NO_TIME       INT64_MIN

static int64_t
in_nanoseconds(uint64_t units, uint64_t per_second)
{
    return (int64_t)MIN(units / per_second, LATEST_SECOND) * NS_PER_SECOND +
           (int64_t)((double)(units % per_second) * NS_PER_SECOND / (double)per_second);
}

/* The format asks for the interface's units, but dumpcap writes microseconds. The frames show which it is. */
static int64_t
time_of(const file_interface_t *interface, uint64_t units)
{
    if (units == NOT_GIVEN || units == 0 || interval_is_empty(interface->file->times))
        return NO_TIME;
    const wtapng_if_descr_mandatory_t *header = wtap_block_get_mandatory_data(interface->description);
    int64_t by_format = in_nanoseconds(units, MAX(header->time_units_per_second, 1));
    int64_t by_dumpcap = in_nanoseconds(units, US_PER_SECOND);
    int64_t frames = interface->file->times.first;

    return ABS(by_format - frames) <= ABS(by_dumpcap - frames) ? by_format : by_dumpcap;
}

static uint64_t
or_else(uint64_t value, uint64_t other)
{
    return value == NOT_GIVEN ? other : value;
}

/* How many packets should have been written; or NOT_GIVEN. */
static uint64_t
wanted_by(const counters_t *counters)
{
    return or_else(counters->accepted, counters->received);
}

static uint64_t
drops_in(const counters_t *counters)
{
    uint64_t counted =
        MIN(or_else(counters->interface_drops, 0), UINT32_MAX) + MIN(or_else(counters->system_drops, 0), UINT32_MAX);
    uint64_t wanted = or_else(wanted_by(counters), 0);

    return MAX(counted, wanted - MIN(wanted, counters->delivered));
}

static const counters_t *
final_counters(const file_interface_t *interface)
{
    return &g_array_index(interface->counters, counters_t, interface->counters->len - 1);
}

/* From the start to the end, as far as they are given. */
static interval_t
stated_times(const file_interface_t *interface)
{
    interval_t times = { NO_TIME, NO_TIME };

    for (unsigned i = 0; i < interface->counters->len; i++) {
        const counters_t *counters = &g_array_index(interface->counters, counters_t, i);

        times.first = MAX(times.first, time_of(interface, counters->start));
        times.last = MAX(times.last, time_of(interface, counters->end));
    }
    return times;
}

/* Frames may have the times of an adapter's clock, or may have been shifted. */
static bool
clocks_agree(const file_interface_t *interface)
{
    interval_t stated = stated_times(interface);

    return (stated.first == NO_TIME || stated.first - CAPTURE_MARGIN <= interface->times.first) &&
           (stated.last == NO_TIME || stated.last + CAPTURE_MARGIN >= interface->times.last);
}

/* A file from which frames were taken out, or to which some were added, may still have the statistics. */
static bool
frames_agree(const file_interface_t *interface, bool is_of_ring)
{
    const counters_t *counters = final_counters(interface);
    uint64_t wanted = wanted_by(counters);

    if (counters->delivered != NOT_GIVEN)
        return interface->frames == counters->delivered;
    if (wanted != NOT_GIVEN)
        return interface->frames <= wanted && wanted - interface->frames <= drops_in(counters);
    return !is_of_ring; /* whose start may be that of a file that is gone */
}

interval_t
statistics_window(const file_interface_t *interface, bool is_of_ring)
{
    if (interface->counters->len == 0 || interface->file->sections > 1 || !clocks_agree(interface) ||
        !frames_agree(interface, is_of_ring))
        return INTERVAL_EMPTY;
    interval_t stated = stated_times(interface);
    interval_t window = interface->times;

    if (stated.first != NO_TIME)
        window.first = MIN(window.first, stated.first + CAPTURE_MARGIN);
    /* A program that drops packets has fallen behind, and nothing tells how far. */
    if (stated.last != NO_TIME && drops_in(final_counters(interface)) == 0)
        window.last = MAX(window.last, stated.last - CAPTURE_MARGIN);
    return window;
}

/* Counters run from the start of the capture. In a ring they do so across files if the start stays the same. */
void
statistics_drops(const file_interface_t *interface, last_count_t *last, GArray *drops)
{
    bool has_clock = !interval_is_empty(interface->file->times) && clocks_agree(interface);

    for (unsigned i = 0; i < interface->counters->len; i++) {
        const counters_t *counters = &g_array_index(interface->counters, counters_t, i);
        uint64_t total = drops_in(counters);
        int64_t time = MAX(time_of(interface, counters->time), time_of(interface, counters->end));
        bool is_timed = has_clock && time >= interface->file->times.first;
        bool goes_on =
            total >= last->drops && (i > 0 || (counters->start != NOT_GIVEN && counters->start == last->start));
        drops_t added = { { has_clock ? last->time : INT64_MIN, is_timed ? time : INT64_MAX },
                          total - (goes_on ? last->drops : 0) };

        if (interface->counters->len == 1)
            added.count -= MIN(added.count, interface->frame_drops);
        added.times.first = MIN(added.times.first, added.times.last);
        if (added.count)
            g_array_append_val(drops, added);
        *last = (last_count_t){ or_else(counters->start, i > 0 ? last->start : NOT_GIVEN), total,
                                is_timed ? time : last->time };
    }
}
