/* signature.c
 * Digests what does not change on a packet's way: addresses, identification and payload. Labels, TTLs, traffic classes
 * and extension headers change, and a sender's own capture shows checksums before the network card fills them in.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/match/signature.h"

#include "plugin/base/address.h"
#include "plugin/base/ip.h"
#include "plugin/base/label.h"
#include "plugin/base/old_map.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/label_stack.h"

#define MAX_TUNNEL_DEPTH 6

#define IPV4_FIRST_PART       8 /* up to the TTL */
#define IPV4_LENGTH_OFFSET    2
#define IPV4_FRAGMENT_OFFSET  6
#define IPV4_FRAGMENT_MASK    0x1FFFU
#define IPV6_HOP_LIMIT_OFFSET 7

#define TCP_CHECKSUM_OFFSET  16
#define UDP_CHECKSUM_OFFSET  6
#define SCTP_CHECKSUM_OFFSET 8
#define CHECKSUM_SIZE        2
#define SCTP_CHECKSUM_SIZE   4
#define VXLAN_PORT           4789
#define VXLAN_SIZE           8
#define CONTROL_WORD_SIZE    4

/* What follows a payload that is not IP may be padding or a frame check sequence, which not every capture has. */
#define NON_IP_DIGESTED 40

#define PROGRESS_TTLS 3

typedef struct {
    tvbuff_t *tvb;
    signature_t *signature;
    int offset, end; /* of what is left of the packet */
    int captured;
} signature_cursor_t;

packet_view_t
packet_under_labels(const label_stack_t *stack)
{
    return (packet_view_t){ stack->pdu->frame, stack->pdu->tvb, stack->payload, stack };
}

packet_view_t
packet_around(const pdu_t *extension_headers)
{
    const pdu_t *pdu = extension_headers;

    return (packet_view_t){ pdu->frame, pdu->outer ? pdu->outer : pdu->tvb,
                            pdu->outer || pdu->kind == PDU_IPV6 ? 0 : pdu->length, NULL };
}

static void
add_bytes(signature_t *signature, const void *bytes, size_t length)
{
    size_t kept = MIN(length, (size_t)HEAD_SIZE - signature->head_length);

    memcpy(&signature->head[signature->head_length], bytes, kept);
    signature->head_length += (uint8_t)kept;
    signature->digest = hash_bytes(signature->digest, bytes, length);
}

/* A header takes up one word of the head. */
static void
add_summary(signature_t *signature, uint64_t digest)
{
    add_bytes(signature, &(uint32_t){ (uint32_t)(digest >> 32 ^ digest) }, sizeof(uint32_t));
}

static bool
is_captured(signature_cursor_t *cursor, int end)
{
    cursor->signature->is_cut |= end > cursor->captured && cursor->captured < (int)tvb_reported_length(cursor->tvb);
    return end <= cursor->captured && !cursor->signature->is_cut;
}

/* Adds the next SIZE octets, as far as the packet and the capture have them. */
static void
take(signature_cursor_t *cursor, int size)
{
    int end = MIN(cursor->offset + size, cursor->end);
    int length = MIN(end, cursor->captured) - cursor->offset;

    if (length > 0 && !cursor->signature->is_cut)
        add_bytes(cursor->signature, tvb_get_ptr(cursor->tvb, cursor->offset, length), (size_t)length);
    if (end > cursor->offset)
        is_captured(cursor, end);
    cursor->offset += size;
}

static void
take_around_checksum(signature_cursor_t *cursor, int checksum, int size)
{
    take(cursor, checksum);
    cursor->offset += size;
}

static unsigned
peek_number(signature_cursor_t *cursor, int offset)
{
    offset += cursor->offset;
    return offset + 2 <= MIN(cursor->end, cursor->captured) ? tvb_get_ntohs(cursor->tvb, offset) : 0;
}

/* Each of these takes one header, and returns the protocol that follows it. */
static uint8_t
take_ipv4(signature_cursor_t *cursor)
{
    int start = cursor->offset;

    if (!is_captured(cursor, start + IPV4_FIRST_PART))
        return PROTO_NONE;
    add_summary(cursor->signature, hash_mix(0, tvb_get_ntoh48(cursor->tvb, start + IPV4_LENGTH_OFFSET)));
    if (!is_captured(cursor, start + IPV4_HEADER_SIZE))
        return PROTO_NONE;
    ip_outline_t ip = ipv4_skim(cursor->tvb, start);
    bool is_later_fragment = peek_number(cursor, IPV4_FRAGMENT_OFFSET) & IPV4_FRAGMENT_MASK;

    add_summary(cursor->signature, hash_mix(ip.protocol, tvb_get_ntoh64(cursor->tvb, ip.source)));
    cursor->offset = MAX(ip.payload, start + IPV4_HEADER_SIZE);
    cursor->end = MIN(cursor->end, ip.end);
    return is_later_fragment ? PROTO_NONE : ip.protocol;
}

/* The destination of the header that routers act on changes from segment to segment. */
static uint8_t
take_ipv6(signature_cursor_t *cursor, bool is_routed)
{
    if (!is_captured(cursor, cursor->offset + IPV6_HEADER_SIZE))
        return PROTO_NONE;
    ip_outline_t ip = ipv6_skim(cursor->tvb, cursor->offset);
    int addresses = is_routed ? IPV6_SIZE : 2 * IPV6_SIZE;

    if (ipv6_is_extension(ip.protocol) && !is_captured(cursor, ip.payload + 2))
        return PROTO_NONE;
    add_summary(cursor->signature, hash_bytes((uint64_t)(ip.end - ip.payload) << CHAR_BIT | ip.protocol,
                                              tvb_get_ptr(cursor->tvb, ip.source, addresses), (size_t)addresses));
    cursor->offset = ip.payload;
    cursor->end = MIN(cursor->end, ip.end);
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

    if (cursor->offset + size > cursor->end || !is_captured(cursor, cursor->offset + size))
        return PROTO_NONE;
    add_summary(cursor->signature, hash_bytes(0, tvb_get_ptr(cursor->tvb, cursor->offset, size), (size_t)size));
    cursor->offset += size;
    return next;
}

