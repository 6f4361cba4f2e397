/* stand_in.c
 * Stands in for the stock dissectors.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tests/fuzz/stand_in.h"

#include <wiretap/wtap.h>

#include "plugin/base/address.h"
#include "plugin/base/ip.h"
#include "plugin/base/label.h"

#define LINK_TAIL_SIZE   48
#define BMP_HEADERS_SIZE 48
#define CLIENT_PORT      40000

static void
add_item(proto_tree *tree, const char *name, tvbuff_t *tvb, int offset, int length)
{
    if (tvb_bytes_exist(tvb, offset, MAX(length, 0)))
        proto_tree_add_item(tree, proto_registrar_get_id_byname(name), tvb, offset, length, ENC_NA);
}

static void
add_labels(proto_tree *tree, tvbuff_t *tvb)
{
    for (int offset = 0; tvb_bytes_exist(tvb, offset, LABEL_ENTRY_SIZE); offset += LABEL_ENTRY_SIZE) {
        add_item(tree, "mpls", tvb, offset, LABEL_ENTRY_SIZE);
        if (tvb_get_ntohl(tvb, offset) & LABEL_BOTTOM_BIT)
            return;
    }
}

static void
add_extension_headers(proto_tree *tree, tvbuff_t *tvb)
{
    if (!tvb_bytes_exist(tvb, 0, IPV6_HEADER_SIZE))
        return;
    ipv6_header_t header = { .next = tvb_get_uint8(tvb, IPV6_NEXT_OFFSET), .end = IPV6_HEADER_SIZE };

    add_item(tree, "ipv6", tvb, 0, IPV6_HEADER_SIZE);
    while (ipv6_next_header(tvb, &header)) {
        const char *options = header.type == PROTO_HOP_BY_HOP ? "ipv6.hopopts" : "ipv6.dstopts";

        add_item(tree, header.type == PROTO_ROUTING ? "ipv6.routing" : options, tvb, header.offset, 2);
    }
}

static void
set_endpoints(packet_info *pinfo, unsigned flags)
{
    static const uint8_t addresses[2][IPV4_SIZE] = { { 192, 0, 2, 1 }, { 192, 0, 2, 3 } };
    const uint32_t ports[2] = { CLIENT_PORT + (flags & FLAG_SECOND), 1 };
    bool reply = flags & FLAG_REPLY;

    set_address(&pinfo->src, AT_IPv4, IPV4_SIZE, addresses[reply]);
    set_address(&pinfo->dst, AT_IPv4, IPV4_SIZE, addresses[!reply]);
    pinfo->ptype = PT_TCP;
    pinfo->srcport = ports[reply];
    pinfo->destport = ports[!reply];
}

static void
add_layer(packet_info *pinfo, const char *name)
{
    wmem_list_append(pinfo->layers, GINT_TO_POINTER(proto_get_id_by_filter_name(name)));
    pinfo->curr_layer_num++;
}

static void
add_number(proto_tree *tree, const char *name, tvbuff_t *tvb, int offset, uint32_t value)
{
    proto_tree_add_uint(tree, proto_registrar_get_id_byname(name), tvb, offset, sizeof value, value);
}

/* Returns its payload. */
static tvbuff_t *
add_segment(proto_tree *tree, tvbuff_t *tvb, unsigned flags)
{

    add_number(tree, "tcp.len", tvb, TCP_FLAGS_AT, tvb_reported_length(tvb) - TCP_HEADER_SIZE);
    if (flags & FLAG_AFTER_GAP)
        add_item(tree, "tcp.analysis.lost_segment", tvb, 0, 0);
    if (flags & FLAG_RETRANSMIT)
        add_item(tree, "tcp.analysis.retransmission", tvb, 0, 0);
    return tvb_new_subset_remaining(tvb, TCP_HEADER_SIZE);
}

static int
dissect_stand_in(tvbuff_t *frame, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    static const char *const names[] = { "bgp", "pcep", "bmp" };
    unsigned flags = tvb_get_uint8(frame, 0);
    unsigned kind = stand_in_kind(flags);
    tvbuff_t *tvb = tvb_new_subset_remaining(
        frame, kind == KIND_LINK ? MAX((int)tvb_captured_length(frame) - LINK_TAIL_SIZE, 1) : 1);

    set_endpoints(pinfo, flags);
    add_item(tree, "eth", frame, 0, 1); /* or Wireshark may take the layers back */
    if (flags & FLAG_QUOTED) {
        add_layer(pinfo, "icmpv6");
        add_layer(pinfo, "eth"); /* Wireshark insists that the last layer is one that it has counted */
    }
    if (stand_in_has_tcp(flags))
        tvb = add_segment(tree, tvb, flags);
    if (kind == KIND_PING)
        add_item(tree, "mpls-echo", tvb, 2 * LABEL_ENTRY_SIZE, -1);
    if (kind == KIND_MPLS || kind == KIND_LINK || kind == KIND_PING)
        add_labels(tree, tvb);
    else if (kind == KIND_IPV6)
        add_extension_headers(tree, tvb);
    else if (kind != KIND_FIN)
        add_item(tree, names[kind], tvb, 0, -1);
    if (kind == KIND_BMP)
        add_item(tree, "bgp", tvb, BMP_HEADERS_SIZE, -1);
    return (int)tvb_captured_length(frame);
}

static const int encapsulations[] = { WTAP_ENCAP_ETHERNET, WTAP_ENCAP_SLL, WTAP_ENCAP_SLL2, WTAP_ENCAP_USER0 };

int
stand_in_encapsulation(unsigned flags)
{
    return stand_in_kind(flags) == KIND_LINK ? encapsulations[flags / FLAG_AFTER_GAP % G_N_ELEMENTS(encapsulations)]
                                             : WTAP_ENCAP_USER0;
}

void
stand_in_register(void)
{
    dissector_handle_t handle = create_dissector_handle(dissect_stand_in, proto_get_id_by_filter_name("eth"));

    for (size_t i = 0; i < G_N_ELEMENTS(encapsulations); i++)
        dissector_add_uint("wtap_encap", (uint32_t)encapsulations[i], handle);
}
