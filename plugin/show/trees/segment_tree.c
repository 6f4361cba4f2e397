/* segment_tree.c
 * The fields of a Path Segment in signalling.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/segment_tree.h"
#include "plugin/show/trees/flag_names.h"

#include "plugin/base/label.h"
#include "plugin/base/text.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/signalling/paths/sid_numbers.h"

#define LABEL_FIELD_SHIFT 4 /* in its three octets */

static int hf_segment = -1;
static int hf_type = -1;
static int hf_length = -1;
static int hf_flags = -1;
static int hf_local = -1;
static int hf_label = -1;
static int hf_sid = -1;
static int hf_path = -1;
static int hf_last_sid = -1;

static int ett_segment = -1;
static int ett_flags = -1;

proto_item *
segment_tree_add_label(display_t *display, proto_tree *tree, int offset)
{
    return proto_tree_add_item(tree, hf_label, display->tvb, offset, 3, ENC_BIG_ENDIAN);
}

proto_tree *
segment_tree_open(display_t *display, proto_tree *parent, const tlv_t *tlv, proto_item **length)
{
    proto_item *item = display_add_span(display, parent, hf_segment, tlv->span);
    proto_tree *tree = proto_item_add_subtree(item, ett_segment);

    *length = display_add_header(display, tree, hf_type, hf_length, tlv);
    return tree;
}

proto_tree *
segment_tree_add_flags(display_t *display, proto_tree *tree, const tlv_t *tlv, int offset)
{
    proto_tree *flags = proto_item_add_subtree(display_add_value(display, tree, hf_flags, tlv, offset, 1), ett_flags);

    display_add_value(display, flags, hf_local, tlv, offset, 1);
    return flags;
}

/* Adds the label or SID, and returns it in words. */
static const char *
add_label_or_sid(display_t *display, proto_tree *tree, span_t value)
{
    wmem_allocator_t *scope = display->pinfo->pool;

    if (value.length == LABEL_ENTRY_SIZE) {
        uint32_t label = tvb_get_ntohl(display->tvb, value.offset) >> LABEL_SHIFT;

        proto_item *item = segment_tree_add_label(display, tree, value.offset);

        if (label > 0 && label < LABEL_FIRST_GENERAL)
            display_finding(display, item,
                            &(finding_t){
                                .id = FINDING_PSID_INVALID_VALUE,
                                .seen = phrase(display->pinfo, "The Path Segment is label %u", label),
                                .expected = "a label of 16 or more",
                                .effect = "lower labels have a special purpose, so it is not learned",
                                .source = "RFC 9545 section 2",
                            });
        return label ? wmem_strdup_printf(scope, "%u", label) : "requested";
    }
    if (value.length != IPV6_SIZE)
        return "requested";

    ip_address_t sid = ip_address_read(display->tvb, value.offset, IPV6_SIZE);

    proto_tree_add_item(tree, hf_sid, display->tvb, value.offset, IPV6_SIZE, ENC_NA);
    return ip_address_equal(&sid, &(ip_address_t){ .length = IPV6_SIZE }) ? "requested" : ip_address_text(scope, &sid);
}

void
segment_tree_add_value(display_t *display, proto_tree *tree, const path_update_t *update, const segment_list_t *list,
                       span_t value)
{
    wmem_allocator_t *scope = display->pinfo->pool;
    const char *text = add_label_or_sid(display, tree, value);
    const char *path = identity_brief(scope, update->identity);

    if (list->last_label != LABEL_NONE)
        display_add_number(display, tree, hf_last_sid, NO_SPAN, list->last_label);
    if (path) {
        display_add_text(display, tree, hf_path, NO_SPAN, identity_text(scope, update->identity, false));
        text = wmem_strdup_printf(scope, "%s for %s%s", text, list->reverse ? "the reverse of " : "", path);
    }
    display_caption(display, tree, text);
    display_summarize(display, text);
}

void
segment_tree_add_sid(display_t *display, proto_tree *tree, span_t span, const ip_address_t *sid)
{
    proto_item *item =
        proto_tree_add_ipv6(tree, hf_sid, display->tvb, span.offset, span.length, (const ws_in6_addr *)sid->bytes);

    if (!span.length)
        proto_item_set_generated(item);
}

void
segment_tree_add_ended(display_t *display, proto_tree *tree, const sid_lists_t *lists, const identity_t *identity)
{
    wmem_allocator_t *scope = display->pinfo->pool;
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    for (const sid_list_t *list = lists->lists; list < &lists->lists[lists->count]; list++) {
        for (unsigned i = 0; i < list->psid_count; i++) {
            if (list->psids[i] > LABEL_MAX) {
                segment_tree_add_sid(display, tree, NO_SPAN, sid_for_label(list->psids[i]));
                text_join(text, ", ", ip_address_text(scope, sid_for_label(list->psids[i])));
                continue;
            }
            display_add_number(display, tree, hf_label, NO_SPAN, list->psids[i] << LABEL_FIELD_SHIFT);
            text_append_number(text, wmem_strbuf_get_len(text) ? ", " : "", list->psids[i]);
        }
    }
    display_add_text(display, tree, hf_path, NO_SPAN, identity_text(scope, identity, false));
    wmem_strbuf_append_printf(text, " for %s: withdrawn", path_brief(scope, identity));
    display_summarize(display, wmem_strbuf_get_str(text));
}

void
segment_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_segment,
          { "Path Segment", "psid.tlv", FT_NONE, BASE_NONE, NULL, 0, "A Path Segment in BGP or PCEP", HFILL } },
        { &hf_type, { "TLV type", "psid.tlv.type", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_length, { "Length", "psid.tlv.length", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_flags, { "Flags", "psid.flags", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_local,
          { "Local (L)", "psid.flags.local", FT_BOOLEAN, 8, TFS(&flag_set_notset), PATH_SEGMENT_FLAG_LOCAL, NULL,
            HFILL } },
        { &hf_label, { "Label", "psid.label", FT_UINT24, BASE_DEC, NULL, 0xFFFFF0, NULL, HFILL } },
        { &hf_sid, { "SRv6 SID", "psid.srv6_sid", FT_IPv6, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_path,
          { "Path", "psid.path", FT_STRING, BASE_NONE, NULL, 0,
            "The policy or LSP that a signalled Path Segment is for", HFILL } },
        { &hf_last_sid,
          { "Last SID", "psid.last_sid", FT_UINT32, BASE_DEC, NULL, 0, "The last label of the signalled path",
            HFILL } },
    };
    static int *subtrees[] = { &ett_segment, &ett_flags };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}
