/* packet-psid.c
 * Path Segments (PSID): the protocol, and its label or SRv6 SID in data packets.
 *
 * draft-ietf-spring-mpls-path-segment-07, with the changes of RFC 9545; draft-ietf-spring-srv6-path-segment-03.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/text.h"
#include "plugin/dissectors.h"
#include "plugin/labels/learned.h"
#include "plugin/labels/table.h"
#include "plugin/show/trees/packet_tree.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/trees/segment_tree.h"
#include "plugin/show/trees/stack_rules.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/flows/psid_flows.h"
#include "plugin/measure/match/signature.h"
#include "plugin/measure/metrics/verdicts.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"

static int hf_entry = -1;
static int hf_name = -1;
static int hf_position = -1;
static int hf_nesting = -1;
static int hf_reverse_label = -1;
static int hf_reverse_name = -1;
static int hf_group = -1;
static int hf_role = -1;
static int hf_signalled_in = -1;
static verdict_fields_t verdict_fields;

static int ett_entry = -1;

static void
add_path(display_t *display, proto_tree *tree, const psid_t *psid)
{
    const label_row_t *row = psid->row;
    uint32_t reverse = psid_reverse_label(psid);

    if (reverse <= LABEL_MAX)
        display_add_number(display, tree, hf_reverse_label, NO_SPAN, reverse);
    if (psid->other && psid->other->name)
        display_add_text(display, tree, hf_reverse_name, NO_SPAN, psid->other->name);
    if (row->group)
        display_add_text(display, tree, hf_group, NO_SPAN, row->group);
    if (row->role != ROLE_NONE)
        display_add_number(display, tree, hf_role, NO_SPAN, row->role);
    if (row->signalled_in)
        display_add_number(display, tree, hf_signalled_in, NO_SPAN, row->signalled_in);
    if (psid->learned)
        path_tree_add_color(display->pdu->frame, tree, psid->learned->path_identity);
}

static void
summarize(display_t *display, proto_item *item, uint32_t label, const psid_t *psid, const char *level)
{
    wmem_allocator_t *scope = display->pinfo->pool;
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    if (psid->row->sid)
        text_append(text, ip_address_text(scope, psid->row->sid));
    else
        text_append_number(text, "", label);
    if (psid->row->name && !psid->ambiguous)
        text_append_quoted(text, text_brief(scope, psid->row->name));
    if (level)
        wmem_strbuf_append_printf(text, " (%s)", level);
    display_caption(display, item, wmem_strbuf_get_str(text));
    display_summarize(display, wmem_strbuf_get_str(text));
}

static void
note_path(frame_t *frame, const psid_t *psid)
{
    const label_row_t *row = psid->learned ? psid->learned : psid->row;

    if (row->path)
        frame->paths[0] = row->path;
    if (psid->ambiguous)
        frame->paths[1] = psid->other->path;
    else if (psid->row->name)
        frame->psid_name = psid->row->name;
}

/* NESTING is 0 for the deepest PSID, the end-to-end path's (section 4). */
static proto_tree *
show_psid(display_t *display, const label_stack_t *stack, const psid_t *psid, unsigned nesting, bool nested)
{
    span_t span = stack_span(psid->idx, 1);
    proto_item *item = display_add_span(display, display->tree, hf_entry, span);
    proto_tree *tree = proto_item_add_subtree(item, ett_entry);
    const char *level = nesting > 0 ? "sub-path" : "end-to-end";

    segment_tree_add_label(display, tree, span.offset);
    if (psid->row->name && !psid->ambiguous)
        display_add_text(display, tree, hf_name, span, psid->row->name);
    display_add_number(display, tree, hf_position, span, psid->idx + 1U);

    proto_item *nesting_item = display_add_number(display, tree, hf_nesting, span, nesting);

    if (display->tree_is_visible)
        proto_item_append_text(nesting_item, " (%s)", level);
    if (!psid->ambiguous)
        add_path(display, tree, psid);
    if (display->wants_text)
        summarize(display, item, stack_label(stack, psid->idx), psid, nested ? level : NULL);
    note_path(display->pdu->frame, psid);
    check_psid(display, item, stack, psid);
    return tree;
}

static void
measure(display_t *display, proto_tree *tree, packet_view_t packet, const psid_t *psid, uint32_t label, unsigned number)
{
    if (psid->is_uncounted)
        return;
    const psid_flow_t *flow = count_psid(&packet, psid, label, number);

    verdict_fields_add(display, tree, &verdict_fields, LOG_PATH_SEGMENTS, number);
    taps_queue_psid(&packet, psid, flow, number);
}

