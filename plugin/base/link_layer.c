/* link_layer.c
 * Reads Ethernet, Linux cooked and ERSPAN headers.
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

static bool
is_at_gre(const link_cursor_t *cursor)
{
    if (cursor->ethertype == ETHERTYPE_IP)
        return has(cursor, IPV4_HEADER_SIZE) && cursor->bytes[cursor->offset + IPV4_PROTOCOL_OFFSET] == PROTO_GRE;
    return cursor->ethertype == ETHERTYPE_IPv6 && has(cursor, IPV6_HEADER_SIZE) &&
           cursor->bytes[cursor->offset + IPV6_NEXT_OFFSET] == PROTO_GRE;
}

/* Type I has no header of its own, and is known by a GRE header without a sequence number. */
static void
read_erspan(link_cursor_t *cursor, link_layer_t *link)
{
    ip_outline_t ip = (cursor->ethertype == ETHERTYPE_IP ? ipv4_skim : ipv6_skim)(cursor->tvb, cursor->offset);
    gre_header_t gre = gre_skim(cursor->tvb, ip.payload);

    cursor->offset = gre.payload;
    cursor->ethertype = 0;
    if ((gre.ethertype != GRE_ERSPAN_2 && gre.ethertype != GRE_ERSPAN_3) || !has(cursor, ERSPAN_3_SIZE))
        return;
    const uint8_t *header = &cursor->bytes[cursor->offset];

    *link = (link_layer_t){ .kind = LINK_ERSPAN, .mirror = ip_address_read(cursor->tvb, ip.source, ip.address_size) };
    if (gre.ethertype == GRE_ERSPAN_3) {
        link->outgoing = header[ERSPAN_3_FLAGS_OFFSET] & ERSPAN_3_EGRESS;
        cursor->offset +=
            ERSPAN_3_SIZE + (header[ERSPAN_3_FLAGS_OFFSET] & ERSPAN_3_HAS_EXTRA ? ERSPAN_3_EXTRA_SIZE : 0);
    } else if (gre.has_sequence) {
        cursor->offset += ERSPAN_2_SIZE;
    }
    if (cursor->offset > gre.payload)
        link->number = pntoh16(header + 2) & ERSPAN_SESSION_MASK;
    read_ethernet(cursor, link);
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
    if (is_at_gre(&cursor))
        read_erspan(&cursor, link);
    link->ethertype = cursor.ethertype;
    link->payload = cursor.offset;
}

static void
append_mac(wmem_strbuf_t *text, uint64_t mac)
{
    for (int octet = MAC_SIZE - 1; octet >= 0; octet--)
        wmem_strbuf_append_printf(text, octet ? "%02x:" : "%02x", (unsigned)(mac >> octet * CHAR_BIT & UINT8_MAX));
}

const char *
link_layer_text(wmem_allocator_t *scope, const link_layer_t *link)
{
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    if (link->kind == LINK_ERSPAN)
        wmem_strbuf_append_printf(text, "ERSPAN %u from %s%s", link->number, ip_address_text(scope, &link->mirror),
                                  link->outgoing ? " out" : "");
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
