/* ipv6.c
 * Steps through IPv6 extension headers (RFC 8200) to their options and SRH TLVs (RFC 8754).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/hooks/ipv6.h"

#include "plugin/hooks/heuristics.h"

#define OPTIONS_OFFSET 2
#define OPTION_PAD1    0
#define OPTION_PADN    1
#define SRH_TLV_PADN   4

static const tlv_format_t option_format = { .type_size = 1, .length_size = 1, .has_pad1 = true };

static void
offer_options(site_t *site, const ipv6_header_t *header, int first, heuristic_list_t list, ipv6_readers_t readers)
{
    tlv_reader_t reader = { site->tvb, &option_format, first, header->end };
    ipv6_offer_t offer = { .site = site, .readers = readers };
    int padding = list == LIST_SRH_TLV ? SRH_TLV_PADN : OPTION_PADN;

    while (tlv_next(&reader, &offer.tlv)) {
        if (offer.tlv.type != OPTION_PAD1 && offer.tlv.type != padding && offer.tlv.type != TLV_UNREAD)
            heuristics_offer(list, site, &offer);
    }
}

void
ipv6_walk(site_t *site, uint8_t first)
{
    for (ipv6_header_t header = { .next = first }; ipv6_next_header(site->tvb, &header);) {
        int options = header.offset + OPTIONS_OFFSET;
        int tlvs = srh_tlvs_offset(site->tvb, &header);

        if (header.type == IP_PROTO_HOPOPTS)
            offer_options(site, &header, options, LIST_IPV6_OPTION, READ_BY_EVERY_HOP);
        else if (header.type == IP_PROTO_DSTOPTS)
            offer_options(site, &header, options, LIST_IPV6_OPTION,
                          header.next == IP_PROTO_ROUTING ? READ_BY_EVERY_ENDPOINT : READ_BY_DESTINATION);
        else if (tlvs)
            offer_options(site, &header, tlvs, LIST_SRH_TLV, READ_BY_EVERY_ENDPOINT);
    }
}

int
ipv6_walk_end(tvbuff_t *tvb, int offset, uint8_t first)
{
    ipv6_header_t header = { .next = first, .end = offset };

    while (ipv6_next_header(tvb, &header))
        continue;
    return header.end;
}

/* Behind a Fragment or Authentication header the IPv6 header is not at hand, and the frame's addresses serve. */
ip_address_t
ipv6_source(const site_t *site)
{
    if (!site->outer)
        return ip_address_from(&site->visit->pinfo->net_src);
    return ip_address_read(site->outer, IPV6_SOURCE_OFFSET, IPV6_SIZE);
}

ip_address_t
ipv6_final_destination(const site_t *site)
{
    if (!site->outer)
        return ip_address_from(&site->visit->pinfo->net_dst);
    return ip_address_read(site->outer, ipv6_skim(site->outer, 0).destination, IPV6_SIZE);
}
