/* packet-ifit-mpls.c
 * Alternate Marking in MPLS: the Flow-ID label (RFC 9714), and the flow word after an indicator label.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/label.h"
#include "plugin/decode/label_stack.h"
#include "plugin/dissectors.h"
#include "plugin/show/trees/display.h"
#include "plugin/show/trees/mark_tree.h"
#include "plugin/measure/match/signature.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/mpls.h"

#define EDGE_TO_EDGE 0x200U
#define GROUP_SIZE   3

#define GROUP_SOURCE     "RFC 9714 section 3"
#define INDICATOR_SOURCE "a switch vendor's public examples"

static int hf_edge_to_edge = -1;
static int hf_indicator_bits = -1;

static void
follow(mark_header_t *header, const label_stack_t *stack)
{
    header->mark.packet = packet_under_labels(stack);
    mark_tree_follow(header);
}

static void
report_cut(const mark_header_t *header, span_t span, int captured, const char *what, const char *consequence)
{
    bool is_cut = tvb_reported_length_remaining(header->display->tvb, span.offset) >= span.length;
    tlv_t rest = { is_cut ? TLV_CUT : TLV_OVERRUN, .length = span.length, .end = captured };

    display_damage(header->display, header->tree, &rest, what, consequence);
}

static void
report_broken_group(const mark_header_t *header, proto_item *item, const char *what)
{
    display_finding(header->display, item, FINDING_INVALID_VALUE,
                    "%s; a node may discard the packet (" GROUP_SOURCE ")", what);
}

static void
show_flow_id(mark_header_t *header, const mpls_extension_t *extension)
{
    proto_item *id = mark_tree_add_word(header, stack_span(extension->idx + 2, 1).offset);

    mark_tree_add_flags(header, hf_edge_to_edge);
    header->mark.mode = header->word & EDGE_TO_EDGE ? MODE_END_TO_END : MODE_HOP_BY_HOP;
    if (header->mark.flow.flowmon_id < LABEL_FIRST_GENERAL)
        display_finding(header->display, id, FINDING_INVALID_VALUE,
                        "The Flow-ID is %u, expected 16 or more; the packet may not be measured (RFC 9714 section 5)",
                        header->mark.flow.flowmon_id);
    if (header->word & LABEL_TTL_MASK)
        report_broken_group(header, id,
                            wmem_strdup_printf(header->display->pinfo->pool, "The Flow-ID label has TTL %u, expected 0",
                                               header->word & LABEL_TTL_MASK));
}

/* The group is read from the packet, since a bottom bit in the wrong place ends the stack before the group does. */
static heur_result_t
dissect_flow_id_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const mpls_extension_t *extension = data;
    span_t span = stack_span(extension->idx, GROUP_SIZE);
    int captured = MIN(tvb_captured_length_remaining(tvb, span.offset), span.length);

    if (stack_label(extension->stack, extension->idx) != LABEL_EXTENSION || captured < 2 * LABEL_ENTRY_SIZE ||
        tvb_get_ntohl(tvb, span.offset + LABEL_ENTRY_SIZE) >> LABEL_SHIFT != EXTENDED_FLOW_ID_INDICATOR)
        return false;
    mark_header_t header = mark_tree_open(extension->stack->pdu, (span_t){ span.offset, captured }, ENCODING_MPLS);
    bool ends_early =
        (tvb_get_ntohl(tvb, span.offset) | tvb_get_ntohl(tvb, span.offset + LABEL_ENTRY_SIZE)) & LABEL_BOTTOM_BIT;

    if (!display_admit(header.display))
        return true;
    if (extension->idx == 0)
        report_broken_group(&header, header.tree,
                            "The Flow-ID group is on top of the stack, expected below a forwarding label");
    if (ends_early) {
        report_broken_group(&header, header.tree,
                            "Label 15 or 18 has S set, expected clear since the Flow-ID must follow");
    } else if (captured < span.length) {
        report_cut(&header, span, captured, "Flow-ID group", "the packet is not measured (" GROUP_SOURCE ")");
    } else {
        show_flow_id(&header, extension);
        follow(&header, extension->stack);
    }
    return true;
}

static heur_result_t
dissect_indicator_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const mpls_extension_t *extension = data;
    const label_stack_t *stack = extension->stack;
    span_t span = stack_span(extension->idx, 2);
    int captured = MIN(tvb_captured_length_remaining(tvb, span.offset), span.length);

    if (!stack->has_indicator || extension->idx != stack->indicator)
        return false;
    mark_header_t header = mark_tree_open(stack->pdu, (span_t){ span.offset, captured }, ENCODING_INDICATOR);

    if (captured < span.length) {
        report_cut(&header, span, captured, "indicator label with its flow word",
                   "the packet is not measured (" INDICATOR_SOURCE ")");
        return true;
    }
    mark_tree_add_word(&header, span.offset + LABEL_ENTRY_SIZE);
    proto_item *bits = mark_tree_add_flags(&header, hf_indicator_bits);

    mark_tree_add_header_type(&header, LABEL_TTL_MASK);
    if (!flow_word_is_sound(header.word)) {
        display_finding(
            header.display, bits, FINDING_INVALID_VALUE,
            "The flow word has 0x%03x in its fixed bits, expected 0x%03x; the packet is not measured (" INDICATOR_SOURCE
            ")",
            header.word & FLOW_WORD_FIXED_MASK, FLOW_WORD_FIXED_BITS);
        return true;
    }
    mark_tree_add_rest(&header, span.offset + span.length, stack->payload - span.offset - span.length);
    follow(&header, stack);
    return true;
}

void
proto_register_ifit_mpls(void)
{
    static const true_false_string tfs_edge_to_edge = { "Edge to edge", "Hop by hop" };
    static hf_register_info fields[] = {
        { &hf_edge_to_edge,
          { "Measurement type (T)", "ifit.mark.t", FT_BOOLEAN, 16, TFS(&tfs_edge_to_edge), EDGE_TO_EDGE, NULL,
            HFILL } },
        { &hf_indicator_bits,
          { "Fixed bits", "ifit.mark.fixed_bits", FT_UINT16, BASE_HEX, NULL, FLOW_WORD_FIXED_MASK, NULL, HFILL } },
    };

    proto_register_field_array(protocol_id(PROTOCOL_IFIT), fields, G_N_ELEMENTS(fields));
    mpls_register(protocol_preferences(PROTOCOL_IFIT));
}

void
proto_reg_handoff_ifit_mpls(void)
{
    heur_dissector_add(heuristic_list_name(LIST_MPLS_EXTENSION), dissect_flow_id_heur,
                       "Alternate Marking in an MPLS Flow-ID", "ifit_mpls", protocol_id(PROTOCOL_IFIT),
                       HEURISTIC_ENABLE);
    heur_dissector_add(heuristic_list_name(LIST_MPLS_EXTENSION), dissect_indicator_heur,
                       "Alternate Marking after an MPLS indicator label", "ifit_indicator", protocol_id(PROTOCOL_IFIT),
                       HEURISTIC_ENABLE);
}
