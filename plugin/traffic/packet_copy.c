/* packet_copy.c
 * Digests what does not change on a packet's way: not labels, TTLs, traffic classes, extension headers
 * or checksums, but addresses, identification and the first octets of the payload.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/traffic/packet_copy.h"

#include <wiretap/wtap.h>

#include "plugin/base/address.h"
#include "plugin/base/clock.h"
#include "plugin/base/ip.h"
#include "plugin/base/map.h"

/* Enough for a TCP header or a UDP probe's counter, and few enough for short snap lengths. */
#define PAYLOAD_DIGESTED 32
#define NON_IP_DIGESTED  40
#define MAX_TUNNEL_DEPTH 4

#define IPV4_IDENTIFICATION_OFFSET 4
#define TCP_CHECKSUM_OFFSET        16
#define UDP_CHECKSUM_OFFSET        6
#define CHECKSUM_SIZE              2

bool
capture_has_points(const packet_info *pinfo)
{
    return pinfo->rec->rec_type == REC_TYPE_PACKET && (pinfo->rec->presence_flags & WTAP_HAS_INTERFACE_ID);
}

uint32_t
capture_point(const packet_info *pinfo)
{
    return capture_has_points(pinfo) ? pinfo->rec->rec_header.packet_header.interface_id : 0;
}

/* A sender's capture shows the checksum before the network card fills it in, so that is left out. */
static uint64_t
digest_payload(uint64_t digest, tvbuff_t *tvb, int offset, int end, uint8_t protocol)
{
    uint8_t bytes[NON_IP_DIGESTED] = { 0 };
    int length = MIN(end, (int)tvb_captured_length(tvb)) - offset;

    if (length > 0)
        tvb_memcpy(tvb, bytes, offset, (size_t)length);
    if (protocol == IP_PROTO_TCP || protocol == IP_PROTO_UDP)
        memset(&bytes[protocol == IP_PROTO_TCP ? TCP_CHECKSUM_OFFSET : UDP_CHECKSUM_OFFSET], 0, CHECKSUM_SIZE);
    return hash_bytes(digest, bytes, sizeof bytes);
}

static uint64_t
digest_header(uint64_t digest, tvbuff_t *tvb, int offset, const ip_outline_t *ip)
{
    const uint8_t *source = tvb_get_ptr(tvb, ip->source, 2 * ip->address_size);

    digest = hash_mix(digest, (uint64_t)(ip->end - ip->payload) << CHAR_BIT | ip->protocol);
    if (ip->address_size == IPV4_SIZE)
        return hash_bytes(hash_mix(digest, tvb_get_ntohl(tvb, offset + IPV4_IDENTIFICATION_OFFSET)), source,
                          2 * (size_t)IPV4_SIZE);
    /* An IPv6 destination changes from segment to segment, and compressed SIDs hide the final one. */
    return hash_bytes(digest, source, IPV6_SIZE);
}

static uint64_t
digest_packet(uint64_t digest, tvbuff_t *tvb, int offset)
{
    for (int depth = 1, version; (version = ip_version_at(tvb, offset)); depth++) {
        ip_outline_t ip = version == 4 ? ipv4_skim(tvb, offset) : ipv6_skim(tvb, offset);

        digest = digest_header(digest, tvb, offset, &ip);
        offset = ip.payload;
        if ((ip.protocol != IP_PROTO_IPIP && ip.protocol != IP_PROTO_IPV6) || depth == MAX_TUNNEL_DEPTH)
            return digest_payload(digest, tvb, offset, MIN(ip.end, offset + PAYLOAD_DIGESTED), ip.protocol);
    }
    return digest_payload(digest, tvb, offset, offset + NON_IP_DIGESTED, IP_PROTO_NONE);
}

packet_copy_t
packet_copy_of(const packet_view_t *packet, uint32_t token)
{
    return (packet_copy_t){
        digest_packet(packet->tag, packet->tvb, packet->offset),
        frame_time(packet->pinfo),
        capture_point(packet->pinfo),
        token,
    };
}
