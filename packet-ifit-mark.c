/* packet-ifit-mark.c
 * Alternate Marking in data packets: the IPv6 option (RFC 9343), the SRH TLV (RFC 9947) and the
 * MPLS Flow-ID label (RFC 9714), with one set of fields.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/text.h"
#include "plugin/dissectors.h"
#include "plugin/policies/path_state.h"
#include "plugin/show/ioam_bits.h"
#include "plugin/show/packet_tree.h"
#include "plugin/show/path_tree.h"
#include "plugin/show/taps.h"
#include "plugin/traffic/conformance.h"
#include "plugin/traffic/marked_flows.h"
#include "plugin/traffic/signature.h"
#include "plugin/traffic/verdicts.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"
#include "plugin/walk/mpls.h"

#define OPTION_ALTMARK 0x12

/* All three encodings have these in one 32-bit word. */
#define MARK_SIZE     4
#define FLOWMON_SHIFT 12
#define FLAG_LOSS     0x800U
#define FLAG_DELAY    0x400U

#define OPTION_RESERVED    0x3FFU
#define SRH_RESERVED_SIZE  2
#define SRH_RESERVED       0x3F0U
#define SRH_NEXT_HEADER    0x00FU
#define SRH_NEXT_EXTENSION 9U
#define MPLS_EDGE_TO_EDGE  0x200U
#define MPLS_GROUP_SIZE    3

#define OPTION_SOURCE "RFC 9343 section 3.1"
#define SRH_SOURCE    "RFC 9947 section 3"
#define MPLS_SOURCE   "RFC 9714 section 3"

typedef enum {
    ENCODING_HOP_BY_HOP = 1,
    ENCODING_DESTINATION,
    ENCODING_SRH,
    ENCODING_MPLS
} encoding_t;

static const value_string encoding_names[] = {
    { ENCODING_HOP_BY_HOP, "IPv6 Hop-by-Hop option" },
    { ENCODING_DESTINATION, "IPv6 Destination option" },
    { ENCODING_SRH, "SRH TLV" },
    { ENCODING_MPLS, "MPLS Flow-ID label" },
    { 0, NULL },
};

static unsigned srh_type = 124;

static int hf_mark = -1;
static int hf_encoding = -1;
static int hf_type = -1;
static int hf_length = -1;
static int hf_flowmon_id = -1;
static int hf_loss = -1;
static int hf_delay_flag = -1;
static int hf_reserved = -1;
static int hf_srh_padding = -1;
static int hf_srh_reserved = -1;
static int hf_next_header = -1;
static int hf_extension = -1;
static int hf_edge_to_edge = -1;
static int hf_batch = -1;
static verdict_fields_t verdict_fields;

static int ett_mark = -1;

/* A marking header being shown. */
typedef struct {
    display_t *display;
    proto_tree *tree;
    int offset; /* of the word */
    uint32_t word;
} mark_header_t;

static mark_header_t
open_header(pdu_t *pdu, span_t span, encoding_t encoding)
{
    display_t *display = display_open(pdu, PROTOCOL_IFIT, span);
    proto_item *item = proto_tree_add_item(display->tree, hf_mark, pdu->tvb, span.offset, span.length, ENC_NA);
    mark_header_t header = { display, proto_item_add_subtree(item, ett_mark), 0, 0 };

    display_add_number(display, header.tree, hf_encoding, span, encoding);
    return header;
}

/* The flags all lie in the word's second half. */
static proto_item *
add_flags_field(const mark_header_t *header, int hf)
{
    return proto_tree_add_item(header->tree, hf, header->display->tvb, header->offset + 2, 2, ENC_BIG_ENDIAN);
}

static proto_item *
add_word(mark_header_t *header, int offset)
{
    proto_item *id = proto_tree_add_item(header->tree, hf_flowmon_id, header->display->tvb, offset, 3, ENC_BIG_ENDIAN);

    header->offset = offset;
    header->word = tvb_get_ntohl(header->display->tvb, offset);
    add_flags_field(header, hf_loss);
    add_flags_field(header, hf_delay_flag);
    return id;
}

