/* statistics.h
 * What an interface's statistics prove: when it was capturing, and what it dropped.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CHECK_INPUT_STATISTICS_H
#define IFIT_CHECK_INPUT_STATISTICS_H

#include "tools/ifit-check/input/reader.h"

/* Packets wait in the kernel before they are written, and those that wait at the stop are never written. With dumpcap
 * that is up to a quarter of a second. */
#define CAPTURE_MARGIN NS_PER_SECOND

typedef struct {
    interval_t times;
    uint64_t count;
} drops_t;

/* What the files of a ring hand on to each other. */
typedef struct {
    uint64_t start; /* as in counters_t */
    uint64_t drops;
    int64_t time;
} last_count_t;

#define NO_LAST_COUNT ((last_count_t){ NOT_GIVEN, 0, INT64_MIN })

/* Appends to DROPS, of drops_t. */
void statistics_drops(const file_interface_t *interface, last_count_t *last, GArray *drops);

/* When it was surely capturing; empty if its statistics do not prove that. */
interval_t statistics_window(const file_interface_t *interface, bool is_of_ring);

#endif
