/* ip.c
 * The little of IPv4 (RFC 791) and IPv6 (RFC 8200, RFC 8754) that the plugin reads for itself.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/ip.h"

#include <epan/in_cksum.h>

#include "plugin/base/address.h"

#define VERSION_SHIFT 4

#define IPV4_IHL_MASK        0x0F
#define IPV4_LENGTH_OFFSET   2
#define IPV4_PROTOCOL_OFFSET 9
#define IPV4_SOURCE_OFFSET   12

#define IPV6_LENGTH_OFFSET 4
#define EXTENSION_UNIT     8

#define ROUTING_TYPE_OFFSET   2
#define ROUTING_TYPE_SRH      4
#define SRH_LAST_ENTRY_OFFSET 4

/* After an IPv6 packet in a frame there is room for Ethernet's padding and checksum at most. */
#define MAX_TRAILER 10

#define GRE_HAS_CHECKSUM 0x80000000U
#define GRE_HAS_KEY      0x20000000U
#define GRE_HAS_SEQUENCE 0x10000000U

static bool
is_captured(tvbuff_t *tvb, int offset, int size)
{
    return offset + size <= (int)tvb_captured_length(tvb);
}

bool
ipv6_next_header(tvbuff_t *tvb, ipv6_header_t *header)
{
    uint8_t type = header->next;
    int offset = header->end;

    if (!ipv6_is_extension(type) || !is_captured(tvb, offset, 2))
        return false;
    *header = (ipv6_header_t){ type, tvb_get_uint8(tvb, offset), offset,
                               offset + (tvb_get_uint8(tvb, offset + 1) + 1) * EXTENSION_UNIT };
    return true;
}

int
ipv6_headers_end(tvbuff_t *tvb, int offset, uint8_t first)
{
    ipv6_header_t header = { .next = first, .end = offset };

    while (ipv6_next_header(tvb, &header))
        continue;
    return header.end;
}

int
srh_tlvs_offset(tvbuff_t *tvb, const ipv6_header_t *header)
{
    if (header->type != PROTO_ROUTING || !is_captured(tvb, header->offset, SRH_SEGMENTS_OFFSET) ||
        tvb_get_uint8(tvb, header->offset + ROUTING_TYPE_OFFSET) != ROUTING_TYPE_SRH)
        return 0;
    return header->offset + SRH_SEGMENTS_OFFSET +
           (tvb_get_uint8(tvb, header->offset + SRH_LAST_ENTRY_OFFSET) + 1) * IPV6_SIZE;
}

ip_outline_t
ipv4_skim(tvbuff_t *tvb, int offset)
{
    return (ip_outline_t){
        .source = offset + IPV4_SOURCE_OFFSET,
        .destination = offset + IPV4_SOURCE_OFFSET + IPV4_SIZE,
        .address_size = IPV4_SIZE,
        .payload = offset + (tvb_get_uint8(tvb, offset) & IPV4_IHL_MASK) * (int)sizeof(uint32_t),
        .end = offset + tvb_get_ntohs(tvb, offset + IPV4_LENGTH_OFFSET),
        .protocol = tvb_get_uint8(tvb, offset + IPV4_PROTOCOL_OFFSET),
    };
}

ip_outline_t
ipv6_skim(tvbuff_t *tvb, int offset)
{
    ipv6_header_t header = { .next = tvb_get_uint8(tvb, offset + IPV6_NEXT_OFFSET), .end = offset + IPV6_HEADER_SIZE };
    ip_outline_t outline = {
        .source = offset + IPV6_SOURCE_OFFSET,
        .destination = offset + IPV6_SOURCE_OFFSET + IPV6_SIZE,
        .address_size = IPV6_SIZE,
        .end = header.end + tvb_get_ntohs(tvb, offset + IPV6_LENGTH_OFFSET),
    };

    while (ipv6_next_header(tvb, &header)) {
        if (srh_tlvs_offset(tvb, &header) && is_captured(tvb, header.offset + SRH_SEGMENTS_OFFSET, IPV6_SIZE))
            outline.destination = header.offset + SRH_SEGMENTS_OFFSET;
    }
    outline.payload = header.end;
    outline.protocol = header.next;
    return outline;
}

int
ip_version_at(tvbuff_t *tvb, int offset)
{
    int version = is_captured(tvb, offset, IPV4_HEADER_SIZE) ? tvb_get_uint8(tvb, offset) >> VERSION_SHIFT : 0;

    return version == 4 || (version == 6 && is_captured(tvb, offset, IPV6_HEADER_SIZE)) ? version : 0;
}

bool
ipv6_header_precedes(tvbuff_t *tvb, int offset, uint8_t next)
{
    return offset >= 0 && ip_version_at(tvb, offset) == 6 && tvb_get_uint8(tvb, offset + IPV6_NEXT_OFFSET) == next;
}

bool
ip_length_fits(tvbuff_t *tvb, int offset)
{
    int first = is_captured(tvb, offset, IPV6_NEXT_OFFSET) ? tvb_get_uint8(tvb, offset) : 0;
    int room = (int)tvb_reported_length(tvb) - offset;

    if (first >> VERSION_SHIFT == 6) {
        room -= IPV6_HEADER_SIZE + tvb_get_ntohs(tvb, offset + IPV6_LENGTH_OFFSET);
        return room >= 0 && room <= MAX_TRAILER;
    }
    int length = first >> VERSION_SHIFT == 4 ? tvb_get_ntohs(tvb, offset + IPV4_LENGTH_OFFSET) : 0;

    return (first & IPV4_IHL_MASK) * (int)sizeof(uint32_t) >= IPV4_HEADER_SIZE && length >= IPV4_HEADER_SIZE &&
           length <= room && room <= MAX(length, IPV6_HEADER_SIZE) + MAX_TRAILER;
}

bool
ip_header_is_valid(tvbuff_t *tvb, int offset)
{
    int version = ip_version_at(tvb, offset);

    if (!version)
        return false;

    ip_outline_t outline = version == 4 ? ipv4_skim(tvb, offset) : ipv6_skim(tvb, offset);
    int trailer = (int)tvb_reported_length(tvb) - outline.end;
    int header_size = outline.payload - offset;

    if (trailer < 0 || outline.payload > outline.end)
        return false;
    if (version == 6)
        return trailer <= MAX_TRAILER;
    return header_size >= IPV4_HEADER_SIZE && is_captured(tvb, offset, header_size) &&
           ip_checksum_tvb(tvb, offset, header_size) == 0;
}

gre_header_t
gre_skim(tvbuff_t *tvb, int offset)
{
    uint32_t word = is_captured(tvb, offset, sizeof word) ? tvb_get_ntohl(tvb, offset) : 0;
    int key = offset + (word & GRE_HAS_CHECKSUM ? 2 : 1) * (int)sizeof word;
    int words = ((word & GRE_HAS_KEY) != 0) + ((word & GRE_HAS_SEQUENCE) != 0);

    return (gre_header_t){ word & UINT16_MAX, word & GRE_HAS_SEQUENCE, word & GRE_HAS_KEY ? key : 0,
                           key + words * (int)sizeof word };
}

ip_address_t
ipv6_destination_of(tvbuff_t *tvb)
{
    return ip_version_at(tvb, 0) == 6 ? ip_address_read(tvb, ipv6_skim(tvb, 0).destination, IPV6_SIZE)
                                      : (ip_address_t){ 0 };
}
