/* stock_fields.c
 * Learns from stock Wireshark's fields where each PDU lies.
 *
 * It runs on every frame of every capture, so a frame that holds none of the wanted fields leaves at once.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/locate/stock_fields.h"

#include <epan/epan.h>
#include <epan/epan_dissect.h>
#include <wsutil/bits_ctz.h>

#include "plugin/base/ip.h"
#include "plugin/base/label.h"
#include "plugin/locate/locations.h"
#include "plugin/locate/tcp_header.h"

#define BMP_LENGTH_OFFSET 1

typedef enum {
    WANT_BGP,
    WANT_BMP,
    WANT_PCEP,
    WANT_MPLS,
    WANT_HOP_BY_HOP,
    WANT_DESTINATION,
    WANT_ROUTING,
    WANT_LSP_PING,
    /* Asking for a protocol's field makes it build its subtree, so the rest wait until they are needed. */
    WANT_IPV6,
    WANT_TCP_LENGTH, /* these two only once a session has turned up inside a tunnel */
    WANT_TCP_HEADER,
    WANT_LOST_SEGMENT,
    WANT_RETRANSMISSION,
    WANT_OUT_OF_ORDER,
    WANT_COUNT
} wanted_t;

#define OF_PACKETS        ((1U << WANT_TCP_LENGTH) - (1U << WANT_MPLS))
#define WANTED_FROM_START ((1U << WANT_IPV6) - 1)
#define WANTED_IN_TUNNEL  (1U << WANT_TCP_LENGTH | 1U << WANT_TCP_HEADER)
#define WANTED_OF_TCP     ((1U << WANT_COUNT) - (1U << WANT_LOST_SEGMENT))

static const char *const wanted_names[WANT_COUNT] = {
    [WANT_BGP] = "bgp",
    [WANT_BMP] = "bmp",
    [WANT_PCEP] = "pcep",
    [WANT_MPLS] = "mpls",
    [WANT_HOP_BY_HOP] = "ipv6.hopopts",
    [WANT_DESTINATION] = "ipv6.dstopts",
    [WANT_ROUTING] = "ipv6.routing",
    [WANT_LSP_PING] = "mpls-echo",
    [WANT_IPV6] = "ipv6",

    [WANT_TCP_LENGTH] = "tcp.len",
    [WANT_TCP_HEADER] = "tcp.hdr_len", /* for its position, which tcp.len does not have */
    [WANT_LOST_SEGMENT] = "tcp.analysis.lost_segment",
    [WANT_RETRANSMISSION] = "tcp.analysis.retransmission",
    [WANT_OUT_OF_ORDER] = "tcp.analysis.out_of_order",
};

/* Protocols that carry a copy of another packet. */
static const char *const quoting_names[] = { "icmp", "icmpv6", "sflow" };

static int wanted_ids[WANT_COUNT];
static int proto_tcp;
static int quoting_ids[G_N_ELEMENTS(quoting_names)];
static unsigned wanted_set; /* a bit for each wanted_t */
static GArray *wanted;      /* their ids; Wireshark owns it */

/* The wanted items of one frame. */
typedef struct {
    frame_t *frame;
    pdu_dissector_t dissect;
    GPtrArray *items[WANT_COUNT];
    unsigned first_quoting_layer, last_tcp_layer; /* counted from 1; UINT_MAX for none */
    pdu_location_t waiting; /* a data packet's PDU waits until it is known whether another follows */
} stock_items_t;

static void
want(unsigned set)
{
    if (set == wanted_set)
        return;
    wanted_set = set;
    g_array_set_size(wanted, 0);
    for (wanted_t field = 0; field < WANT_COUNT; field++) {
        if (set >> field & 1)
            g_array_append_val(wanted, wanted_ids[field]);
    }
}

void
stock_fields_want_ipv6(void)
{
    want(wanted_set | 1U << WANT_IPV6);
}

static unsigned
item_count(const stock_items_t *found, wanted_t field)
{
    return found->items[field] ? found->items[field]->len : 0;
}

