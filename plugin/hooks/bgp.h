/* bgp.h
 * The BGP and BMP walkers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_HOOKS_BGP_H
#define IFIT_HOOKS_BGP_H

#include "plugin/paths/message.h"

#define BGP_REVERSE_SEGMENT_LIST 131

typedef struct {
    message_t *message;
    description_t *description;
    tlv_t tlv;
    int parent;           /* offset of the tunnel TLV */
    bool in_sr_policy;    /* that tunnel is of the SR Policy type */
    segment_list_t *list; /* the list that holds the TLV, or NULL */
} bgp_offer_t;

/* Whether a message begins here, rather than the middle of one. */
bool bgp_is_message(tvbuff_t *tvb);

void bgp_walk(site_t *site);

/* Walks the offered TLV as a segment list. */
segment_list_t *bgp_walk_segment_list(const bgp_offer_t *offer, bool reverse);

/* The last segment and depth of a list are all that the walk keeps; this steps through it again. */
tlv_reader_t bgp_segment_reader(tvbuff_t *tvb, const tlv_t *list);

/* The label or the SRv6 SID that a segment sub-TLV ends in. False if it is no segment. */
bool bgp_read_segment(tvbuff_t *tvb, const tlv_t *segment, uint32_t *label, ip_address_t *sid);

/* Fills in the monitored peer of a BGP message inside BMP. False if the message is none to follow. */
bool bmp_describe(tvbuff_t *bmp, message_t *message);

/* The length of the BMP message at OFFSET, but at most LIMIT. */
int bmp_length(tvbuff_t *tvb, int offset, int limit);

/* Whether this BMP message begins or ends a session. */
bool bmp_is_event(tvbuff_t *tvb);
void bmp_walk(site_t *site);

#endif