static void
summarize(const mark_header_t *header, const mark_t *mark, const path_state_t *link)
{
    wmem_strbuf_t *text = wmem_strbuf_new(header->display->pinfo->pool, "");

    text_append_number(text, "flow ", mark->flow.flowmon_id);
    text_append_number(text, ", L=", mark->loss_flag);
    if (mark->is_timed)
        text_append(text, ", D");
    display_caption(header->display, header->tree, wmem_strbuf_get_str(text));
    path_tree_summarize_packet(header->display, link, OPTION_EAM, wmem_strbuf_get_str(text));
}

/* PACKET is what lies around or under the header, by which its copy at another capture point is known. */
static void
follow_flow(const mark_header_t *header, uint32_t mode, ip_address_t source, packet_view_t packet)
{
    display_t *display = header->display;
    mark_t mark = {
        { header->word >> FLOWMON_SHIFT, 0, source }, header->word & FLAG_LOSS, header->word & FLAG_DELAY, mode, packet
    };
    telemetry_analysis_t analysis = analyze_mark(display->pdu, &mark);

    if (analysis.batch) {
        display_add_number(display, header->tree, hf_batch, NO_SPAN, analysis.batch);
        verdict_fields_add(display, header->tree, &verdict_fields, LOG_MARKS, analysis.copy);
    }
    const path_state_t *link = path_tree_add_link(display, header->tree, analysis.link);

    display_stored_findings(display, header->tree, analysis.findings);
    if (display->wants_text)
        summarize(header, &mark, link);
    taps_queue_mark(&mark, &analysis);
}

static void
follow_ipv6_flow(const mark_header_t *header, const ipv6_option_info_t *info)
{
    static const uint32_t modes[] = {
        [READ_BY_EVERY_HOP] = MODE_HOP_BY_HOP, [READ_BY_EVERY_ENDPOINT] = 0, [READ_BY_DESTINATION] = MODE_END_TO_END
    };
    pdu_t *pdu = info->pdu;

    follow_flow(header, modes[info->readers], ipv6_source(pdu), packet_around(pdu));
}

static heur_result_t
dissect_mark_option_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const ipv6_option_info_t *info = data;
    const tlv_t *tlv = &info->tlv;

    if (tlv->type != OPTION_ALTMARK)
        return false;

    mark_header_t header = open_header(info->pdu, tlv->span,
                                       info->readers == READ_BY_EVERY_HOP ? ENCODING_HOP_BY_HOP : ENCODING_DESTINATION);
    proto_item *length = display_add_header(header.display, header.tree, hf_type, hf_length, tlv);

    display_damage(header.display, length, tlv, "AltMark option", "the packet is not measured (" OPTION_SOURCE ")");
    if (tlv->state == TLV_WHOLE && tlv->length != MARK_SIZE)
        display_finding(header.display, length, FINDING_BAD_LENGTH,
                        "The AltMark option has length %d, expected %d; the packet is not measured (" OPTION_SOURCE ")",
                        tlv->length, MARK_SIZE);
    if (tlv_captured(tlv) < MARK_SIZE)
        return true;
    add_word(&header, tlv->value);
    check_reserved(header.display, add_flags_field(&header, hf_reserved), header.word & OPTION_RESERVED,
                   "the AltMark option", OPTION_SOURCE);
    if (tlv->length == MARK_SIZE)
        follow_ipv6_flow(&header, info);
    return true;
}

/* Shows the fixed part, which was captured, and returns whether the length suits it. */
static bool
show_srh_fields(mark_header_t *header, const tlv_t *tlv)
{
    display_t *display = header->display;
    int fixed_size = SRH_RESERVED_SIZE + MARK_SIZE;

    check_reserved(display, display_add_value(display, header->tree, hf_srh_padding, tlv, 0, SRH_RESERVED_SIZE),
                   tvb_get_ntohs(display->tvb, tlv->value), "the AltMark TLV", SRH_SOURCE);
    add_word(header, tlv->value + SRH_RESERVED_SIZE);
    check_reserved(display, add_flags_field(header, hf_srh_reserved), header->word & SRH_RESERVED,
                   "the AltMark TLV's flags", SRH_SOURCE);
    add_flags_field(header, hf_next_header);
    display_add_value(display, header->tree, hf_extension, tlv, fixed_size, tlv_captured(tlv) - fixed_size);
    if ((header->word & SRH_NEXT_HEADER) == SRH_NEXT_EXTENSION)
        return tlv->length > fixed_size;
    return tlv->length == fixed_size || (header->word & SRH_NEXT_HEADER) != 0;
}

