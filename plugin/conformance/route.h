/* route.h
 * Finds the paths that a packet's Path Segment or SRv6 SIDs fit. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CONFORMANCE_ROUTE_H
#define IFIT_CONFORMANCE_ROUTE_H

#include "plugin/base/pdu.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/path_state.h"

/* The first of their entries, or NULL. The packet's facts then say whether the match is firm. */
const index_entry_t *packet_route(frame_t *frame);

/* The state that withdrew the last path with the packet's SIDs, or NULL. */
const path_state_t *packet_route_released_by(const frame_t *frame);

#endif
