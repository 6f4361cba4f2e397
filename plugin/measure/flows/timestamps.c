/* timestamps.c
 * Tells the format of an IOAM namespace's timestamps, by the epoch of the seconds and the largest fraction.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/flows/timestamps.h"

#include "plugin/base/clock.h"
#include "plugin/base/owner.h"

#define NTP_SECONDS_IN_1970 2208988800U
#define AUTOMATIC           TIMESTAMP_FORMATS

static int preferred = AUTOMATIC;

static void
init_formats(GHashTable **formats, wmem_allocator_t *scope)
{
    *formats = scoped_hash_table_new(scope, NULL, NULL);
}

/* By namespace: the first format that every timestamp so far fits. */
DEFINE_STATE(learned_formats, GHashTable *, OWNER_NETWORK, init_formats)

static timestamp_format_t
learned_format(uint32_t namespace)
{
    return (timestamp_format_t)GPOINTER_TO_UINT(g_hash_table_lookup(*learned_formats(), GUINT_TO_POINTER(namespace)));
}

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
    timestamp_format_t format = learned_format(namespace);

    for (unsigned i = 0; i < trace->count; i++)
        format = MAX(format, first_that_fits(&trace->nodes[i]));
    g_hash_table_insert(*learned_formats(), GUINT_TO_POINTER(namespace), GUINT_TO_POINTER(format));
}

timestamp_format_t
timestamp_format(uint32_t namespace)
{
    return preferred == AUTOMATIC ? learned_format(namespace) : (timestamp_format_t)preferred;
}
