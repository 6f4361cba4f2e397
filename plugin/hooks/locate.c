/* locate.c
 * The postdissector that learns from stock Wireshark's fields where each site lies.
 *
 * It runs on every frame of every capture, so a frame that holds none of the wanted fields leaves at once.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/hooks/locate.h"

#include <epan/plugin_if.h>

#include "plugin/core/report.h"
#include "plugin/hooks/bgp.h"
#include "plugin/hooks/heuristics.h"
#include "plugin/hooks/ipv6.h"
#include "plugin/hooks/places.h"

typedef enum {
    WANT_BGP,
    WANT_BMP,
    WANT_PCEP,
    WANT_MPLS,
    WANT_HOP_BY_HOP,
    WANT_DESTINATION,
    WANT_ROUTING,
    /* Asking for a field of TCP makes it build its subtree, so these wait for the first BGP or PCEP message. */
    WANT_FIN,
    WANT_RST,
    WANT_LOST_SEGMENT,
    WANT_RETRANSMISSION,
    WANT_OUT_OF_ORDER,
    WANT_COUNT
} wanted_t;

#define WANT_FROM_START WANT_FIN

static const char *const wanted_names[WANT_COUNT] = {
    [WANT_BGP] = "bgp",
    [WANT_BMP] = "bmp",
    [WANT_PCEP] = "pcep",
    [WANT_MPLS] = "mpls",
    [WANT_HOP_BY_HOP] = "ipv6.hopopts",
    [WANT_DESTINATION] = "ipv6.dstopts",
    [WANT_ROUTING] = "ipv6.routing",
    [WANT_FIN] = "tcp.connection.fin",
    [WANT_RST] = "tcp.connection.rst",
    [WANT_LOST_SEGMENT] = "tcp.analysis.lost_segment",
    [WANT_RETRANSMISSION] = "tcp.analysis.retransmission",
    [WANT_OUT_OF_ORDER] = "tcp.analysis.out_of_order",
};

/* Protocols that carry a copy of another packet. */
static const char *const quoting_names[] = { "icmp", "icmpv6", "sflow" };

static int wanted_ids[WANT_COUNT];
static int quoting_ids[G_N_ELEMENTS(quoting_names)];
static GArray *wanted; /* the first so many of wanted_ids; Wireshark owns it */
static dissector_handle_t ifit_handle;
static dissector_handle_t psid_handle; /* NULL once it is registered */

/* One frame on the first pass. */
typedef struct {
    visit_t visit;
    tvbuff_t *tvb;
    GPtrArray *items[WANT_COUNT];
    unsigned first_quoting_layer; /* counted from 1; UINT_MAX for none */
} frame_t;

static void
want_first(unsigned count)
{
    g_array_set_size(wanted, 0);
    g_array_append_vals(wanted, wanted_ids, count);
}

static unsigned
item_count(const frame_t *frame, wanted_t field)
{
    return frame->items[field] ? frame->items[field]->len : 0;
}

static const field_info *
item_at(const frame_t *frame, wanted_t field, unsigned index)
{
    return index < item_count(frame, field) ? g_ptr_array_index(frame->items[field], index) : NULL;
}

static unsigned
find_quoting_layer(const packet_info *pinfo)
{
    unsigned number = 1;

    for (wmem_list_frame_t *layer = wmem_list_head(pinfo->layers); layer;
         layer = wmem_list_frame_next(layer), number++) {
        int proto_id = GPOINTER_TO_INT(wmem_list_frame_data(layer));

        for (size_t i = 0; i < G_N_ELEMENTS(quoting_ids); i++) {
            if (proto_id == quoting_ids[i])
                return number;
        }
    }
    return UINT_MAX;
}

static void
visit_item(frame_t *frame, place_kind_t kind, const field_info *item, int length, int outer)
{
    int captured = item->ds_tvb ? (int)tvb_captured_length(item->ds_tvb) - item->start : 0;
    place_t place = {
        .kind = kind,
        .source = item->ds_tvb,
        .offset = item->start,
        .length = MIN(length, captured),
        .outer = outer,
        .quoted = (unsigned)item->total_layer_num > frame->first_quoting_layer,
        .resent = item_count(frame, WANT_RETRANSMISSION) || item_count(frame, WANT_OUT_OF_ORDER),
    };

    if (place.length > 0)
        place_visit(&frame->visit, &place);
}

