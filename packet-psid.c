/* packet-psid.c
 * MPLS Path Segments (PSID): the protocol, and its label in data packets.
 *
 * draft-ietf-spring-mpls-path-segment-07, with the changes of RFC 9545.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/core/text.h"
#include "plugin/dissectors.h"
#include "plugin/hooks/heuristics.h"
#include "plugin/labels/learned.h"
#include "plugin/labels/segment_tree.h"
#include "plugin/labels/stack_rules.h"
#include "plugin/labels/table.h"
#include "plugin/measure/delays.h"
#include "plugin/stats/events.h"

static unsigned maximum_sid_depth;
static delays_t *delays;

static int hf_entry = -1;
static int hf_name = -1;
static int hf_position = -1;
static int hf_nesting = -1;
static int hf_reverse_label = -1;
static int hf_reverse_name = -1;
static int hf_group = -1;
static int hf_role = -1;
static int hf_signalled_in = -1;
static int hf_delay = -1;

static int ett_entry = -1;

static void
add_path(report_t *report, proto_tree *tree, const psid_t *psid)
{
    const label_row_t *row = psid->row;
    uint32_t reverse = psid_reverse_label(psid);

    if (reverse != LABEL_NONE)
        report_add_number(report, tree, hf_reverse_label, NO_SPAN, reverse);
    if (psid->other && psid->other->name)
        report_add_text(report, tree, hf_reverse_name, NO_SPAN, psid->other->name);
    if (row->group)
        report_add_text(report, tree, hf_group, NO_SPAN, row->group);
    if (row->role != ROLE_NONE)
        report_add_number(report, tree, hf_role, NO_SPAN, row->role);
    if (row->signalled_in)
        report_add_number(report, tree, hf_signalled_in, NO_SPAN, row->signalled_in);
}

static void
summarize(report_t *report, proto_item *item, uint32_t label, const psid_t *psid, const char *level)
{
    wmem_allocator_t *scope = report->pinfo->pool;
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    text_append_number(text, "", label);
    if (psid->row->name && !psid->ambiguous)
        text_append_quoted(text, text_brief(scope, psid->row->name));
    if (level)
        wmem_strbuf_append_printf(text, " (%s)", level);
    report_caption(report, item, wmem_strbuf_get_str(text));
    report_summarize(report, wmem_strbuf_get_str(text));
}

/* NESTING is 0 for the deepest PSID, the end-to-end path's (section 4). */
static proto_tree *
show_psid(report_t *report, const label_stack_t *stack, const psid_t *psid, unsigned nesting, bool nested)
{
    span_t span = stack_span(psid->index, 1);
    proto_item *item = proto_tree_add_item(report->tree, hf_entry, report->tvb, span.offset, span.length, ENC_NA);
    proto_tree *tree = proto_item_add_subtree(item, ett_entry);
    const char *level = nesting > 0 ? "sub-path" : "end-to-end";

    segment_tree_add_label(report, tree, span.offset);
    if (psid->row->name && !psid->ambiguous)
        report_add_text(report, tree, hf_name, span, psid->row->name);
    report_add_number(report, tree, hf_position, span, psid->index + 1U);

    proto_item *nesting_item = report_add_number(report, tree, hf_nesting, span, nesting);

    if (report->tree_is_visible)
        proto_item_append_text(nesting_item, " (%s)", level);
    if (!psid->ambiguous)
        add_path(report, tree, psid);
    if (report->wants_text)
        summarize(report, item, stack_label(stack, psid->index), psid, nested ? level : NULL);
    check_psid(report, item, stack, psid);
    return tree;
}

static void
measure(report_t *report, proto_tree *tree, const label_stack_t *stack, const psid_t *psid, unsigned number)
{
    uint32_t label = stack_label(stack, psid->index);
    packet_view_t packet = { report->pinfo, report->tvb, (int)stack->depth * LABEL_ENTRY_SIZE, label };
    int64_t delay;

    if (stack->site->visit->first_pass)
        delays_note(delays, number, &packet);
    if (delays_find(delays, number, &delay))
        report_add_duration(report, tree, hf_delay, delay);
    events_tap_psid(&packet, psid);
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

    report_t *report = report_open(stack->site, PROTOCOL_PSID, stack_span(0, stack->depth));

    for (unsigned i = 0; i < count && report_admit(report); i++) {
        proto_tree *tree = show_psid(report, stack, &psids[i], count - 1 - i, count > 1);

        if (!stack->site->quoted)
            measure(report, tree, stack, &psids[i], first_number + i);
    }
    check_stack_depth(report, stack, maximum_sid_depth);
    return true;
}

registered_protocol_t
psid_register(void)
{
    static hf_register_info fields[] = {
        { &hf_entry,
          { "Path Segment", "psid.entry", FT_NONE, BASE_NONE, NULL, 0, "A Path Segment in a label stack", HFILL } },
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
        { &hf_delay,
          { "Delay", "psid.delay", FT_RELATIVE_TIME, BASE_NONE, NULL, 0,
            "Time since the upstream capture point saw this packet", HFILL } },
    };
    static int *subtrees[] = { &ett_entry };
    int proto_id = proto_register_protocol("Segment Routing Path Segment", "PSID", "psid");
    module_t *preferences = prefs_register_protocol(proto_id, NULL);

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    report_register(PROTOCOL_PSID, proto_id);
    segment_tree_register(proto_id);
    label_table_register(preferences);
    learned_register(preferences);
    recognize_register();
    delays = delays_new();
    prefs_register_uint_preference(preferences, "msd", "Maximum SID depth",
                                   "The deepest label stack allowed on a packet with a Path Segment; 0 for no check.",
                                   DECIMAL, &maximum_sid_depth);
    return (registered_protocol_t){ proto_id, preferences };
}

void
psid_handoff(int proto_id)
{
    heur_dissector_add(heuristic_list_name(LIST_MPLS_STACK), dissect_psid_mpls_heur, "Path Segments in MPLS",
                       "psid_mpls", proto_id, HEURISTIC_ENABLE);
}
