/* link_layer.c
 * Reads Ethernet and Linux cooked headers, and the tunnels that mirrors use: ERSPAN, GRE and VXLAN.
 *
 * Wireshark's own link addresses are those of the innermost Ethernet header, which in a pseudowire is the customer's.
 * Asking it for fields instead would make every frame build more of its tree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/link_layer.h"

#include <epan/etypes.h>
#include <wiretap/wtap.h>
#include <wsutil/pint.h>

#include "plugin/base/address.h"
#include "plugin/base/ip.h"
#include "plugin/base/text.h"

#define MAC_SIZE             6
#define ETHERNET_TYPE_OFFSET 12
#define VLAN_BITS            12
#define VLAN_MASK            0xFFFU

/* https://www.tcpdump.org/linktypes.html: LINKTYPE_LINUX_SLL and LINKTYPE_LINUX_SLL2 */
#define SLL_SIZE              16
#define SLL_LENGTH_OFFSET     4
#define SLL_ADDRESS_OFFSET    6
#define SLL_TYPE_OFFSET       14
#define SLL2_SIZE             20
#define SLL2_INDEX_OFFSET     4
#define SLL2_DIRECTION_OFFSET 10
#define SLL2_LENGTH_OFFSET    11
#define SLL2_ADDRESS_OFFSET   12
#define SLL_OUTGOING          4

#define GRE_ERSPAN_2          0x88BE
#define GRE_ERSPAN_3          0x22EB
#define ERSPAN_2_SIZE         8
#define ERSPAN_3_SIZE         12
#define ERSPAN_3_EXTRA_SIZE   8
#define ERSPAN_3_FLAGS_OFFSET 11
#define ERSPAN_3_EGRESS       0x08U
#define ERSPAN_3_HAS_EXTRA    0x01U
#define ERSPAN_SESSION_MASK   0x3FFU

#define IPV4_PROTOCOL_OFFSET 9

typedef struct {
    tvbuff_t *tvb;
    const uint8_t *bytes;
    int length, offset;
    unsigned ethertype; /* of what begins at the offset */
} link_cursor_t;

static bool
has(const link_cursor_t *cursor, int size)
{
    return cursor->offset + size <= cursor->length;
}

static void
read_tags(link_cursor_t *cursor, link_layer_t *link)
{
    while (ethertype_is_vlan(cursor->ethertype) && has(cursor, VLAN_TAG_SIZE)) {
        link->vlans = link->vlans << VLAN_BITS | (pntoh16(&cursor->bytes[cursor->offset]) & VLAN_MASK);
        cursor->ethertype = pntoh16(&cursor->bytes[cursor->offset + 2]);
        cursor->offset += VLAN_TAG_SIZE;
    }
}

static void
read_ethernet(link_cursor_t *cursor, link_layer_t *link)
{
    if (!has(cursor, ETHERNET_SIZE))
        return;
    const uint8_t *header = &cursor->bytes[cursor->offset];

    link->receiver = pntoh48(header);
    link->sender = pntoh48(header + MAC_SIZE);
    cursor->ethertype = pntoh16(header + ETHERNET_TYPE_OFFSET);
    cursor->offset += ETHERNET_SIZE;
}

static void
read_cooked(link_cursor_t *cursor, link_layer_t *link, bool second_version)
{
    const uint8_t *header = cursor->bytes;

    if (!has(cursor, second_version ? SLL2_SIZE : SLL_SIZE))
        return;
    link->kind = LINK_COOKED;
    link->outgoing = (second_version ? header[SLL2_DIRECTION_OFFSET] : pntoh16(header)) == SLL_OUTGOING;
    link->number = second_version ? pntoh32(header + SLL2_INDEX_OFFSET) : 0;
    if ((second_version ? header[SLL2_LENGTH_OFFSET] : pntoh16(header + SLL_LENGTH_OFFSET)) == MAC_SIZE)
        link->sender = pntoh48(header + (second_version ? SLL2_ADDRESS_OFFSET : SLL_ADDRESS_OFFSET));
    cursor->ethertype = pntoh16(second_version ? header : header + SLL_TYPE_OFFSET);
    cursor->offset = second_version ? SLL2_SIZE : SLL_SIZE;
}

