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
    LINK_COOKED, /* Linux's "any" interface */
    LINK_ERSPAN
} link_kind_t;

typedef struct {
    link_kind_t kind;
    uint64_t sender, receiver; /* link addresses; 0 for none */
    uint32_t vlans;            /* 12 bits for each tag, the innermost lowest */
    uint32_t number;           /* Linux's interface index, or the ERSPAN session */
    bool outgoing;
    ip_address_t mirror; /* the switch that sent the ERSPAN copy */
    unsigned ethertype;  /* of what follows, or 0 */
    int payload;         /* its offset into the frame */
} link_layer_t;

/* Reads the frame's first octets. It runs for every frame, and does not throw. */
void link_layer_read(const packet_info *pinfo, tvbuff_t *tvb, link_layer_t *link);

/* Such as "02:00:00:00:00:01 - 02:00:00:00:00:02, VLAN 10". */
const char *link_layer_text(wmem_allocator_t *scope, const link_layer_t *link);

#endif