static const field_info *
item_at(const stock_items_t *found, wanted_t field, unsigned n)
{
    return n < item_count(found, field) ? g_ptr_array_index(found->items[field], n) : NULL;
}

static void
find_layers(stock_items_t *found)
{
    unsigned number = 1;

    found->first_quoting_layer = found->last_tcp_layer = UINT_MAX;
    for (wmem_list_frame_t *layer = wmem_list_head(found->frame->pinfo->layers); layer;
         layer = wmem_list_frame_next(layer), number++) {
        int proto_id = GPOINTER_TO_INT(wmem_list_frame_data(layer));

        if (proto_id == proto_tcp)
            found->last_tcp_layer = number;
        for (size_t i = 0; i < G_N_ELEMENTS(quoting_ids); i++) {
            if (proto_id == quoting_ids[i])
                found->first_quoting_layer = MIN(found->first_quoting_layer, number);
        }
    }
}

static bool
is_quoted(const stock_items_t *found, const field_info *item)
{
    return (unsigned)item->total_layer_num > found->first_quoting_layer;
}

static void
add_waiting(stock_items_t *found, bool is_last)
{
    found->waiting.is_last = is_last;
    if (found->waiting.source)
        location_add(found->frame, &found->waiting, found->dissect);
    found->waiting.source = NULL;
}

static void
locate_item(stock_items_t *found, pdu_kind_t kind, const field_info *item, int length, int outer)
{
    int captured = item->ds_tvb ? (int)tvb_captured_length(item->ds_tvb) - item->start : 0;
    pdu_location_t location = { kind,  item->ds_tvb,           item->start, MIN(length, captured),
                                outer, is_quoted(found, item), false };
    bool is_message = kind == PDU_BGP || kind == PDU_BMP || kind == PDU_PCEP;
    bool is_of_packet = !is_message && !location.quoted;

    if (location.length <= 0)
        return;
    add_waiting(found, !is_of_packet);
    if (is_of_packet)
        found->waiting = location;
    else
        location_add(found->frame, &location, found->dissect);
}

static bool
lies_within(const field_info *item, const field_info *outer, int length)
{
    return outer && item->ds_tvb == outer->ds_tvb && item->start >= outer->start && item->start < outer->start + length;
}

/* Stock Wireshark adds an item for each label. */
static void
locate_label_stacks(stock_items_t *found)
{
    for (unsigned first = 0, next; first < item_count(found, WANT_MPLS); first = next) {
        const field_info *top = item_at(found, WANT_MPLS, first);

        for (next = first + 1; next < item_count(found, WANT_MPLS); next++) {
            if (!lies_within(item_at(found, WANT_MPLS, next), top, (int)(next - first + 1) * LABEL_ENTRY_SIZE))
                break;
        }
        locate_item(found, PDU_MPLS, top, (int)(next - first) * LABEL_ENTRY_SIZE, 0);
    }
}

/* The extension header that was dissected next, of the three kinds. */
static const field_info *
take_next_header(const stock_items_t *found, unsigned taken[WANT_COUNT], wanted_t *kind)
{
    const field_info *next = NULL;

    for (wanted_t field = WANT_HOP_BY_HOP; field <= WANT_ROUTING; field++) {
        const field_info *item = item_at(found, field, taken[field]);

        if (item && (!next || (item->ds_tvb == next->ds_tvb ? item->start < next->start
                                                            : item->total_layer_num < next->total_layer_num))) {
            next = item;
            *kind = field;
        }
    }
    if (next)
        taken[*kind]++;
    return next;
}