static heur_result_t
dissect_psid_mpls_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *root _U_, void *data)
{
    label_stack_t *stack = data;
    const psid_t *psids;
    unsigned first_number;
    unsigned count = recognize_psids(stack, &psids, &first_number);

    if (count == 0)
        return false;

    display_t *display = display_open(stack->pdu, PROTOCOL_PSID, stack_span(0, stack->depth));

    for (unsigned i = 0; i < count && display_admit(display); i++) {
        proto_tree *tree = show_psid(display, stack, &psids[i], count - 1 - i, count > 1);

        measure(display, tree, packet_under_labels(stack), &psids[i], stack_label(stack, psids[i].idx),
                first_number + i);
    }
    check_stack_depth(display, stack);
    return true;
}

static heur_result_t
dissect_psid_srv6_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *root _U_, void *data)
{
    const ipv6_option_info_t *info = data;
    span_t span = info->tlv.span;
    ip_address_t sid = ip_address_read(tvb, span.offset, span.length);
    unsigned number = 0;
    const psid_t *psid = recognize_srv6_psid(info->pdu, &sid, &number);

    if (!psid)
        return false;
    display_t *display = display_open(info->pdu, PROTOCOL_PSID, span);
    proto_item *item = display_add_span(display, display->tree, hf_entry, span);
    proto_tree *tree = proto_item_add_subtree(item, ett_entry);

    segment_tree_add_sid(display, tree, span, &sid);
    if (psid->ambiguous) {
        display_finding(display, item, FINDING_PSID_AMBIGUOUS,
                        "Two paths have signalled this SRv6 Path Segment, expected one; no path is named "
                        "(draft-ietf-spring-srv6-path-segment-03)");
    } else {
        display_add_text(display, tree, hf_name, span, psid->row->name);
        add_path(display, tree, psid);
    }
    if (display->wants_text)
        summarize(display, item, psid->row->label, psid, NULL);
    note_path(info->pdu->frame, psid);
    measure(display, tree, packet_around(info->pdu), psid, psid->row->label, number);
    return true;
}

void
proto_register_psid(void)
{
    static hf_register_info fields[] = {
        { &hf_entry,
          { "Path Segment", "psid.entry", FT_NONE, BASE_NONE, NULL, 0, "A Path Segment in a data packet", HFILL } },
        { &hf_name, { "Name", "psid.name", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_position, { "Position", "psid.position", FT_UINT16, BASE_DEC, NULL, 0, "1 is the top label", HFILL } },
        { &hf_nesting,
          { "Nesting", "psid.nesting", FT_UINT8, BASE_DEC, NULL, 0,
            "0 for the deepest PSID, 1 for the one above it, and so on", HFILL } },
        { &hf_reverse_label, { "Reverse label", "psid.reverse_label", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_reverse_name, { "Reverse path", "psid.reverse_name", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_group, { "Protection group", "psid.group", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_role, { "Role", "psid.role", FT_UINT8, BASE_DEC, VALS(role_names), 0, NULL, HFILL } },
        { &hf_signalled_in,
          { "Signalled in frame", "psid.signalled_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },

    };
    static int *subtrees[] = { &ett_entry };
    int proto_id = proto_register_protocol("Segment Routing Path Segment", "PSID", "psid");
    protocol_add(PROTOCOL_PSID, proto_id);
    module_t *preferences = protocol_preferences(PROTOCOL_PSID);

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    display_register(PROTOCOL_PSID);
    segment_tree_register(proto_id);
    label_table_register(preferences);
    learned_register(preferences);
    recognize_register();
    stack_rules_register(preferences);
    verdict_fields_register(&verdict_fields, proto_id, "psid");
}

void
proto_reg_handoff_psid(void)
{
    heur_dissector_add(heuristic_list_name(LIST_MPLS_STACK), dissect_psid_mpls_heur, "Path Segments in MPLS",
                       "psid_mpls", protocol_id(PROTOCOL_PSID), HEURISTIC_ENABLE);
    heur_dissector_add(heuristic_list_name(LIST_SRH), dissect_psid_srv6_heur, "Path Segments in SRv6", "psid_srv6",
                       protocol_id(PROTOCOL_PSID), HEURISTIC_ENABLE);
}
