/* signature.c
 * Reads the covered octets of a packet in the order of the wire. So those of a copy that is cut short are the beginning
 * of those of a whole one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/signature.h"

#include <epan/etypes.h>
#include <epan/in_cksum.h>

#include "plugin/base/hash.h"
#include "plugin/base/ip.h"

#define MAX_TUNNEL_DEPTH 6

#define IPV4_CHECKSUM_OFFSET 10
#define IPV4_ID_OFFSET       4
#define IPV4_MORE_AND_OFFSET 0x3FFFU /* without Don't Fragment, which a router may clear */
#define IPV4_MULTICAST       0xE0U
#define IPV4_CLASS_MASK      0xF0U
#define IPV6_MULTICAST       0xFFU

#define PORTS_SIZE 4

#define TCP_HEADER_SIZE  20
#define TCP_NUMBERS_SIZE 8 /* sequence and acknowledgement */
#define TCP_FLAGS_OFFSET 12
#define TCP_WINDOW_END   16
#define TCP_LENGTH_SHIFT 12
#define TCP_FLAGS_MASK   0x3FU /* without those of ECN */
#define TCP_FIN          0x01U
#define TCP_SYN          0x02U

#define TCP_OPTION_END        0
#define TCP_OPTION_NOP        1
#define TCP_OPTION_TIMESTAMPS 8
#define TCP_TIMESTAMP_END     6 /* of the sender's own value */

#define SCTP_CHECKSUM_OFFSET 8
#define SCTP_CHECKSUM_SIZE   4
#define CONTROL_WORD_SIZE    4
#define FRAME_CHECK_SIZE     4

/* What follows a payload that is not IP may be padding or a frame check sequence, which not every capture has. */
#define NON_IP_COVERED 40

#define NO_END (INT_MAX / 2)

typedef struct {
    tvbuff_t *tvb;
    signature_t *signature;
    int offset, end; /* of what is left of the packet */
    int captured;
    bool is_cut, is_in_fragment;
    hasher_t digest, connection;
} signature_cursor_t;

static void
cover(signature_cursor_t *cursor, const void *bytes, size_t length)
{
    signature_t *signature = cursor->signature;

    if (cursor->is_cut)
        return;
    if (signature->covered < HEAD_SIZE)
        memcpy(&signature->head[signature->covered], bytes, MIN(length, HEAD_SIZE - signature->covered));
    signature->covered += (uint32_t)length;
    hasher_add(&cursor->digest, bytes, length);
}

static void
cover_number(signature_cursor_t *cursor, uint16_t number)
{
    cover(cursor, &number, sizeof number);
}

/* Whether the packet has SIZE more octets, and they were captured. */
static bool
has(signature_cursor_t *cursor, int size)
{
    int end = cursor->offset + size;

    cursor->is_cut |= MIN(end, cursor->end) > MAX(cursor->captured, cursor->offset);
    return end <= cursor->end && !cursor->is_cut;
}

/* Covers SIZE octets at OFFSET into the current header, as far as the packet and the capture have them. */
static const uint8_t *
take(signature_cursor_t *cursor, int offset, int size)
{
    int start = cursor->offset + offset;
    int length = MIN(start + size, MIN(cursor->end, cursor->captured)) - start;
    const uint8_t *bytes = length > 0 ? tvb_get_ptr(cursor->tvb, start, length) : NULL;

    if (bytes)
        cover(cursor, bytes, (size_t)length);
    return has(cursor, offset + size) ? bytes : NULL;
}

/* The same for what all packets of a TCP connection have in common. */
static void
take_name(signature_cursor_t *cursor, int offset, int size)
{
    const uint8_t *bytes = take(cursor, offset, size);

    if (bytes)
        hasher_add(&cursor->connection, bytes, (size_t)size);
}

static unsigned
peek_number(const signature_cursor_t *cursor, int offset)
{
    offset += cursor->offset;
    return offset + 2 <= MIN(cursor->end, cursor->captured) ? tvb_get_ntohs(cursor->tvb, offset) : 0;
}

/* A packet that is yet to be segmented may declare no length. One that is longer than its frame was cut by a mirror,
 * which may have put a frame check sequence after it. */
static void
enter_packet(signature_cursor_t *cursor, const ip_outline_t *ip, bool has_length)
{
    int frame_end = (int)tvb_reported_length(cursor->tvb);

    cursor->end = MIN(cursor->end, has_length ? ip->end : frame_end);
    if (cursor->end > frame_end)
        cursor->captured = MIN(cursor->captured, frame_end - FRAME_CHECK_SIZE);
    cursor->offset = ip->payload;
}

/* A mirror that cuts a packet leaves its checksum right. A sender may have left that to its network card. */
static bool
has_damaged_length(const signature_cursor_t *cursor, int start, const ip_outline_t *ip)
{
    return ip->end > (int)tvb_reported_length(cursor->tvb) && ip->payload <= cursor->captured &&
           peek_number(cursor, IPV4_CHECKSUM_OFFSET) && ip_checksum_tvb(cursor->tvb, start, ip->payload - start) != 0;
}

