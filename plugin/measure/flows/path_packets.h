/* path_packets.h
 * Counts the different packets of a path, from the observations of whichever flows they were logged for.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_FLOWS_PATH_PACKETS_H
#define IFIT_MEASURE_FLOWS_PATH_PACKETS_H

#include "plugin/measure/match/population.h"

/* For a packet that is tied to a path and has no telemetry to be logged for. First pass. Returns its observation. */
uint32_t observe_unmeasured(const packet_view_t *packet);

typedef struct {
    uint32_t observation;
    const flow_t *marked; /* its marked flow, or NULL */
} path_packet_t;

/* PACKETS is an array of path_packet_t. A packet may have its mark at one point and none at the next. Those of the
 * marked flows that IS_LEFT_OUT names are not counted, and EXCESS is added. */
uint64_t count_path_packets(wmem_allocator_t *scope, wmem_array_t *packets, const excess_t *excess,
                            bool (*is_left_out)(const flow_t *marked, const void *data), const void *data);

#endif
