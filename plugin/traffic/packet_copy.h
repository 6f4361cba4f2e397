/* packet_copy.h
 * A packet as one capture point saw it, reduced to what finds its copy at another.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TRAFFIC_PACKET_COPY_H
#define IFIT_TRAFFIC_PACKET_COPY_H

#include "plugin/compat.h"

/* A packet that is being dissected. */
typedef struct {
    packet_info *pinfo;
    tvbuff_t *tvb;
    int offset;   /* of its IP header, or of whatever else lies under its labels */
    uint32_t tag; /* its label or FlowMonID, since one packet may be counted for several */
} packet_view_t;

typedef struct {
    uint64_t digest;
    int64_t time;
    uint32_t point; /* the capture interface */
    uint32_t token; /* the caller's */
} packet_copy_t;

/* False for a file format that cannot have a second interface. */
bool capture_has_points(const packet_info *pinfo);
uint32_t capture_point(const packet_info *pinfo);

packet_copy_t packet_copy_of(const packet_view_t *packet, uint32_t token);

#endif
