/* link_layer.h
 * What tells apart the links that one capture interface sees.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_BASE_LINK_LAYER_H
#define IFIT_BASE_LINK_LAYER_H

#include "plugin/base/address.h"

typedef enum {
    LINK_UNTOLD, /* a link type without addresses */
    LINK_ETHERNET,
    LINK_COOKED /* Linux's "any" interface */
} link_kind_t;

typedef enum {
    MIRROR_NONE,
    MIRROR_ERSPAN,
    MIRROR_GRE,
    MIRROR_VXLAN,
    MIRROR_FRAGMENT /* a later fragment, which does not show its tunnel */
} mirror_kind_t;

/* The tunnel in which a frame came. Free of padding, so it can be part of a map key.
 * GRE and VXLAN also carry real traffic, which may be captured on several links and in both directions. So the link
 * that the tunnel came by is kept, and each pair is sorted. */
typedef struct {
    mirror_kind_t kind;
    uint32_t id; /* the session, key or VNI */
    ip_address_t ends[2];
    uint64_t outer_addresses[2];
    uint32_t outer_vlans, outer_number;
    uint64_t is_outer_outgoing;
} mirror_t;

typedef struct {
    link_kind_t kind;
    uint64_t sender, receiver; /* link addresses; 0 for none */
    uint32_t vlans;            /* 12 bits for each tag, the innermost lowest */
    uint32_t number;           /* Linux's interface index */
    bool outgoing;
    mirror_t mirror; /* if there is one, the members above are of the frame inside it */
    ip_address_t mirror_source;
    unsigned ethertype; /* of what follows, or 0 */
    int payload;        /* its offset into the frame */
} link_layer_t;

/* Reads the frame's first octets. It runs for every frame, and does not throw. */
void link_layer_read(const packet_info *pinfo, tvbuff_t *tvb, link_layer_t *link);

/* Such as "02:00:00:00:00:01 - 02:00:00:00:00:02, VLAN 10". */
const char *link_layer_text(wmem_allocator_t *scope, const link_layer_t *link);

#endif
