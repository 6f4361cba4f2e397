/* mark_mpls_tree.c
 * A mark in an MPLS label stack.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/mark_mpls_tree.h"

#define GROUP_SOURCE "RFC 9714 section 3"

static const consequence_t if_bad_group = { "the packet is not measured", GROUP_SOURCE };
static const consequence_t if_bad_flow_word = { "the packet is not measured", "a switch vendor's public examples" };

static int hf_edge_to_edge = -1;
static int hf_indicator_bits = -1;

static void
report_broken_group(display_t *display, proto_item *item, const char *seen, const char *expected)
{
    display_finding(display, item,
                    &(finding_t){
                        .id = FINDING_INVALID_VALUE,
                        .seen = seen,
                        .expected = expected,
                        .effect = "a node may discard the packet",
                        .source = GROUP_SOURCE,
                    });
}

static void
add_flow_id(const mark_view_t *view)
{
    display_t *display = view->display;
    uint32_t ttl = view->header->word & LABEL_TTL_MASK;
    proto_item *id = mark_tree_add_word(view);

    mark_tree_add_flags(view, hf_edge_to_edge);
    if (view->header->flowmon_id < LABEL_FIRST_GENERAL)
        display_finding(display, id,
                        &(finding_t){
                            .id = FINDING_INVALID_VALUE,
                            .seen = phrase(display->pinfo, "The Flow-ID is %u", view->header->flowmon_id),
                            .expected = "a label of 16 or more",
                            .effect = "the packet may not be measured",
                            .source = "RFC 9714 section 5",
                        });
    if (ttl)
        report_broken_group(display, id, phrase(display->pinfo, "The Flow-ID label has TTL %u", ttl), "TTL 0");
}

static void
add_flow_id_group(const mark_view_t *view, const mpls_mark_t *mark)
{
    if (mark->is_on_top)
        report_broken_group(view->display, view->tree, "The Flow-ID group is on top of the stack",
                            "a place below a forwarding label");
    if (mark->ends_early)
        report_broken_group(view->display, view->tree, "Label 15 or 18 has S set",
                            "S clear, since the Flow-ID must follow");
    else if (mark->header.has_word)
        add_flow_id(view);
    else
        display_damage(view->display, view->tree, &mark->entries, "Flow-ID group", &if_bad_group);
}

static void
add_flow_word(const mark_view_t *view, const mpls_mark_t *mark)
{
    display_t *display = view->display;

    display_damage(display, view->tree, &mark->entries, "indicator label with its flow word", &if_bad_flow_word);
    if (!mark->header.has_word)
        return;
    mark_tree_add_word(view);
    proto_item *bits = mark_tree_add_flags(view, hf_indicator_bits);

    mark_tree_add_header_type(view);
    if (flow_word_is_sound(mark->header.word))
        mark_tree_add_rest(view);
    else
        display_finding(display, bits,
                        &(finding_t){
                            .id = FINDING_INVALID_VALUE,
                            .seen = phrase(display->pinfo, "The flow word has 0x%03x in its fixed bits",
                                           mark->header.word & FLOW_WORD_FIXED_MASK),
                            .expected = phrase(display->pinfo, "0x%03x in those bits", FLOW_WORD_FIXED_BITS),
                            .effect = if_bad_flow_word.effect,
                            .source = if_bad_flow_word.source,
                        });
}

void
mark_mpls_tree_show(pdu_t *pdu, const mpls_mark_t *mark, const mark_results_t *results)
{
    mark_view_t view = mark_tree_open(pdu, &mark->header);

    if (!display_admit(view.display))
        return;
    if (mark->header.encoding == ENCODING_MPLS)
        add_flow_id_group(&view, mark);
    else
        add_flow_word(&view, mark);
    mark_tree_add_results(&view, results);
}

void
mark_mpls_tree_register(int proto_id)
{
    static const true_false_string tfs_edge_to_edge = { "Edge to edge", "Hop by hop" };
    static hf_register_info fields[] = {
        { &hf_edge_to_edge,
          { "Measurement type (T)", "ifit.mark.t", FT_BOOLEAN, 16, TFS(&tfs_edge_to_edge), FLOW_ID_EDGE_TO_EDGE, NULL,
            HFILL } },
        { &hf_indicator_bits,
          { "Fixed bits", "ifit.mark.fixed_bits", FT_UINT16, BASE_HEX, NULL, FLOW_WORD_FIXED_MASK, NULL, HFILL } },
    };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
}