static uint8_t
take_gre(signature_cursor_t *cursor)
{
    gre_header_t gre = gre_skim(cursor->tvb, cursor->offset);

    is_captured(cursor, gre.payload);
    cursor->offset = gre.payload;
    return protocol_of(gre.ethertype);
}

static uint8_t
take_udp(signature_cursor_t *cursor)
{
    bool is_vxlan = peek_number(cursor, 2) == VXLAN_PORT;

    take_around_checksum(cursor, UDP_CHECKSUM_OFFSET, CHECKSUM_SIZE);
    cursor->offset += is_vxlan ? VXLAN_SIZE : 0;
    return is_vxlan ? PROTO_ETHERNET : PROTO_NONE;
}

static uint8_t
take_header(signature_cursor_t *cursor, uint8_t protocol, bool is_routed)
{
    switch (protocol) {
    case PROTO_IPV4:
        return take_ipv4(cursor);
    case PROTO_IPV6:
        return take_ipv6(cursor, is_routed);
    case PROTO_ETHERNET:
        return take_ethernet(cursor);
    case PROTO_GRE:
        return take_gre(cursor);
    case PROTO_UDP:
        return take_udp(cursor);
    case PROTO_TCP:
        take_around_checksum(cursor, TCP_CHECKSUM_OFFSET, CHECKSUM_SIZE);
        return PROTO_NONE;
    case PROTO_SCTP:
        take_around_checksum(cursor, SCTP_CHECKSUM_OFFSET, SCTP_CHECKSUM_SIZE);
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
            take(cursor, skipped);
            return PROTO_ETHERNET;
        }
    }
    /* A copy that is cut this short may have been read otherwise where it is whole. */
    is_captured(cursor, MIN(cursor->end, cursor->offset + CONTROL_WORD_SIZE + ETHERNET_SIZE));
    return PROTO_NONE;
}

void
packet_signature(const packet_view_t *packet, signature_t *signature)
{
    int frame_end = (int)tvb_reported_length(packet->tvb);
    signature_cursor_t cursor = { packet->tvb, signature, packet->offset, INT_MAX / 2,
                                  (int)tvb_captured_length(packet->tvb) };

    memset(signature, 0, sizeof *signature);
    uint8_t protocol = first_protocol(&cursor);

    for (int depth = 0; depth < MAX_TUNNEL_DEPTH && protocol != PROTO_NONE; depth++)
        protocol = take_header(&cursor, protocol, depth == 0 && !packet->stack);
    if (cursor.end == INT_MAX / 2)
        cursor.end = cursor.offset + NON_IP_DIGESTED;
    cursor.end = MIN(cursor.end, frame_end);
    take(&cursor, MAX(cursor.end - cursor.offset, 0));
    if (!signature->is_cut)
        signature->head_length = HEAD_SIZE;
}

static progress_t
ipv6_progress(tvbuff_t *tvb)
{
    unsigned left = 0;

    if (ip_version_at(tvb, 0) != 6)
        return 0;
    for (ipv6_header_t header = { .next = tvb_get_uint8(tvb, IPV6_NEXT_OFFSET), .end = IPV6_HEADER_SIZE };
         ipv6_next_header(tvb, &header);) {
        if (srh_tlvs_offset(tvb, &header))
            left = tvb_get_uint8(tvb, header.offset + SRH_LEFT_OFFSET);
    }
    return ((progress_t)tvb_get_uint8(tvb, IPV6_HOP_LIMIT_OFFSET) << CHAR_BIT | left) << CHAR_BIT;
}

progress_t
packet_progress(const packet_view_t *packet)
{
    const label_stack_t *stack = packet->stack;

    if (!stack)
        return packet->offset == 0 ? ipv6_progress(packet->tvb) : 0;
    progress_t progress = MIN(stack->depth, UINT8_MAX);

    for (unsigned i = 0; i < PROGRESS_TTLS; i++)
        progress = progress << CHAR_BIT | (i < stack->depth ? stack->entries[i].word & LABEL_TTL_MASK : 0);
    return progress;
}

static unsigned
depth_of(progress_t progress)
{
    return progress >> PROGRESS_TTLS * CHAR_BIT;
}

static unsigned
ttl_of(progress_t progress, unsigned idx)
{
    return progress >> (PROGRESS_TTLS - 1 - idx) * CHAR_BIT & UINT8_MAX;
}

/* A stack mostly gets shorter, but a binding SID or a repair path pushes labels. The label that is on top of the
 * shorter stack tells which happened, since its TTL never rises. A TTL of 0 or 1 below the top means nothing. */
static int
order_of_deeper(progress_t deeper, progress_t shorter)
{
    unsigned pushed = depth_of(deeper) - depth_of(shorter);
    bool top_has_fallen = ttl_of(deeper, 0) < ttl_of(shorter, 0);

    if (pushed >= PROGRESS_TTLS || ttl_of(deeper, pushed) <= 1)
        return top_has_fallen ? 0 : 1;
    if (ttl_of(deeper, pushed) >= ttl_of(shorter, 0))
        return 1;
    return top_has_fallen ? -1 : 0;
}

int
progress_order(progress_t a, progress_t b)
{
    if (depth_of(a) == depth_of(b))
        return (a > b) - (a < b);
    return a > b ? order_of_deeper(a, b) : -order_of_deeper(b, a);
}
