/* timestamps.c
 * Tells the format of an IOAM namespace's timestamps, by the epoch of the seconds and the largest fraction.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/flows/timestamps.h"

#include "plugin/base/clock.h"
#include "plugin/base/digest_map.h"

#define NTP_SECONDS_IN_1970 2208988800U
#define AUTOMATIC           TIMESTAMP_FORMATS

typedef struct {
    uint64_t namespace;
    timestamp_format_t format; /* the first that every timestamp so far fits */
} namespace_clock_t;

static int preferred = AUTOMATIC;
static digest_map_t *clocks;

void
timestamps_register(module_t *preferences)
{
    static const enum_val_t choices[] = {
        { "auto", "Automatic", AUTOMATIC },
        { "posix", "POSIX (microseconds)", TIMESTAMPS_POSIX },
        { "ptp", "PTP (nanoseconds)", TIMESTAMPS_PTP },
        { "ntp", "NTP", TIMESTAMPS_NTP },
        { NULL, NULL, 0 },
    };

    prefs_register_enum_preference(preferences, "ioam_timestamps", "IOAM timestamp format",
                                   "The format of the timestamps in IOAM traces, which a packet does not name.",
                                   &preferred, choices, false);
    clocks = digest_map_new();
}

static timestamp_format_t
first_that_fits(const trace_node_t *node)
{
    if (node->fraction == NOT_FILLED)
        return TIMESTAMPS_POSIX;
    if (node->fraction >= NS_PER_SECOND || (node->seconds != NOT_FILLED && node->seconds >= NTP_SECONDS_IN_1970))
        return TIMESTAMPS_NTP;
    return node->fraction >= NS_PER_SECOND / NS_PER_US ? TIMESTAMPS_PTP : TIMESTAMPS_POSIX;
}

void
timestamps_learn(uint32_t namespace, const ioam_trace_t *trace)
{
    namespace_clock_t *known = digest_map_get(clocks, namespace, sizeof *known);

    for (unsigned i = 0; i < trace->count; i++)
        known->format = MAX(known->format, first_that_fits(&trace->nodes[i]));
}

timestamp_format_t
timestamp_format(uint32_t namespace)
{
    const namespace_clock_t *known = digest_map_find(clocks, namespace);

    if (preferred != AUTOMATIC)
        return (timestamp_format_t)preferred;
    return known ? known->format : TIMESTAMPS_POSIX;
}