static void
locate_extension_headers(stock_items_t *found)
{
    unsigned taken[WANT_COUNT] = { 0 };
    const field_info *first = NULL;
    const field_info *item;
    wanted_t field = WANT_HOP_BY_HOP;
    int length = 0;

    while ((item = take_next_header(found, taken, &field))) {
        pdu_kind_t kind = field == WANT_HOP_BY_HOP ? PDU_HOP_BY_HOP
                          : field == WANT_ROUTING  ? PDU_ROUTING
                                                   : PDU_DESTINATION;
        uint8_t type = pdu_header_type(kind);

        if (!item->ds_tvb || lies_within(item, first, length))
            continue;
        first = item;
        length = ipv6_headers_end(item->ds_tvb, item->start, type) - item->start;
        locate_item(found, kind, item, length,
                    ipv6_header_precedes(item->ds_tvb, item->start - IPV6_HEADER_SIZE, type) ? IPV6_HEADER_SIZE : 0);
    }
}

/* The length of the BMP message that ITEM begins with, as far as the item goes. */
static int
bmp_length(const field_info *item)
{
    if (!item->ds_tvb || !tvb_bytes_exist(item->ds_tvb, item->start + BMP_LENGTH_OFFSET, sizeof(uint32_t)))
        return 0;
    uint32_t declared = tvb_get_ntohl(item->ds_tvb, item->start + BMP_LENGTH_OFFSET);

    return declared < (uint32_t)item->length ? (int)declared : item->length;
}

/* Each BMP message, then the BGP messages in it. One segment's BMP items may all run to its end. */
static void
locate_monitored(stock_items_t *found)
{
    unsigned next_bgp = 0;

    for (unsigned i = 0; i < item_count(found, WANT_BMP); i++) {
        const field_info *bmp = item_at(found, WANT_BMP, i);
        int length = bmp_length(bmp);
        const field_info *bgp;

        locate_item(found, PDU_BMP, bmp, length, 0);
        for (; (bgp = item_at(found, WANT_BGP, next_bgp)) && lies_within(bgp, bmp, length); next_bgp++) {
            if (bgp->start - bmp->start <= UINT16_MAX)
                locate_item(found, PDU_BGP, bgp, bgp->length, bgp->start - bmp->start);
        }
    }
}

static void
locate_each(stock_items_t *found, wanted_t field, pdu_kind_t kind)
{
    for (unsigned i = 0; i < item_count(found, field); i++)
        locate_item(found, kind, item_at(found, field, i), item_at(found, field, i)->length, 0);
}

static const field_info *
last_item(const stock_items_t *found, wanted_t field)
{
    return item_at(found, field, item_count(found, field) - 1);
}

/* MESSAGE is the frame's first, or NULL. */
static void
read_segment(const stock_items_t *found, const field_info *message)
{
    const field_info *words = last_item(found, WANT_TCP_HEADER);
    const field_info *length = words ? last_item(found, WANT_TCP_LENGTH) : NULL;
    tcp_segment_t *segment = &found->frame->segment;

    if (found->last_tcp_layer >= found->first_quoting_layer && !length)
        return;
    tcp_header_t header =
        length ? (tcp_header_t){ words->ds_tvb, words->start - TCP_FLAGS_OFFSET, compat_field_number(length) }
               : tcp_header_after_link(found->frame);

    if ((length && is_quoted(found, length)) || !tcp_header_read(&header, segment))
        return;
    segment->after_gap = item_count(found, WANT_LOST_SEGMENT);
    segment->resent = item_count(found, WANT_RETRANSMISSION) || item_count(found, WANT_OUT_OF_ORDER);
    segment->is_wrapped = message && (unsigned)message->total_layer_num - 1 > found->last_tcp_layer;
}

static void
locate_signalling(stock_items_t *found)
{
    wanted_t outermost = item_count(found, WANT_BMP) ? WANT_BMP : item_count(found, WANT_BGP) ? WANT_BGP : WANT_PCEP;

    read_segment(found, item_at(found, outermost, 0));
    if (outermost == WANT_BMP)
        locate_monitored(found);
    else
        locate_each(found, WANT_BGP, PDU_BGP);
    locate_each(found, WANT_PCEP, PDU_PCEP);
    if (item_count(found, outermost))
        want(wanted_set | WANTED_OF_TCP | (found->frame->segment.source ? 0 : WANTED_IN_TUNNEL));
}