static heur_result_t
dissect_mark_srh_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const ipv6_option_info_t *info = data;
    const tlv_t *tlv = &info->tlv;

    if ((unsigned)tlv->type != srh_type)
        return false;

    mark_header_t header = open_header(info->pdu, tlv->span, ENCODING_SRH);
    proto_item *length = display_add_header(header.display, header.tree, hf_type, hf_length, tlv);
    bool fits = tlv_captured(tlv) >= SRH_RESERVED_SIZE + MARK_SIZE && show_srh_fields(&header, tlv);

    display_damage(header.display, length, tlv, "AltMark TLV", "the packet is not measured (" SRH_SOURCE ")");
    if (tlv->state == TLV_WHOLE && !fits)
        display_finding(header.display, length, FINDING_BAD_LENGTH,
                        "The AltMark TLV has length %d, expected %d, or more only with an extension; the packet is not "
                        "measured (" SRH_SOURCE ")",
                        tlv->length, SRH_RESERVED_SIZE + MARK_SIZE);
    if (fits && tlv->state != TLV_OVERRUN)
        follow_ipv6_flow(&header, info);
    return true;
}

static void
report_broken_group(const mark_header_t *header, proto_item *item, const char *what)
{
    display_finding(header->display, item, FINDING_INVALID_VALUE,
                    "%s; the packet may not be measured (" MPLS_SOURCE ")", what);
}

static void
show_flow_id(mark_header_t *header, const mpls_extension_t *extension)
{
    wmem_allocator_t *scope = header->display->pinfo->pool;
    proto_item *id = add_word(header, stack_span(extension->index + 2, 1).offset);

    add_flags_field(header, hf_edge_to_edge);
    if (header->word >> FLOWMON_SHIFT < LABEL_FIRST_GENERAL)
        report_broken_group(
            header, id,
            wmem_strdup_printf(scope, "The Flow-ID is %u, expected 16 or more", header->word >> FLOWMON_SHIFT));
    if (header->word & LABEL_TTL_MASK)
        report_broken_group(
            header, id,
            wmem_strdup_printf(scope, "The Flow-ID label has TTL %u, expected 0", header->word & LABEL_TTL_MASK));
}

/* The group is read from the packet, since a bottom bit in the wrong place ends the stack before the group does. */
static heur_result_t
dissect_mark_mpls_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const mpls_extension_t *extension = data;
    const label_stack_t *stack = extension->stack;
    span_t span = stack_span(extension->index, MPLS_GROUP_SIZE);
    int captured = MIN(tvb_captured_length_remaining(tvb, span.offset), span.length);

    if (captured < 2 * LABEL_ENTRY_SIZE ||
        tvb_get_ntohl(tvb, span.offset + LABEL_ENTRY_SIZE) >> LABEL_SHIFT != EXTENDED_FLOW_ID_INDICATOR)
        return false;

    mark_header_t header = open_header(stack->pdu, (span_t){ span.offset, captured }, ENCODING_MPLS);
    bool ends_early =
        (tvb_get_ntohl(tvb, span.offset) | tvb_get_ntohl(tvb, span.offset + LABEL_ENTRY_SIZE)) & LABEL_BOTTOM_BIT;
    bool is_cut = tvb_reported_length_remaining(tvb, span.offset) >= span.length;

    if (!display_admit(header.display))
        return true;
    if (extension->index == 0)
        report_broken_group(&header, header.tree,
                            "The Flow-ID group is on top of the stack, expected below a forwarding label");
    if (ends_early) {
        report_broken_group(&header, header.tree,
                            "Label 15 or 18 has S set, expected clear since the Flow-ID must follow");
    } else if (captured < span.length) {
        tlv_t rest = { is_cut ? TLV_CUT : TLV_OVERRUN, .length = span.length, .end = captured };

        display_damage(header.display, header.tree, &rest, "Flow-ID group",
                       "the packet is not measured (" MPLS_SOURCE ")");
    } else {
        show_flow_id(&header, extension);
        follow_flow(&header, header.word & MPLS_EDGE_TO_EDGE ? MODE_END_TO_END : MODE_HOP_BY_HOP, (ip_address_t){ 0 },
                    packet_under_labels(stack));
    }
    return true;
}