/* Each of these takes one header, and returns the protocol that follows it. */

static uint8_t
take_ipv4(signature_cursor_t *cursor, bool is_outermost)
{
    int start = cursor->offset;

    take(cursor, IPV4_ID_OFFSET, 2);
    if (!has(cursor, IPV4_HEADER_SIZE))
        return PROTO_NONE;

    ip_outline_t ip = ipv4_skim(cursor->tvb, start);
    unsigned fragment = peek_number(cursor, IPV4_FRAGMENT_OFFSET) & IPV4_MORE_AND_OFFSET;

    cover_number(cursor, (uint16_t)fragment);
    take_name(cursor, ip.source - start, 2 * IPV4_SIZE);
    cover(cursor, &ip.protocol, sizeof ip.protocol);
    if (is_outermost)
        cursor->signature->is_multicast =
            (tvb_get_uint8(cursor->tvb, ip.destination) & IPV4_CLASS_MASK) == IPV4_MULTICAST;
    ip.payload = MAX(ip.payload, start + IPV4_HEADER_SIZE);
    enter_packet(cursor, &ip, ip.end > start && !has_damaged_length(cursor, start, &ip));
    cursor->is_in_fragment |= fragment != 0;
    return fragment & IPV4_FRAGMENT_POSITION ? PROTO_NONE : ip.protocol;
}

static uint8_t
take_ipv6(signature_cursor_t *cursor, bool is_outermost, bool is_routed)
{
    int start = cursor->offset;

    take_name(cursor, IPV6_SOURCE_OFFSET, is_routed ? IPV6_SIZE : 2 * IPV6_SIZE);
    if (!has(cursor, IPV6_HEADER_SIZE))
        return PROTO_NONE;

    ip_outline_t ip = ipv6_skim(cursor->tvb, start);

    if (is_outermost)
        cursor->signature->is_multicast = tvb_get_uint8(cursor->tvb, ip.destination) == IPV6_MULTICAST;
    enter_packet(cursor, &ip, ip.end > start + IPV6_HEADER_SIZE);
    if (ipv6_is_extension(ip.protocol) && !has(cursor, 2))
        return PROTO_NONE;
    cover(cursor, &ip.protocol, sizeof ip.protocol);
    return ip.protocol;
}

static uint8_t
protocol_of(unsigned ethertype)
{
    if (ethertype == ETHERTYPE_ETHBRIDGE)
        return PROTO_ETHERNET;
    return ethertype == ETHERTYPE_IP ? PROTO_IPV4 : ethertype == ETHERTYPE_IPv6 ? PROTO_IPV6 : PROTO_NONE;
}

static uint8_t
take_ethernet(signature_cursor_t *cursor)
{
    int size = ETHERNET_SIZE;

    while (ethertype_is_vlan(peek_number(cursor, size - 2)))
        size += VLAN_TAG_SIZE;

    uint8_t next = protocol_of(peek_number(cursor, size - 2));

    take_name(cursor, 0, size);
    cursor->offset += size;
    return next;
}

static uint8_t
take_gre(signature_cursor_t *cursor)
{
    if (!has(cursor, sizeof(uint32_t)))
        return PROTO_NONE;

    gre_header_t gre = gre_skim(cursor->tvb, cursor->offset);

    take_name(cursor, 2, 2);
    if (gre.key)
        take_name(cursor, gre.key - cursor->offset, sizeof(uint32_t));
    cursor->offset = gre.payload;
    return protocol_of(gre.ethertype);
}

static uint8_t
take_udp(signature_cursor_t *cursor)
{
    bool is_vxlan = peek_number(cursor, 2) == VXLAN_PORT;

    take_name(cursor, 0, PORTS_SIZE);
    if (is_vxlan)
        take_name(cursor, UDP_HEADER_SIZE + VXLAN_VNI_OFFSET, VXLAN_VNI_SIZE);
    else
        take(cursor, PORTS_SIZE, 2);
    cursor->offset += UDP_HEADER_SIZE + (is_vxlan ? VXLAN_SIZE : 0);
    return is_vxlan ? PROTO_ETHERNET : PROTO_NONE;
}

/* 0 if there is none. */
static uint32_t
find_tcp_timestamp(const uint8_t *options, int length)
{
    for (int at = 0; at + TCP_TIMESTAMP_END <= length && options[at] != TCP_OPTION_END;
         at += options[at] == TCP_OPTION_NOP ? 1 : MAX(options[at + 1], 2)) {
        if (options[at] == TCP_OPTION_TIMESTAMPS)
            return pntoh32(&options[at + 2]);
    }
    return 0;
}

static void
take_tcp_options(signature_cursor_t *cursor, int header_size)
{
    int start = cursor->offset + TCP_HEADER_SIZE;
    int length = MIN(cursor->offset + header_size, MIN(cursor->end, cursor->captured)) - start;

    if (length <= 0)
        return;

    const uint8_t *options = tvb_get_ptr(cursor->tvb, start, length);

    cursor->signature->tcp_options = cursor->signature->space.length ? find_tcp_timestamp(options, length)
                                                                     : (uint32_t)hash_of(options, (size_t)length);
}

