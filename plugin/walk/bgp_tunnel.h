/* bgp_tunnel.h
 * The walker of BGP's Tunnel Encapsulation attribute.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_WALK_BGP_TUNNEL_H
#define IFIT_WALK_BGP_TUNNEL_H

#include "plugin/base/address.h"
#include "plugin/base/tlv.h"
#include "plugin/decode/message.h"

#define BGP_REVERSE_SEGMENT_LIST 131

typedef struct {
    message_t *message;
    path_attrs_t *attrs;
    tlv_t tlv;
    int parent;           /* offset of the tunnel TLV */
    bool in_sr_policy;    /* that tunnel is of the SR Policy type */
    segment_list_t *list; /* the list that holds the TLV, or NULL */
} bgp_subtlv_info_t;

void bgp_walk_tunnels(message_t *message, path_attrs_t *attrs, const tlv_t *attribute);

/* Walks the sub-TLV as a segment list. */
segment_list_t *bgp_walk_segment_list(const bgp_subtlv_info_t *info, bool reverse);

/* Steps through a list's sub-TLVs again. */
tlv_reader_t bgp_segment_reader(tvbuff_t *tvb, const tlv_t *list);

/* The label or the SRv6 SID that a segment sub-TLV ends in. False if it is no segment. */
bool bgp_read_segment(tvbuff_t *tvb, const tlv_t *segment, uint32_t *label, ip_address_t *sid);

#endif
