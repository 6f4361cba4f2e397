/* packet-ifit-ioam.c
 * IOAM in IPv6 options (RFC 9486): Direct Export (RFC 9326), Edge-to-Edge, and both trace options (RFC 9197).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/text.h"
#include "plugin/show/trees/flag_names.h"
#include "plugin/decode/ioam.h"
#include "plugin/decode/ioam_trace.h"
#include "plugin/dissectors.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/show/trees/ioam_bits.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/tables/taps.h"
#include "plugin/show/trees/trace_tree.h"
#include "plugin/conformance/conformance.h"
#include "plugin/measure/flows/timestamps.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"

#include <wsutil/bits_count_ones.h>

#define OPTION_IOAM           0x31
#define OPTION_IOAM_IMMUTABLE 0x11 /* other protocols have used this type */

enum {
    IOAM_PREALLOCATED,
    IOAM_INCREMENTAL,
    IOAM_PROOF_OF_TRANSIT,
    IOAM_E2E,
    IOAM_DEX,
    IOAM_TYPES,
    IOAM_FIRST_PROTECTED = 64 /* the first four again, with integrity protection */
};

/* Offsets into the IPv6 option's value. */
#define TYPE_OFFSET        1
#define NAMESPACE_OFFSET   2
#define FLAGS_OFFSET       4 /* or a trace's lengths, or the E2E type */
#define TRACE_TYPE_OFFSET  6
#define RESERVED_OFFSET    9
#define DATA_OFFSET        10
#define E2E_DATA_OFFSET    6
#define WORD               4
#define NODE_LENGTH_MASK   0xF800U
#define NODE_LENGTH_SHIFT  11
#define TRACE_FLAG_SHIFT   7
#define TRACE_FLAGS_MASK   0x0780U
#define REMAINING_MASK     0x007FU
#define DEX_EXTENSION_MASK 0x00FFU

#define TRACE_SOURCE "RFC 9197 section 4.4.1"

static const value_string type_names[] = {
    { IOAM_PREALLOCATED, "Pre-allocated Trace" },
    { IOAM_INCREMENTAL, "Incremental Trace" },
    { IOAM_PROOF_OF_TRANSIT, "Proof of Transit" },
    { IOAM_E2E, "Edge-to-Edge" },
    { IOAM_DEX, "Direct Export" },
    { IOAM_FIRST_PROTECTED + IOAM_PREALLOCATED, "Integrity Protected Pre-allocated Trace" },
    { IOAM_FIRST_PROTECTED + IOAM_INCREMENTAL, "Integrity Protected Incremental Trace" },
    { IOAM_FIRST_PROTECTED + IOAM_PROOF_OF_TRANSIT, "Integrity Protected Proof of Transit" },
    { IOAM_FIRST_PROTECTED + IOAM_E2E, "Integrity Protected Edge-to-Edge" },
    { 0, NULL },
};

static int hf_ioam = -1;
static int hf_ipv6_type = -1;
static int hf_length = -1;
static int hf_reserved = -1;
static int hf_option = -1;
static int hf_namespace = -1;
static int hf_node_length = -1;
static int hf_flags = -1;
static int hf_overflow = -1;
static int hf_loopback = -1;
static int hf_active = -1;
static int hf_flag_reserved = -1;
static int hf_remaining_length = -1;
static int hf_header_reserved = -1;
static int hf_flow_id = -1;
static int hf_sequence = -1;
static int hf_branch_node = -1;
static int hf_branch_interface = -1;
static int hf_extension = -1;
static int hf_seconds = -1;
static int hf_fraction = -1;
static bit_field_t trace_type_field, dex_flags_field, e2e_type_field;

static int ett_ioam = -1;
static int ett_flags = -1;

/* An option being shown, whose header was captured. */
typedef struct {
    display_t *display;
    proto_tree *tree;
    const tlv_t *tlv;
    proto_item *length;
    ioam_t ioam;
} ioam_view_t;

static proto_item *
add_field(const ioam_view_t *view, int hf, int offset, int size)
{
    return display_add_value(view->display, view->tree, hf, view->tlv, offset, size);
}

