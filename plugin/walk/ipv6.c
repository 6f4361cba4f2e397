/* ipv6.c
 * Steps through IPv6 extension headers (RFC 8200) to their options and SRH TLVs (RFC 8754).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/walk/ipv6.h"

#include "plugin/base/ip.h"
#include "plugin/decode/ioam_option.h"
#include "plugin/walk/heuristics.h"

#define OPTION_PAD1  0
#define OPTION_PADN  1
#define SRH_TLV_PADN 4

static void
walk_options(pdu_t *pdu, const ipv6_header_t *header, int first, heuristic_list_t list, ipv6_readers_t readers)
{
    tlv_reader_t reader = tlv_reader(pdu->tvb, &ipv6_option_format, first, header->end);
    ipv6_option_info_t info = { .pdu = pdu, .readers = readers };
    int padding = list == LIST_SRH_TLV ? SRH_TLV_PADN : OPTION_PADN;

    while (tlv_next(&reader, &info.tlv)) {
        if (info.tlv.type != OPTION_PAD1 && info.tlv.type != padding && info.tlv.type != TLV_UNREAD)
            heuristics_try(list, pdu, &info);
    }
}

static void
note_packet(const pdu_t *pdu)
{
    packet_facts_t *packet = &pdu->frame->packet;
    tvbuff_t *tvb = pdu->kind == PDU_IPV6 ? pdu->tvb : pdu->outer;

    if (pdu->quoted || packet->ipv6 || !tvb || ip_version_at(tvb, 0) != 6)
        return;
    packet->ipv6 = tvb;
    packet->is_cut |= ipv6_skim(tvb, 0).payload >= (int)tvb_captured_length(tvb);
}

/* First of all, because a Path Segment may say which path the options belong to. It is never a destination. */
static void
offer_last_entry(pdu_t *pdu)
{
    for (ipv6_header_t header = { .next = pdu_header_type(pdu->kind) }; ipv6_next_header(pdu->tvb, &header);) {
        int end = srh_tlvs_offset(pdu->tvb, &header);
        int entry = end - IPV6_SIZE;

        if (!end)
            continue;
        if (end <= header.end && tvb_bytes_exist(pdu->tvb, entry, IPV6_SIZE) &&
            header.offset + SRH_SEGMENTS_OFFSET + tvb_get_uint8(pdu->tvb, header.offset + SRH_LEFT_OFFSET) * IPV6_SIZE <
                entry)
            heuristics_try(
                LIST_SRH, pdu,
                &(ipv6_option_info_t){
                    .pdu = pdu,
                    .tlv = { .length = IPV6_SIZE, .value = entry, .end = end, .span = { entry, IPV6_SIZE } } });
        return;
    }
}

void
ipv6_walk(pdu_t *pdu)
{
    note_packet(pdu);
    if (pdu->kind == PDU_IPV6)
        return;
    offer_last_entry(pdu);
    for (ipv6_header_t header = { .next = pdu_header_type(pdu->kind) }; ipv6_next_header(pdu->tvb, &header);) {
        int options = header.offset + IPV6_OPTIONS_OFFSET;
        int tlvs = srh_tlvs_offset(pdu->tvb, &header);

        if (header.type == PROTO_HOP_BY_HOP)
            walk_options(pdu, &header, options, LIST_IPV6_OPTION, READ_BY_EVERY_HOP);
        else if (header.type == PROTO_DESTINATION)
            walk_options(pdu, &header, options, LIST_IPV6_OPTION,
                         header.next == PROTO_ROUTING ? READ_BY_EVERY_ENDPOINT : READ_BY_DESTINATION);
        else if (tlvs)
            walk_options(pdu, &header, tlvs, LIST_SRH_TLV, READ_BY_EVERY_ENDPOINT);
    }
}

/* Behind a Fragment or Authentication header the IPv6 header is not at hand, and the frame's addresses serve. */
ip_address_t
ipv6_source(const pdu_t *pdu)
{
    if (!pdu->outer)
        return ip_address_from(&pdu->frame->pinfo->net_src);
    return ip_address_read(pdu->outer, IPV6_SOURCE_OFFSET, IPV6_SIZE);
}

ip_address_t
ipv6_final_destination(const pdu_t *pdu)
{
    if (!pdu->outer)
        return ip_address_from(&pdu->frame->pinfo->net_dst);
    return ipv6_destination_of(pdu->outer);
}
