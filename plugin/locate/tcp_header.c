/* tcp_header.c
 * Reads a frame's TCP header.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/locate/tcp_header.h"

#define TCP_SEQUENCE_OFFSET 4
#define TCP_ACK_OFFSET      8
#define TCP_WORDS_SHIFT     12
#define TCP_FIN             0x01U
#define TCP_SYN             0x02U
#define TCP_RST             0x04U
#define TCP_ACK             0x10U

static bool
is_captured(tvbuff_t *tvb, int offset)
{
    return offset >= 0 && offset + TCP_FLAGS_OFFSET + (int)sizeof(uint16_t) <= (int)tvb_captured_length(tvb);
}

static int
header_size(unsigned flags)
{
    return (int)((flags >> TCP_WORDS_SHIFT) * sizeof(uint32_t));
}

tcp_header_t
tcp_header_after_link(const frame_t *frame)
{
    const packet_info *pinfo = frame->pinfo;
    tvbuff_t *tvb = frame->tvb;
    unsigned ethertype = frame->link.ethertype;
    int version = ip_version_at(tvb, frame->link.payload);

    if (version == 0 || ethertype != (version == 4 ? ETHERTYPE_IP : ETHERTYPE_IPv6))
        return (tcp_header_t){ 0 };
    ip_outline_t ip = (version == 4 ? ipv4_skim : ipv6_skim)(tvb, frame->link.payload);

    if (ip.protocol != PROTO_TCP || !is_captured(tvb, ip.payload) ||
        tvb_get_ntohl(tvb, ip.payload) != (pinfo->srcport << 16 | pinfo->destport))
        return (tcp_header_t){ 0 };
    int length = ip.end - ip.payload - header_size(tvb_get_ntohs(tvb, ip.payload + TCP_FLAGS_OFFSET));

    /* With segmentation offload, the IP header may give no length. */
    if (length < 0 || ip.end > (int)tvb_reported_length(tvb))
        return (tcp_header_t){ 0 };
    return (tcp_header_t){ tvb_get_ds_tvb(tvb), tvb_raw_offset(tvb) + ip.payload, (uint32_t)length };
}

bool
tcp_header_read(const tcp_header_t *header, tcp_segment_t *segment)
{
    if (!header->source || !is_captured(header->source, header->offset))
        return false;
    unsigned flags = tvb_get_ntohs(header->source, header->offset + TCP_FLAGS_OFFSET);

    *segment = (tcp_segment_t){
        .source = header->source,
        .payload = header->offset + header_size(flags),
        .sequence = tvb_get_ntohl(header->source, header->offset + TCP_SEQUENCE_OFFSET),
        .length = header->data_length,
        .acknowledged = tvb_get_ntohl(header->source, header->offset + TCP_ACK_OFFSET),
        .has_ack = flags & TCP_ACK,
        .fin = flags & TCP_FIN,
        .reset = flags & TCP_RST,
        .syn = flags & TCP_SYN,
    };
    return true;
}