static uint32_t
flags_of(tvbuff_t *tvb, const tlv_t *tlv)
{
    return tvb_get_ntohs(tvb, tlv->value + FLAGS_OFFSET);
}

static void
add_reserved_octet(const ioam_view_t *view, int hf, int offset, const char *source)
{
    bool is_of_dex = hf == hf_header_reserved && view->ioam.option == OPTION_DEX;

    (is_of_dex ? check_unassigned : check_reserved)(view->display, add_field(view, hf, offset, 1),
                                                    tvb_get_uint8(view->display->tvb, view->tlv->value + offset),
                                                    "the IOAM option", source);
}

static proto_item *
add_trace_type(ioam_view_t *view, const char *source)
{
    proto_item *item = bit_field_add(view->display, view->tree, &trace_type_field, view->tlv, TRACE_TYPE_OFFSET);

    view->ioam.params.value[PARAM_TRACE_TYPE] =
        tvb_get_ntoh24(view->display->tvb, view->tlv->value + TRACE_TYPE_OFFSET);
    add_reserved_octet(view, hf_header_reserved, RESERVED_OFFSET, source);
    return item;
}

static void
add_trace_flags(ioam_view_t *view, uint32_t flags)
{
    const int bits[] = { hf_overflow, hf_loopback, hf_active, hf_flag_reserved };
    proto_item *item = add_field(view, hf_flags, FLAGS_OFFSET, 2);
    proto_tree *tree = proto_item_add_subtree(item, ett_flags);

    for (size_t i = 0; i < G_N_ELEMENTS(bits); i++)
        display_add_value(view->display, tree, bits[i], view->tlv, FLAGS_OFFSET, 2);
    check_unassigned(view->display, item, flags & TRACE_FLAG_RESERVED, "the trace flags", "RFC 9322 section 3");
    view->ioam.params.value[PARAM_FLAGS] = flags;
}

static void
show_nodes(ioam_view_t *view, uint32_t lengths, bool is_readable)
{
    display_t *display = view->display;
    const uint32_t *value = view->ioam.params.value;
    int free_space = view->ioam.option == OPTION_PREALLOCATED ? (int)(lengths & REMAINING_MASK) * WORD : 0;
    ioam_trace_t *trace = wmem_new(display->pinfo->pool, ioam_trace_t);

    memset(trace, 0, offsetof(ioam_trace_t, nodes));
    trace->type = value[PARAM_TRACE_TYPE];
    trace->node_size = (int)(lengths >> NODE_LENGTH_SHIFT) * WORD;
    trace->has_overflow = value[PARAM_FLAGS] & TRACE_FLAG_OVERFLOW;
    view->ioam.trace = trace;
    if (!is_readable)
        return;
    trace_read_nodes(trace, display->tvb, view->tlv, view->tlv->value + DATA_OFFSET + free_space);
    if (display->pdu->frame->first_pass)
        timestamps_learn(value[PARAM_NAMESPACE], trace);
    trace_tree_add(display, view->tree, trace, timestamp_format(value[PARAM_NAMESPACE]));
    if (trace->left_over && trace->left_over % WORD == 0)
        display_finding(
            display, view->length, FINDING_BAD_LENGTH,
            "The IOAM trace ends in %d octets, expected only whole nodes; its route cannot be trusted (" TRACE_SOURCE
            ")",
            trace->left_over);
}

