/* tcp_ranges.h
 * Groups TCP segments by their sequence space, since offloading and a lowered MSS change where segments begin and end.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_TCP_RANGES_H
#define IFIT_MEASURE_MATCH_TCP_RANGES_H

#include "plugin/measure/match/copies.h"

/* Appends to GROUPS, with copies from SCOPE. The segments of a connection whose sequence numbers do not count octets,
 * such as a traffic generator's, go to OTHERS instead. */
void group_by_tcp_range(wmem_allocator_t *scope, const GPtrArray *segments, mark_use_t marks, GArray *groups,
                        GPtrArray *others);

#endif