void
proto_register_ifit_mark(void)
{
    static const true_false_string tfs_edge_to_edge = { "Edge to edge", "Hop by hop" };
    static hf_register_info fields[] = {
        { &hf_mark, { "Alternate Marking", "ifit.mark", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_encoding,
          { "Encoding", "ifit.mark.encoding", FT_UINT8, BASE_DEC, VALS(encoding_names), 0, NULL, HFILL } },
        { &hf_type, { "Type", "ifit.mark.type", FT_UINT8, BASE_DEC_HEX, NULL, 0, NULL, HFILL } },
        { &hf_length, { "Length", "ifit.mark.length", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_flowmon_id, { "FlowMonID", "ifit.mark.flowmon_id", FT_UINT24, BASE_DEC, NULL, 0xFFFFF0, NULL, HFILL } },
        { &hf_loss,
          { "Loss flag (L)", "ifit.mark.l", FT_BOOLEAN, 16, TFS(&tfs_set_notset), FLAG_LOSS, "The batch's colour",
            HFILL } },
        { &hf_delay_flag,
          { "Delay flag (D)", "ifit.mark.d", FT_BOOLEAN, 16, TFS(&tfs_set_notset), FLAG_DELAY, "The packet is timed",
            HFILL } },
        { &hf_reserved, { "Reserved", "ifit.mark.reserved", FT_UINT16, BASE_HEX, NULL, OPTION_RESERVED, NULL, HFILL } },
        { &hf_srh_reserved,
          { "Reserved", "ifit.mark.reserved", FT_UINT16, BASE_HEX, NULL, SRH_RESERVED, NULL, HFILL } },
        { &hf_srh_padding, { "Reserved", "ifit.mark.reserved1", FT_UINT16, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_next_header,
          { "Next header", "ifit.mark.next_header", FT_UINT16, BASE_DEC, NULL, SRH_NEXT_HEADER,
            "9 if an extension follows", HFILL } },
        { &hf_extension, { "Extension", "ifit.mark.extension", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_edge_to_edge,
          { "Measurement type (T)", "ifit.mark.t", FT_BOOLEAN, 16, TFS(&tfs_edge_to_edge), MPLS_EDGE_TO_EDGE, NULL,
            HFILL } },
        { &hf_batch,
          { "Batch", "ifit.mark.batch", FT_UINT32, BASE_DEC, NULL, 0, "The flow's runs of one colour, counted from 1",
            HFILL } },

    };
    static int *subtrees[] = { &ett_mark };
    int proto_ifit = protocol_id(PROTOCOL_IFIT);

    proto_register_field_array(proto_ifit, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    prefs_register_uint_preference(protocol_preferences(PROTOCOL_IFIT), "srh_type", "SRH AltMark TLV type",
                                   "One of the experimental types 124 to 126.", DECIMAL, &srh_type);
    verdict_fields_register(&verdict_fields, proto_ifit, "ifit.mark");
}

void
proto_reg_handoff_ifit_mark(void)
{
    heur_dissector_add(heuristic_list_name(LIST_IPV6_OPTION), dissect_mark_option_heur,
                       "Alternate Marking in an IPv6 option", "ifit_ipv6", protocol_id(PROTOCOL_IFIT),
                       HEURISTIC_ENABLE);
    heur_dissector_add(heuristic_list_name(LIST_SRH_TLV), dissect_mark_srh_heur, "Alternate Marking in an SRH TLV",
                       "ifit_srh", protocol_id(PROTOCOL_IFIT), HEURISTIC_ENABLE);
    heur_dissector_add(heuristic_list_name(LIST_MPLS_EXTENSION), dissect_mark_mpls_heur,
                       "Alternate Marking in an MPLS Flow-ID", "ifit_mpls", protocol_id(PROTOCOL_IFIT),
                       HEURISTIC_ENABLE);
}