static bool
is_extension_header(pdu_kind_t kind)
{
    return kind == PDU_HOP_BY_HOP || kind == PDU_DESTINATION || kind == PDU_ROUTING;
}

static void
locate_packet(stock_items_t *found)
{
    const field_info *ping = item_at(found, WANT_LSP_PING, 0);

    found->frame->packet.is_ping = ping && !is_quoted(found, ping);
    locate_label_stacks(found);
    locate_extension_headers(found);
    if (!is_extension_header(found->waiting.kind) && item_count(found, WANT_IPV6))
        locate_item(found, PDU_IPV6, item_at(found, WANT_IPV6, 0), IPV6_HEADER_SIZE, 0);
    if (ping)
        locate_item(found, PDU_LSP_PING, ping, ping->length, 0);
    add_waiting(found, true);
}

void
stock_fields_locate(frame_t *frame, pdu_dissector_t dissect)
{
    stock_items_t found = { .frame = frame, .dissect = dissect };
    bool may_be_session = (wanted_set & WANTED_OF_TCP) && frame->pinfo->ptype == PT_TCP;
    unsigned present = 0;

    for (unsigned left = proto_tracking_interesting_fields(frame->tree) ? wanted_set : 0; left; left &= left - 1) {
        found.items[ws_ctz(left)] = proto_get_finfo_ptr_array(frame->tree, wanted_ids[ws_ctz(left)]);
        present |= found.items[ws_ctz(left)] ? 1U << ws_ctz(left) : 0;
    }
    if (!present && !may_be_session)
        return;
    find_layers(&found);
    if (present & OF_PACKETS)
        locate_packet(&found);
    if (may_be_session || (present & ~OF_PACKETS))
        locate_signalling(&found);
}

/* Wanting no field spares every frame its tree. The GUI decides on trees before this runs, so there it cannot. */
static void
begin_capture(void)
{
    bool in_use = protocol_is_enabled(PROTOCOL_IFIT) || protocol_is_enabled(PROTOCOL_PSID);

    want(in_use || compat_is_gui() ? WANTED_FROM_START : 0);
}

void
stock_fields_want(dissector_t dissector)
{
    /* A protocol in name only adds no layer to a frame, which is much of what a postdissector costs. As a part of
     * "frame" it is not listed in Enabled Protocols, and runs whichever of our two protocols is enabled. */
    int locator = proto_register_protocol_in_name_only("IFIT locator", "IFIT locator", "ifit.locator",
                                                       proto_get_id_by_filter_name("frame"), FT_BYTES);
    dissector_handle_t handle = create_dissector_handle(dissector, locator);

    proto_tcp = proto_get_id_by_filter_name("tcp");
    for (wanted_t field = 0; field < WANT_COUNT; field++)
        wanted_ids[field] = proto_registrar_get_id_byname(wanted_names[field]);
    for (size_t i = 0; i < G_N_ELEMENTS(quoting_ids); i++)
        quoting_ids[i] = proto_get_id_by_filter_name(quoting_names[i]);
    wanted = g_array_new(FALSE, FALSE, sizeof(int));
    want(WANTED_FROM_START);
    register_postdissector(handle);
    set_postdissector_wanted_hfids(handle, wanted);
    register_init_routine(begin_capture);
}

static void
prime_tree(epan_dissect_t *edt)
{
    if (edt->tree && wanted)
        epan_dissect_prime_with_hfid_array(edt, wanted);
}

static void
do_nothing(void)
{
}

static void
leave_tree(epan_dissect_t *edt _U_)
{
}

/* With a read filter (wireshark -R), the GUI makes its first pass without asking what postdissectors want. */
void
stock_fields_hook_read_filter(void)
{
    static const epan_plugin hooks = {
        .init = do_nothing,
        .post_init = do_nothing,
        .dissect_init = prime_tree,
        .dissect_cleanup = leave_tree,
        .cleanup = do_nothing,
    };

    epan_register_plugin(&hooks);
}