/* The protocol of the IP packet at the cursor; or PROTO_NONE. */
static uint8_t
protocol_at(const link_cursor_t *cursor)
{
    if (cursor->ethertype == ETHERTYPE_IP && has(cursor, IPV4_HEADER_SIZE))
        return cursor->bytes[cursor->offset + IPV4_PROTOCOL_OFFSET];
    if (cursor->ethertype == ETHERTYPE_IPv6 && has(cursor, IPV6_HEADER_SIZE))
        return cursor->bytes[cursor->offset + IPV6_NEXT_OFFSET];
    return PROTO_NONE;
}

static void
enter_mirror(const link_cursor_t *cursor, link_layer_t *link, mirror_kind_t kind, const ip_outline_t *ip)
{
    ip_address_t source = ip_address_read(cursor->tvb, ip->source, ip->address_size);
    ip_address_t destination = ip_address_read(cursor->tvb, ip->destination, ip->address_size);
    bool is_sorted = memcmp(source.bytes, destination.bytes, sizeof source.bytes) < 0;
    mirror_t mirror = { .kind = kind, .ends = { source } };

    if (kind != MIRROR_ERSPAN)
        mirror =
            (mirror_t){ .kind = kind,
                        .ends = { is_sorted ? source : destination, is_sorted ? destination : source },
                        .outer_addresses = { MIN(link->sender, link->receiver), MAX(link->sender, link->receiver) },
                        .outer_vlans = link->vlans,
                        .outer_number = link->number,
                        .is_outer_outgoing = link->outgoing };
    *link = (link_layer_t){ .mirror = mirror, .mirror_source = source };
}

/* Type I has no header of its own, and is known by a GRE header without a sequence number. */
static void
read_erspan(link_cursor_t *cursor, link_layer_t *link, const gre_header_t *gre)
{
    const uint8_t *header = &cursor->bytes[cursor->offset];

    if (gre->ethertype == GRE_ERSPAN_3) {
        link->outgoing = header[ERSPAN_3_FLAGS_OFFSET] & ERSPAN_3_EGRESS;
        cursor->offset +=
            ERSPAN_3_SIZE + (header[ERSPAN_3_FLAGS_OFFSET] & ERSPAN_3_HAS_EXTRA ? ERSPAN_3_EXTRA_SIZE : 0);
    } else if (gre->has_sequence) {
        cursor->offset += ERSPAN_2_SIZE;
    }
    if (cursor->offset > gre->payload)
        link->mirror.id = pntoh16(header + 2) & ERSPAN_SESSION_MASK;
}

static void
read_gre(link_cursor_t *cursor, link_layer_t *link, const ip_outline_t *ip)
{
    gre_header_t gre = gre_skim(cursor->tvb, ip->payload);
    bool is_erspan = gre.ethertype == GRE_ERSPAN_2 || gre.ethertype == GRE_ERSPAN_3;

    cursor->offset = gre.payload;
    cursor->ethertype = 0;
    if (!has(cursor, ERSPAN_3_SIZE))
        return;
    enter_mirror(cursor, link, is_erspan ? MIRROR_ERSPAN : MIRROR_GRE, ip);
    if (is_erspan)
        read_erspan(cursor, link, &gre);
    else if (gre.key)
        link->mirror.id = pntoh32(&cursor->bytes[gre.key]);
    if (is_erspan || gre.ethertype == ETHERTYPE_ETHBRIDGE)
        read_ethernet(cursor, link);
}

static void
read_vxlan(link_cursor_t *cursor, link_layer_t *link, const ip_outline_t *ip)
{
    int vxlan = ip->payload + UDP_HEADER_SIZE;

    if (vxlan + VXLAN_SIZE > cursor->length || pntoh16(&cursor->bytes[ip->payload + 2]) != VXLAN_PORT)
        return;
    enter_mirror(cursor, link, MIRROR_VXLAN, ip);
    link->mirror.id = pntoh32(&cursor->bytes[vxlan + VXLAN_VNI_OFFSET]) >> CHAR_BIT;
    cursor->offset = vxlan + VXLAN_SIZE;
    cursor->ethertype = 0;
    read_ethernet(cursor, link);
}

