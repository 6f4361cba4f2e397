/* bmp.c
 * Reads from BMP (RFC 7854, RFC 8671) whose routes an UPDATE holds, and when a monitored session ends.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/walk/bmp.h"

#include "plugin/decode/bgp_open.h"

#define VERSION              3
#define LENGTH_OFFSET        1
#define TYPE_OFFSET          5
#define PEER_TYPE_OFFSET     6
#define PEER_FLAGS_OFFSET    7
#define DISTINGUISHER_OFFSET 8
#define ADDRESS_OFFSET       16
#define AS_OFFSET            32
#define IDENTIFIER_OFFSET    36
#define PEER_HEADER_END      48

/* A Peer Up goes on with the router's own address, two ports, and the OPEN that the router sent. */
#define SENT_OPEN_OFFSET  68
#define BGP_LENGTH_OFFSET 16

#define PEER_LOC_RIB     3
#define FLAG_IPV6        0x80
#define FLAG_POST_POLICY 0x40
#define FLAG_ADJ_RIB_OUT 0x10

enum {
    BMP_ROUTE_MONITORING = 0,
    BMP_PEER_DOWN = 2,
    BMP_PEER_UP = 3,
    BMP_TERMINATION = 5
};

static bool
read_peer(tvbuff_t *tvb, message_t *message)
{
    if (tvb_captured_length(tvb) < PEER_HEADER_END)
        return false;

    unsigned type = tvb_get_uint8(tvb, PEER_TYPE_OFFSET);
    uint8_t flags = type == PEER_LOC_RIB ? 0 : tvb_get_uint8(tvb, PEER_FLAGS_OFFSET);
    int size = flags & FLAG_IPV6 ? IPV6_SIZE : IPV4_SIZE;

    message->peer.type = type + 1;
    tvb_memcpy(tvb, message->peer.distinguisher, DISTINGUISHER_OFFSET, sizeof message->peer.distinguisher);
    message->peer.address = ip_address_read(tvb, ADDRESS_OFFSET + IPV6_SIZE - size, size);
    message->peer_speaker.as_number = tvb_get_ntohl(tvb, AS_OFFSET);
    message->peer_speaker.identifier = ip_address_read(tvb, IDENTIFIER_OFFSET, IPV4_SIZE);
    if (flags & FLAG_ADJ_RIB_OUT)
        message->view = flags & FLAG_POST_POLICY ? VIEW_OUT_POST_POLICY : VIEW_OUT_PRE_POLICY;
    else
        message->view = type == PEER_LOC_RIB       ? VIEW_LOC_RIB
                        : flags & FLAG_POST_POLICY ? VIEW_POST_POLICY
                                                   : VIEW_PRE_POLICY;
    return true;
}

static void
read_peer_up(pdu_t *pdu, message_t *message)
{
    int size = (int)message->peer.address.length;

    if (tvb_captured_length(pdu->tvb) <= SENT_OPEN_OFFSET)
        return;

    pdu_t inner = { .frame = pdu->frame, .tvb = tvb_new_subset_remaining(pdu->tvb, SENT_OPEN_OFFSET) };
    message_t sent = message_new(&inner, CARRIER_BGP, MESSAGE_OPEN);

    if (sent.span.length < BGP_LENGTH_OFFSET + (int)sizeof(uint16_t))
        return;
    sent.span.length = MIN(sent.span.length, tvb_get_ntohs(inner.tvb, BGP_LENGTH_OFFSET));
    bgp_read_open(&sent);
    message->open.speaker = sent.open.speaker;
    message->local_address = ip_address_read(pdu->tvb, PEER_HEADER_END + IPV6_SIZE - size, size);
}

bool
bmp_describe(tvbuff_t *bmp, message_t *message)
{
    if (message->kind != MESSAGE_UPDATE || !read_peer(bmp, message))
        return false;
    message->stateless |= tvb_get_uint8(bmp, TYPE_OFFSET) != BMP_ROUTE_MONITORING;
    return true;
}

bool
bmp_walk(pdu_t *pdu, message_t *message)
{
    tvbuff_t *tvb = pdu->tvb;

    if (tvb_captured_length(tvb) <= TYPE_OFFSET || tvb_get_uint8(tvb, 0) < VERSION ||
        tvb_get_uint8(tvb, 0) > VERSION + 1)
        return false;

    unsigned type = tvb_get_uint8(tvb, TYPE_OFFSET);

    *message = message_new(pdu, CARRIER_BGP, MESSAGE_OTHER);
    message->length = tvb_get_ntohl(tvb, LENGTH_OFFSET);
    message->span.length = MIN(message->span.length, PEER_HEADER_END);
    if (type == BMP_TERMINATION || ((type == BMP_PEER_DOWN || type == BMP_PEER_UP) && read_peer(tvb, message)))
        message->kind = type == BMP_PEER_UP ? MESSAGE_OPEN : MESSAGE_CLOSE;
    if (message->kind == MESSAGE_OPEN)
        read_peer_up(pdu, message);
    return true;
}