static void
show_trace(ioam_view_t *view)
{
    uint32_t lengths = flags_of(view->display->tvb, view->tlv);
    uint32_t flags = (lengths & TRACE_FLAGS_MASK) >> TRACE_FLAG_SHIFT;
    proto_item *node_length = add_field(view, hf_node_length, FLAGS_OFFSET, 2);

    add_trace_flags(view, flags);
    add_field(view, hf_remaining_length, FLAGS_OFFSET, 2);

    proto_item *item = add_trace_type(view, TRACE_SOURCE);
    uint32_t type = view->ioam.params.value[PARAM_TRACE_TYPE];
    unsigned words = (unsigned)trace_items_size(type) / WORD;
    bool is_readable =
        type & TRACE_TYPE_UNDEFINED ? lengths >> NODE_LENGTH_SHIFT >= words : lengths >> NODE_LENGTH_SHIFT == words;

    check_trace_type(view->display, item, type, flags);
    if (lengths >> NODE_LENGTH_SHIFT != words && !(type & TRACE_TYPE_UNDEFINED))
        display_finding(view->display, node_length, FINDING_INVALID_VALUE,
                        "Node length is %u, expected %u for trace type 0x%06x; nodes will misplace their data (%s)",
                        lengths >> NODE_LENGTH_SHIFT, words, type, TRACE_SOURCE);
    show_nodes(view, lengths, is_readable);
}

static void
add_sequence(ioam_view_t *view, int offset, int size)
{
    add_field(view, hf_sequence, offset, size);
    if (view->ioam.sequence_bits || tlv_captured(view->tlv) < offset + size)
        return;
    view->ioam.sequence_bits = (uint8_t)(size * CHAR_BIT);
    view->ioam.sequence = tvb_get_bits64(view->display->tvb, (unsigned)(view->tlv->value + offset) * CHAR_BIT,
                                         size * CHAR_BIT, ENC_BIG_ENDIAN);
}

static void
show_direct_export(ioam_view_t *view)
{
    uint32_t *value = view->ioam.params.value;
    uint32_t flags = flags_of(view->display->tvb, view->tlv);
    int offset = DATA_OFFSET;

    check_dex_flags(view->display, bit_field_add(view->display, view->tree, &dex_flags_field, view->tlv, FLAGS_OFFSET),
                    flags);

    proto_item *type = add_trace_type(view, "RFC 9326 section 3.2");

    check_dex_trace_type(view->display, type, value[PARAM_TRACE_TYPE]);
    value[PARAM_FLAGS] = flags;
    if (flags & DEX_FLAG_FLOW_ID) {
        view->ioam.has_flow_id = tlv_captured(view->tlv) >= offset + WORD;
        if (view->ioam.has_flow_id)
            value[PARAM_DEX_FLOW_ID] = tvb_get_ntohl(view->display->tvb, view->tlv->value + offset);
        add_field(view, hf_flow_id, offset, WORD);
        offset += WORD;
    }
    if (flags & DEX_FLAG_SEQUENCE) {
        add_sequence(view, offset, WORD);
        offset += WORD;
    }
    for (uint32_t flag = DEX_FLAG_BRANCH_NODE; flag; flag >>= 1) {
        if (flags & flag) {
            add_field(view,
                      flag == DEX_FLAG_BRANCH_NODE        ? hf_branch_node
                      : flag == DEX_FLAG_BRANCH_INTERFACE ? hf_branch_interface
                                                          : hf_extension,
                      offset, WORD);
            offset += WORD;
        }
    }
}

static const struct {
    uint32_t bit;
    int size;
    const int *hf;
} e2e_data[] = {
    { E2E_SEQUENCE_64, 2 * WORD, &hf_sequence },
    { E2E_SEQUENCE_32, WORD, &hf_sequence },
    { E2E_SECONDS, WORD, &hf_seconds },
    { E2E_FRACTION, WORD, &hf_fraction },
};

static void
show_edge_to_edge(ioam_view_t *view)
{
    uint32_t type = flags_of(view->display->tvb, view->tlv);
    int offset = E2E_DATA_OFFSET;

    check_e2e_type(view->display, bit_field_add(view->display, view->tree, &e2e_type_field, view->tlv, FLAGS_OFFSET),
                   type);
    view->ioam.params.value[PARAM_E2E_TYPE] = type;
    for (size_t i = 0; i < G_N_ELEMENTS(e2e_data); i++) {
        if (!(type & e2e_data[i].bit))
            continue;
        if (e2e_data[i].hf == &hf_sequence)
            add_sequence(view, offset, e2e_data[i].size);
        else
            add_field(view, *e2e_data[i].hf, offset, e2e_data[i].size);
        offset += e2e_data[i].size;
    }
}