static bool
lies_within(const field_info *item, const field_info *outer, int length)
{
    return outer && item->ds_tvb == outer->ds_tvb && item->start >= outer->start && item->start < outer->start + length;
}

/* Stock Wireshark adds an item for each label. */
static void
visit_label_stacks(frame_t *frame)
{
    for (unsigned first = 0, next; first < item_count(frame, WANT_MPLS); first = next) {
        const field_info *top = item_at(frame, WANT_MPLS, first);

        for (next = first + 1; next < item_count(frame, WANT_MPLS); next++) {
            if (!lies_within(item_at(frame, WANT_MPLS, next), top, (int)(next - first + 1) * LABEL_ENTRY_SIZE))
                break;
        }
        visit_item(frame, PLACE_MPLS, top, (int)(next - first) * LABEL_ENTRY_SIZE, 0);
    }
}

/* The extension header that was dissected next, of the three kinds. */
static const field_info *
take_next_header(const frame_t *frame, unsigned taken[WANT_COUNT], wanted_t *kind)
{
    const field_info *next = NULL;

    for (wanted_t field = WANT_HOP_BY_HOP; field <= WANT_ROUTING; field++) {
        const field_info *item = item_at(frame, field, taken[field]);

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
visit_extension_headers(frame_t *frame)
{
    unsigned taken[WANT_COUNT] = { 0 };
    const field_info *first = NULL;
    const field_info *item;
    wanted_t field = WANT_HOP_BY_HOP;
    int length = 0;

    while ((item = take_next_header(frame, taken, &field))) {
        place_kind_t kind = PLACE_HOP_BY_HOP + (field - WANT_HOP_BY_HOP);
        uint8_t type = place_header_type(kind);

        if (!item->ds_tvb || lies_within(item, first, length))
            continue;
        first = item;
        length = ipv6_walk_end(item->ds_tvb, item->start, type) - item->start;
        visit_item(frame, kind, item, length,
                   ipv6_header_precedes(item->ds_tvb, item->start - IPV6_HEADER_SIZE, type) ? IPV6_HEADER_SIZE : 0);
    }
}

/* Each BMP message, then the BGP messages in it. One segment's BMP items may all run to its end. */
static void
visit_monitored(frame_t *frame)
{
    unsigned next_bgp = 0;

    for (unsigned i = 0; i < item_count(frame, WANT_BMP); i++) {
        const field_info *bmp = item_at(frame, WANT_BMP, i);
        int length = bmp->ds_tvb ? bmp_length(bmp->ds_tvb, bmp->start, bmp->length) : 0;
        const field_info *bgp;

        visit_item(frame, PLACE_BMP, bmp, length, 0);
        for (; (bgp = item_at(frame, WANT_BGP, next_bgp)) && lies_within(bgp, bmp, length); next_bgp++) {
            if (bgp->start - bmp->start <= UINT16_MAX)
                visit_item(frame, PLACE_BGP, bgp, bgp->length, bgp->start - bmp->start);
        }
    }
}

static void
visit_each(frame_t *frame, wanted_t field, place_kind_t kind)
{
    for (unsigned i = 0; i < item_count(frame, field); i++)
        visit_item(frame, kind, item_at(frame, field, i), item_at(frame, field, i)->length, 0);
}

static void
visit_tcp_event(frame_t *frame, wanted_t field, place_kind_t kind)
{
    if (item_count(frame, field) && frame->first_quoting_layer == UINT_MAX)
        place_visit(&frame->visit, &(place_t){ .kind = kind, .source = tvb_get_ds_tvb(frame->tvb) });
}

static void
visit_signalling(frame_t *frame)
{
    visit_tcp_event(frame, WANT_LOST_SEGMENT, PLACE_TCP_GAP);
    if (item_count(frame, WANT_BMP))
        visit_monitored(frame);
    else
        visit_each(frame, WANT_BGP, PLACE_BGP);
    visit_each(frame, WANT_PCEP, PLACE_PCEP);
    visit_tcp_event(frame, item_count(frame, WANT_FIN) ? WANT_FIN : WANT_RST, PLACE_TCP_END);
    if (wanted->len < WANT_COUNT && (item_count(frame, WANT_BGP) || item_count(frame, WANT_PCEP)))
        want_first(WANT_COUNT);
}

static void
locate(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    frame_t frame = { .visit = { .pinfo = pinfo, .tree = tree, .first_pass = true }, .tvb = tvb };
    bool any = false;

    for (unsigned field = 0; field < wanted->len; field++) {
        frame.items[field] = proto_get_finfo_ptr_array(tree, wanted_ids[field]);
        any |= frame.items[field] != NULL;
    }
    if (!any)
        return;
    frame.first_quoting_layer = find_quoting_layer(pinfo);
    visit_label_stacks(&frame);
    visit_extension_headers(&frame);
    visit_signalling(&frame);
    report_end_visit(&frame.visit);
}

static int
dissect_frame(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    if (PINFO_FD_VISITED(pinfo)) {
        places_revisit(&(visit_t){ .pinfo = pinfo, .tree = tree });
        return 0;
    }
    places_begin_frame(pinfo);
    if (proto_tracking_interesting_fields(tree))
        locate(tvb, pinfo, tree);
    return 0;
}

/* A postdissector runs only while its protocol is enabled, and either of ours may be the only one that is. */
static int
dissect_frame_for_psid(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    return protocol_is_enabled(PROTOCOL_IFIT) ? 0 : dissect_frame(tvb, pinfo, tree, data);
}

static bool
is_gui(void)
{
    ws_info_t *info = NULL;

    plugin_if_get_ws_info(&info);
    return info && info->ws_info_supported;
}

/* From 4.4 on, what a disabled postdissector wants does not count. */
static void
add_postdissector(dissector_handle_t handle, GArray *fields)
{
    register_postdissector(handle);
    set_postdissector_wanted_hfids(handle, fields);
}

/* Wanting no field spares every frame its tree. The GUI decides on trees before this runs, so there it cannot. */
static void
begin_capture(void)
{
    bool ifit = protocol_is_enabled(PROTOCOL_IFIT);
    bool psid = protocol_is_enabled(PROTOCOL_PSID);

    want_first(ifit || psid || is_gui() ? WANT_FROM_START : 0);
    /* Each postdissector costs every frame a call, so the second waits until it may be needed. */
    if (psid_handle && ((psid && !ifit) || is_gui()))
        add_postdissector(g_steal_pointer(&psid_handle), g_array_ref(wanted));
}

void
locate_register(const int proto_ids[PROTOCOL_COUNT])
{
    /* Protocols in name only add no layer to a frame, which is much of what a postdissector costs. */
    int for_ifit = proto_register_protocol_in_name_only("IFIT locator", "IFIT locator", "ifit.locator",
                                                        proto_ids[PROTOCOL_IFIT], FT_BYTES);
    int for_psid = proto_register_protocol_in_name_only("PSID locator", "PSID locator", "psid.locator",
                                                        proto_ids[PROTOCOL_PSID], FT_BYTES);

    ifit_handle = create_dissector_handle(dissect_frame, for_ifit);
    psid_handle = create_dissector_handle(dissect_frame_for_psid, for_psid);
    heuristics_register(proto_ids[PROTOCOL_IFIT]);
    places_register();
    register_init_routine(begin_capture);
}

void
locate_handoff(void)
{
    for (wanted_t field = 0; field < WANT_COUNT; field++)
        wanted_ids[field] = proto_registrar_get_id_byname(wanted_names[field]);
    for (size_t i = 0; i < G_N_ELEMENTS(quoting_ids); i++)
        quoting_ids[i] = proto_get_id_by_filter_name(quoting_names[i]);
    wanted = g_array_new(FALSE, FALSE, sizeof(int));
    want_first(WANT_FROM_START);
    add_postdissector(ifit_handle, wanted);
}