static uint8_t
take_tcp(signature_cursor_t *cursor)
{
    take_name(cursor, 0, PORTS_SIZE);
    take(cursor, PORTS_SIZE, TCP_NUMBERS_SIZE);
    if (!has(cursor, TCP_WINDOW_END))
        return PROTO_NONE;

    unsigned flags = peek_number(cursor, TCP_FLAGS_OFFSET);
    int header_size = MAX((int)(flags >> TCP_LENGTH_SHIFT) * (int)sizeof(uint32_t), TCP_HEADER_SIZE);
    int data = cursor->end - cursor->offset - header_size;

    cover_number(cursor, flags & TCP_FLAGS_MASK);
    take(cursor, TCP_FLAGS_OFFSET + 2, 2);
    if (data >= 0 && !cursor->is_in_fragment)
        cursor->signature->space =
            (sequence_space_t){ hasher_digest(&cursor->connection),
                                tvb_get_ntohl(cursor->tvb, cursor->offset + PORTS_SIZE),
                                (uint32_t)data + ((flags & TCP_SYN) != 0) + ((flags & TCP_FIN) != 0) };
    take_tcp_options(cursor, header_size);
    cursor->offset += header_size;
    return PROTO_NONE;
}

static uint8_t
take_header(signature_cursor_t *cursor, uint8_t protocol, bool is_outermost, bool is_routed)
{
    switch (protocol) {
    case PROTO_IPV4:
        return take_ipv4(cursor, is_outermost);
    case PROTO_IPV6:
        return take_ipv6(cursor, is_outermost, is_routed);
    case PROTO_ETHERNET:
        return take_ethernet(cursor);
    case PROTO_GRE:
        return take_gre(cursor);
    case PROTO_UDP:
        return take_udp(cursor);
    case PROTO_TCP:
        return take_tcp(cursor);
    case PROTO_SCTP:
        take(cursor, 0, SCTP_CHECKSUM_OFFSET);
        cursor->offset += SCTP_CHECKSUM_OFFSET + SCTP_CHECKSUM_SIZE;
        return PROTO_NONE;
    default:
        return PROTO_NONE;
    }
}

/* Nothing says what lies under a label stack, so its first four bits are taken for a version (RFC 4928). */
static uint8_t
first_protocol(signature_cursor_t *cursor)
{
    unsigned version = peek_number(cursor, 0) >> 12;

    if (version == 4 || version == 6)
        return version == 4 ? PROTO_IPV4 : PROTO_IPV6;
    for (int skipped = version == 0 ? CONTROL_WORD_SIZE : 0; skipped >= 0; skipped -= CONTROL_WORD_SIZE) {
        unsigned ethertype = peek_number(cursor, skipped + ETHERNET_SIZE - 2);

        if (protocol_of(ethertype) != PROTO_NONE || ethertype_is_vlan(ethertype)) {
            take(cursor, 0, skipped);
            cursor->offset += skipped;
            return PROTO_ETHERNET;
        }
    }
    /* A copy that is cut this short may have been read otherwise where it is whole. */
    has(cursor, MIN((int)tvb_reported_length(cursor->tvb) - cursor->offset, CONTROL_WORD_SIZE + ETHERNET_SIZE));
    return PROTO_NONE;
}

/* The lengths in the headers change with extension headers and options, but that of the payload does not. */
static void
take_payload(signature_cursor_t *cursor)
{
    signature_t *signature = cursor->signature;
    bool has_headers = !cursor->is_cut;

    if (cursor->end == NO_END)
        cursor->end = MIN(cursor->offset + NON_IP_COVERED, (int)tvb_reported_length(cursor->tvb));
    else
        cover_number(cursor, (uint16_t)(cursor->end - cursor->offset));
    signature->digest.headers = hasher_digest(&cursor->digest);
    cursor->digest = hasher_new();
    take(cursor, 0, MAX(cursor->end - cursor->offset, 0));
    signature->digest.payload = hasher_digest(&cursor->digest);
    signature->captured = !cursor->is_cut ? CAPTURED_WHOLE : has_headers ? CAPTURED_HEADERS : CAPTURED_LESS;
}

signature_t
packet_signature(const packet_view_t *packet)
{
    signature_t signature = { 0 };
    signature_cursor_t cursor = { .tvb = packet->tvb,
                                  .signature = &signature,
                                  .offset = packet->offset,
                                  .end = NO_END,
                                  .captured = (int)tvb_captured_length(packet->tvb),
                                  .digest = hasher_new(),
                                  .connection = hasher_new() };
    uint8_t protocol = first_protocol(&cursor);

    for (int depth = 0; depth < MAX_TUNNEL_DEPTH && protocol != PROTO_NONE && !cursor.is_cut; depth++)
        protocol = take_header(&cursor, protocol, depth == 0, depth == 0 && !packet->stack);
    take_payload(&cursor);
    return signature;
}