static void
read_mirror(link_cursor_t *cursor, link_layer_t *link)
{
    uint8_t protocol = protocol_at(cursor);
    bool is_ipv4 = cursor->ethertype == ETHERTYPE_IP;

    if (protocol != PROTO_GRE && protocol != PROTO_UDP)
        return;

    ip_outline_t ip = (is_ipv4 ? ipv4_skim : ipv6_skim)(cursor->tvb, cursor->offset);

    if (is_ipv4 && (pntoh16(&cursor->bytes[cursor->offset + IPV4_FRAGMENT_OFFSET]) & IPV4_FRAGMENT_POSITION))
        enter_mirror(cursor, link, MIRROR_FRAGMENT, &ip);
    else
        (protocol == PROTO_GRE ? read_gre : read_vxlan)(cursor, link, &ip);
    read_tags(cursor, link);
}

void
link_layer_read(const packet_info *pinfo, tvbuff_t *tvb, link_layer_t *link)
{
    int encapsulation = pinfo->rec->rec_header.packet_header.pkt_encap;
    link_cursor_t cursor = { .tvb = tvb, .length = (int)tvb_captured_length(tvb) };

    *link = (link_layer_t){ .kind = LINK_UNTOLD };
    if (cursor.length == 0 || pinfo->rec->rec_type != REC_TYPE_PACKET)
        return;
    cursor.bytes = tvb_get_ptr(tvb, 0, cursor.length);
    if (encapsulation == WTAP_ENCAP_ETHERNET) {
        link->kind = LINK_ETHERNET;
        read_ethernet(&cursor, link);
    } else if (encapsulation == WTAP_ENCAP_SLL || encapsulation == WTAP_ENCAP_SLL2) {
        read_cooked(&cursor, link, encapsulation == WTAP_ENCAP_SLL2);
    }
    read_tags(&cursor, link);
    read_mirror(&cursor, link);
    link->ethertype = cursor.ethertype;
    link->payload = cursor.offset;
}

static void
append_mac(wmem_strbuf_t *text, uint64_t mac)
{
    for (int octet = MAC_SIZE - 1; octet >= 0; octet--)
        wmem_strbuf_append_printf(text, octet ? "%02x:" : "%02x", (unsigned)(mac >> octet * CHAR_BIT & UINT8_MAX));
}

static void
append_mirror(wmem_allocator_t *scope, wmem_strbuf_t *text, const link_layer_t *link)
{
    static const char *const names[] = {
        [MIRROR_ERSPAN] = "ERSPAN", [MIRROR_GRE] = "GRE", [MIRROR_VXLAN] = "VXLAN", [MIRROR_FRAGMENT] = "fragments"
    };

    text_append(text, names[link->mirror.kind]);
    if (link->mirror.id || link->mirror.kind == MIRROR_ERSPAN)
        text_append_number(text, " ", link->mirror.id);
    wmem_strbuf_append_printf(text, " from %s%s", ip_address_text(scope, &link->mirror_source),
                              link->outgoing ? " out" : "");
}

const char *
link_layer_text(wmem_allocator_t *scope, const link_layer_t *link)
{
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    if (link->mirror.kind != MIRROR_NONE)
        append_mirror(scope, text, link);
    if (link->kind == LINK_COOKED && link->number)
        text_append_number(text, "ifindex ", link->number);
    if (link->kind == LINK_COOKED)
        text_join(text, " ", link->outgoing ? "out" : "in");
    if (link->sender) {
        text_join(text, link->kind == LINK_COOKED ? " from " : ", ", "");
        append_mac(text, link->sender);
    }
    if (link->receiver) {
        text_join(text, " - ", "");
        append_mac(text, link->receiver);
    }
    if (link->vlans >> VLAN_BITS)
        wmem_strbuf_append_printf(text, ", VLAN %u.%u", link->vlans >> VLAN_BITS & VLAN_MASK, link->vlans & VLAN_MASK);
    else if (link->vlans)
        text_append_number(text, ", VLAN ", link->vlans);
    return wmem_strbuf_finalize(text);
}