static const struct {
    option_type_t option;
    int header_size;
    void (*show)(ioam_view_t *view); /* NULL for a type that is left to stock Wireshark */
    const char *source;
} types[IOAM_TYPES] = {
    [IOAM_PREALLOCATED] = { OPTION_PREALLOCATED, DATA_OFFSET, show_trace, TRACE_SOURCE },
    [IOAM_INCREMENTAL] = { OPTION_INCREMENTAL, DATA_OFFSET, show_trace, TRACE_SOURCE },
    [IOAM_E2E] = { OPTION_E2E, E2E_DATA_OFFSET, show_edge_to_edge, "RFC 9197 section 4.6" },
    [IOAM_DEX] = { OPTION_DEX, DATA_OFFSET, show_direct_export, "RFC 9326 section 3.2" },
};

/* The length that an option's own header calls for. A trace may be longer, by the words that nodes have filled. */
static int
needed_length(tvbuff_t *tvb, const tlv_t *tlv, unsigned type)
{
    int length = types[type].header_size;
    uint32_t flags = tlv_captured(tlv) >= length ? flags_of(tvb, tlv) : 0;

    if (type == IOAM_PREALLOCATED)
        return length + (int)(flags & REMAINING_MASK) * WORD;
    if (type == IOAM_DEX)
        return length + ws_count_ones(flags & DEX_EXTENSION_MASK) * WORD;
    for (size_t i = 0; type == IOAM_E2E && i < G_N_ELEMENTS(e2e_data); i++)
        length += flags & e2e_data[i].bit ? e2e_data[i].size : 0;
    return length;
}

static bool
length_fits(tvbuff_t *tvb, const tlv_t *tlv, unsigned type)
{
    int excess = tlv->length - needed_length(tvb, tlv, type);

    return type <= IOAM_INCREMENTAL ? excess >= 0 && excess % WORD == 0 : excess == 0;
}

static void
follow_packet(ioam_view_t *view, pdu_t *pdu)
{
    display_t *display = view->display;
    const uint32_t *value = view->ioam.params.value;

    view->ioam.source = ipv6_source(pdu);
    view->ioam.destination = ipv6_final_destination(pdu);
    telemetry_analysis_t analysis = analyze_ioam(pdu, &view->ioam);
    const path_state_t *link = path_tree_add_link(display, view->tree, analysis.link);

    display_stored_findings(display, view->tree, analysis.findings);
    taps_queue_ioam(pdu, &view->ioam, &analysis);
    if (!display->wants_text)
        return;

    wmem_strbuf_t *text = wmem_strbuf_new(display->pinfo->pool, "");

    text_append_number(text, "ns ", value[PARAM_NAMESPACE]);
    if (view->ioam.has_flow_id)
        text_append_number(text, ", flow ", value[PARAM_DEX_FLOW_ID]);
    display_caption(display, view->tree, wmem_strbuf_get_str(text));
    path_tree_summarize_packet(display, link, view->ioam.option, wmem_strbuf_get_str(text));
}

static void
show_known(ioam_view_t *view, pdu_t *pdu, unsigned type, proto_item *length)
{
    const tlv_t *tlv = view->tlv;
    bool has_header = tlv_captured(tlv) >= types[type].header_size;
    bool fits = length_fits(pdu->tvb, tlv, type);

    proto_item_append_text(view->tree, " %s", try_val_to_str(type, type_names));
    add_field(view, hf_namespace, NAMESPACE_OFFSET, 2);
    if (!fits && tlv->state != TLV_OVERRUN && (has_header || tlv->state == TLV_WHOLE))
        display_finding(view->display, length, FINDING_BAD_LENGTH,
                        "IOAM %s has length %d, expected %d%s; nodes cannot rely on it (%s)",
                        try_val_to_str(type, type_names), tlv->length, needed_length(pdu->tvb, tlv, type),
                        type <= IOAM_INCREMENTAL ? " or more in whole words" : "", types[type].source);
    if (!has_header)
        return;
    view->length = length;
    view->ioam.option = types[type].option;
    view->ioam.params.value[PARAM_NAMESPACE] = tvb_get_ntohs(pdu->tvb, tlv->value + NAMESPACE_OFFSET);
    types[type].show(view);
    if (fits && tlv->state != TLV_OVERRUN)
        follow_packet(view, pdu);
}

