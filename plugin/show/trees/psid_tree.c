/* psid_tree.c
 * A Path Segment in a data packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/psid_tree.h"

#include "plugin/base/text.h"
#include "plugin/labels/cells.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/trees/segment_tree.h"
#include "plugin/show/trees/stack_rules.h"

static int hf_entry = -1;
static int hf_name = -1;
static int hf_position = -1;
static int hf_nesting = -1;
static int hf_reverse_label = -1;
static int hf_reverse_name = -1;
static int hf_group = -1;
static int hf_role = -1;
static int hf_signalled_in = -1;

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
    if (row->signalled_in && origin_frame(row->signalled_in))
        display_add_number(display, tree, hf_signalled_in, NO_SPAN, origin_frame(row->signalled_in));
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
    check_psid(display, item, stack, psid);
    return tree;
}

void
psid_tree_show_labels(const label_stack_t *stack, const psid_t *psids, const copy_figures_t *figures, unsigned count)
{
    display_t *display = display_open(stack->pdu, PROTOCOL_PSID, stack_span(0, stack->depth));

    for (unsigned i = 0; i < count && display_admit(display); i++)
        copy_figures_add(display, show_psid(display, stack, &psids[i], count - 1 - i, count > 1), &figures[i]);
    check_stack_depth(display, stack);
}

void
psid_tree_show_sid(pdu_t *pdu, span_t span, const ip_address_t *sid, const psid_t *psid, const copy_figures_t *figures)
{
    display_t *display = display_open(pdu, PROTOCOL_PSID, span);
    proto_item *item = display_add_span(display, display->tree, hf_entry, span);
    proto_tree *tree = proto_item_add_subtree(item, ett_entry);

    segment_tree_add_sid(display, tree, span, sid);
    if (psid->ambiguous) {
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_AMBIGUOUS,
                            .seen = "Two paths have signalled this SRv6 Path Segment",
                            .expected = "only one path",
                            .effect = "no path is named",
                            .source = "draft-ietf-spring-srv6-path-segment-03",
                        });
    } else {
        display_add_text(display, tree, hf_name, span, psid->row->name);
        add_path(display, tree, psid);
    }
    if (display->wants_text)
        summarize(display, item, psid->row->label, psid, NULL);
    copy_figures_add(display, tree, figures);
}

void
psid_tree_register(int proto_id)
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

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    copy_figures_register(PROTOCOL_PSID, "psid");
}