static void
check_place(display_t *display, proto_item *item, const ipv6_option_info_t *info, unsigned type)
{
    bool is_hop_by_hop = info->readers == READ_BY_EVERY_HOP;

    if (type <= IOAM_INCREMENTAL && (!is_hop_by_hop || info->tlv.type != OPTION_IOAM))
        display_finding(display, item, FINDING_MISPLACED,
                        "The IOAM trace is option 0x%02x in a %s header, expected 0x31 in a Hop-by-Hop header; the "
                        "nodes on the way will not fill it in (RFC 9486 section 3)",
                        info->tlv.type, is_hop_by_hop ? "Hop-by-Hop" : "Destination");
    else if (type == IOAM_E2E && is_hop_by_hop)
        display_finding(display, item, FINDING_MISPLACED,
                        "IOAM Edge-to-Edge is in a Hop-by-Hop header, expected in a Destination header; the egress may "
                        "not read it (RFC 9486 section 3)");
}

static bool
is_ours(tvbuff_t *tvb, const tlv_t *tlv, unsigned type)
{
    if (tlv->type == OPTION_IOAM)
        return type != IOAM_PROOF_OF_TRANSIT;
    if (tlv->type == OPTION_IOAM_IMMUTABLE && type == IOAM_FIRST_PROTECTED + IOAM_E2E)
        return tlv->state == TLV_WHOLE && tvb_get_uint8(tvb, tlv->value) == 0;
    return tlv->type == OPTION_IOAM_IMMUTABLE && type < IOAM_TYPES && types[type].show && tlv->state != TLV_OVERRUN &&
           tlv_captured(tlv) >= types[type].header_size && length_fits(tvb, tlv, type);
}

static heur_result_t
dissect_ioam_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const ipv6_option_info_t *info = data;
    const tlv_t *tlv = &info->tlv;
    bool has_type = tlv_captured(tlv) > TYPE_OFFSET;
    unsigned type = has_type ? tvb_get_uint8(tvb, tlv->value + TYPE_OFFSET) : IOAM_TYPES;

    if (!is_ours(tvb, tlv, type))
        return false;

    display_t *display = display_open(info->pdu, PROTOCOL_IFIT, tlv->span);

    if (!display_admit(display))
        return true;

    proto_item *item = display_add_span(display, display->tree, hf_ioam, tlv->span);
    ioam_view_t view = { .display = display, .tree = proto_item_add_subtree(item, ett_ioam), .tlv = tlv };
    proto_item *length = display_add_header(display, view.tree, hf_ipv6_type, hf_length, tlv);

    display_damage(display, length, tlv, "IOAM option", "nodes cannot rely on it (RFC 9486 section 3)");
    if (has_type)
        add_reserved_octet(&view, hf_reserved, 0, "RFC 9486 section 3");
    add_field(&view, hf_option, TYPE_OFFSET, 1);
    check_place(display, item, info, type);
    if (type < IOAM_TYPES)
        show_known(&view, info->pdu, type, length);
    else if (try_val_to_str(type, type_names))
        display_summarize(display, try_val_to_str(type, type_names));
    else if (has_type)
        display_finding(
            display, item, FINDING_UNKNOWN_OPTION,
            "IOAM option type %u is unknown, expected 0 to 4 or 64 to 67; it is skipped (RFC 9197 section 7.1)", type);
    else if (tlv->state == TLV_WHOLE)
        display_finding(display, length, FINDING_BAD_LENGTH,
                        "The IOAM option has length %d, expected at least 2; it has no type (RFC 9486 section 3)",
                        tlv->length);
    return true;
}

void
proto_register_ifit_ioam(void)
{
    static hf_register_info fields[] = {
        { &hf_ioam, { "IOAM", "ifit.ioam", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_ipv6_type, { "IPv6 option type", "ifit.ioam.ipv6_type", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_length, { "Length", "ifit.ioam.length", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_reserved, { "Reserved", "ifit.ioam.reserved1", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_option, { "Option type", "ifit.ioam.option", FT_UINT8, BASE_DEC, VALS(type_names), 0, NULL, HFILL } },
        { &hf_namespace, { "Namespace", "ifit.ioam.namespace", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_node_length,
          { "Node length (words)", "ifit.ioam.node_length", FT_UINT16, BASE_DEC, NULL, NODE_LENGTH_MASK, NULL,
            HFILL } },
        { &hf_flags, { "Flags", "ifit.ioam.flags", FT_UINT16, BASE_HEX, NULL, TRACE_FLAGS_MASK, NULL, HFILL } },
        { &hf_overflow,
          { "Overflow", "ifit.ioam.flags.overflow", FT_BOOLEAN, 16, TFS(&flag_set_notset),
            TRACE_FLAG_OVERFLOW << TRACE_FLAG_SHIFT, NULL, HFILL } },
        { &hf_loopback,
          { "Loopback", "ifit.ioam.flags.loopback", FT_BOOLEAN, 16, TFS(&flag_set_notset),
            TRACE_FLAG_LOOPBACK << TRACE_FLAG_SHIFT, NULL, HFILL } },
        { &hf_active,
          { "Active", "ifit.ioam.flags.active", FT_BOOLEAN, 16, TFS(&flag_set_notset),
            TRACE_FLAG_ACTIVE << TRACE_FLAG_SHIFT, NULL, HFILL } },
        { &hf_flag_reserved,
          { "Reserved", "ifit.ioam.flags.reserved", FT_BOOLEAN, 16, TFS(&flag_set_notset),
            TRACE_FLAG_RESERVED << TRACE_FLAG_SHIFT, NULL, HFILL } },
        { &hf_remaining_length,
          { "Remaining length (words)", "ifit.ioam.remaining_length", FT_UINT16, BASE_DEC, NULL, REMAINING_MASK, NULL,
            HFILL } },
        { &hf_header_reserved, { "Reserved", "ifit.ioam.reserved", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_flow_id, { "Flow id", "ifit.ioam.flow_id", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_sequence, { "Sequence number", "ifit.ioam.sequence", FT_UINT64, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_branch_node,
          { "Multicast branch node", "ifit.ioam.branch_node", FT_UINT32, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_branch_interface,
          { "Multicast branch interface", "ifit.ioam.branch_interface", FT_UINT32, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_extension,
          { "Unassigned extension", "ifit.ioam.extension", FT_UINT32, BASE_DEC_HEX, NULL, 0,
            "The data of a DEX extension flag that has no meaning yet", HFILL } },
        { &hf_seconds,
          { "Timestamp seconds", "ifit.ioam.timestamp_seconds", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_fraction,
          { "Timestamp fraction", "ifit.ioam.timestamp_fraction", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
    };
    static int *subtrees[] = { &ett_ioam, &ett_flags };
    int proto_ifit = protocol_id(PROTOCOL_IFIT);

    proto_register_field_array(proto_ifit, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    trace_tree_register(proto_ifit);
    timestamps_register(protocol_preferences(PROTOCOL_IFIT));
    bit_field_register(&trace_type_field, proto_ifit, BITS_TRACE_TYPE, "ifit.ioam.trace_type");
    bit_field_register(&dex_flags_field, proto_ifit, BITS_DEX_FLAGS, "ifit.ioam.dex_flags");
    bit_field_register(&e2e_type_field, proto_ifit, BITS_E2E_TYPE, "ifit.ioam.e2e_type");
}

void
proto_reg_handoff_ifit_ioam(void)
{
    heur_dissector_add(heuristic_list_name(LIST_IPV6_OPTION), dissect_ioam_heur, "IOAM in an IPv6 option", "ifit_ioam",
                       protocol_id(PROTOCOL_IFIT), HEURISTIC_ENABLE);
}
