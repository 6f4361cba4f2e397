/* packet-bgp-psid.c
 * Path Segments in BGP SR Policy: the Path Segment and Reverse Segment List sub-TLVs.
 *
 * draft-ietf-idr-sr-policy-path-segment-05, with IANA's temporary allocations of July 2026.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/dissectors.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/show/trees/segment_tree.h"
#include "plugin/show/trees/subject.h"
#include "plugin/show/trees/flag_names.h"
#include "plugin/show/trees/stack_rules.h"
#include "plugin/walk/bgp_tunnel.h"
#include "plugin/walk/heuristics.h"

#define REVERSE_SOURCE "draft-ietf-idr-sr-policy-path-segment-05 section 4"
#define SOURCE         "draft-ietf-idr-sr-policy-path-segment-05 section 3"

#define SUBTLV_PATH_SEGMENT 24
#define VALUE_OFFSET        2 /* after flags and a reserved octet */
#define STRUCTURE_OFFSET    (VALUE_OFFSET + IPV6_SIZE)
#define STRUCTURE_SIZE      8

static const consequence_t if_bad_segment = { "routers treat this update as a withdrawal", SOURCE };
static const consequence_t if_bad_reverse_list = { "its end is unknown", REVERSE_SOURCE };
static const consequence_t if_bad_sid = { "the last SID is unknown", "RFC 9830 section 2.4.4" };

static int hf_structure_flag = -1;
static int hf_reserved = -1;
static int hf_behavior = -1;
static int hf_structure = -1;
static int hf_reverse_list = -1;
static int hf_reverse_label = -1;
static int hf_reverse_sid = -1;

static int ett_reverse_list = -1;

static bool
length_is_valid(int length)
{
    return length == VALUE_OFFSET || length == VALUE_OFFSET + LABEL_ENTRY_SIZE || length == STRUCTURE_OFFSET ||
           length == STRUCTURE_OFFSET + STRUCTURE_SIZE;
}

static void
take_path_segment(tvbuff_t *tvb, const bgp_subtlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;
    path_segment_t *segment = path_attrs_add_path_segment(info->message, info->attrs, info->list, tlv);

    if (tlv->state == TLV_WHOLE && tlv->length == VALUE_OFFSET + LABEL_ENTRY_SIZE)
        segment->label = segment_read_label(tvb, tlv->value + VALUE_OFFSET);
    else if (tlv->state == TLV_WHOLE && tlv->length >= VALUE_OFFSET + IPV6_SIZE && length_is_valid(tlv->length))
        segment_read_sid(segment, tvb, tlv->value + VALUE_OFFSET);
    if (tlv->state == TLV_OVERRUN || (tlv->state == TLV_WHOLE && !length_is_valid(tlv->length)))
        info->attrs->has_bad_path_segment = true;
}

/* A reverse list inside a reverse list means nothing, and is not entered: so the walk cannot recurse. */
static void
take_reverse_list(const bgp_subtlv_info_t *info)
{
    segment_list_t *holder = info->list;

    info->attrs->has_path_segment = true;
    if (holder && holder->reverse) {
        holder->nests_too_deep = true;
        return;
    }

    segment_list_t *list = bgp_walk_segment_list(info, true);

    list->opposite = holder;
    if (holder && !holder->opposite)
        holder->opposite = list;
}

static heur_result_t
dissect_psid_bgp_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const bgp_subtlv_info_t *info = data;

    if (info->tlv.type == SUBTLV_PATH_SEGMENT && info->list)
        take_path_segment(tvb, info);
    else if (info->tlv.type == BGP_REVERSE_SEGMENT_LIST && info->in_sr_policy)
        take_reverse_list(info);
    else
        return false;
    return true;
}

static void
show_path_segment(display_t *display, proto_tree *parent, const path_update_t *update, const segment_list_t *list,
                  const tlv_t *tlv)
{
    proto_item *length;
    proto_tree *tree = segment_tree_open(display, parent, tlv, &length);

    display_add_value(display, segment_tree_add_flags(display, tree, tlv, 0), hf_structure_flag, tlv, 0, 1);
    display_add_value(display, tree, hf_reserved, tlv, 1, 1);
    display_damage(display, length, tlv, "Path Segment sub-TLV", &if_bad_segment);
    if (tlv->state != TLV_WHOLE)
        return;
    if (!length_is_valid(tlv->length)) {
        display_finding(display, length,
                        &(finding_t){
                            .id = FINDING_PSID_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The Path Segment sub-TLV has length %d%s", tlv->length,
                                           tlv->length == 8 || tlv->length == 20 ? " (PCEP's layout)" : ""),
                            .expected = "2, 6, 18 or 26 octets",
                            .effect = if_bad_segment.effect,
                            .source = if_bad_segment.source,
                        });
        return;
    }
    segment_tree_add_value(display, tree, update, list,
                           (span_t){ tlv->value + VALUE_OFFSET, MIN(tlv->length - VALUE_OFFSET, IPV6_SIZE) });
    display_add_value(display, tree, hf_behavior, tlv, STRUCTURE_OFFSET, 2);
    display_add_value(display, tree, hf_structure, tlv, STRUCTURE_OFFSET + STRUCTURE_SIZE / 2, STRUCTURE_SIZE / 2);
}

static void
show_reverse_segments(display_t *display, proto_tree *tree, const segment_list_t *list)
{
    tlv_reader_t reader = bgp_segment_reader(display->tvb, &list->tlv);
    tlv_t segment;
    uint32_t label;
    ip_address_t sid;

    while (tlv_next(&reader, &segment) && display_admit(display)) {
        span_t span = segment.span;

        if (!bgp_read_segment(display->tvb, &segment, &label, &sid))
            continue;
        if (label != LABEL_NONE)
            proto_tree_add_uint(tree, hf_reverse_label, display->tvb, span.offset, span.length, label);
        else if (sid.length)
            proto_tree_add_ipv6(tree, hf_reverse_sid, display->tvb, span.offset, span.length,
                                (const ws_in6_addr *)sid.bytes);
    }
}

static proto_tree *
show_reverse_list(display_t *display, const segment_list_t *list)
{
    span_t span = list->tlv.span;
    proto_item *item = display_add_span(display, display->tree, hf_reverse_list, span);
    proto_tree *tree = proto_item_add_subtree(item, ett_reverse_list);

    display_damage(display, item, &list->tlv, "Reverse Segment List", &if_bad_reverse_list);
    if (list->tlv.state == TLV_WHOLE && list->tlv.length == 0)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_BAD_LENGTH,
                            .seen = "The Reverse Segment List has length 0",
                            .expected = "at least its reserved octet",
                            .effect = "it is ignored",
                            .source = REVERSE_SOURCE,
                        });
    if (list->nests_too_deep)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_LIMIT,
                            .seen = "This Reverse Segment List holds another",
                            .expected = "only segments",
                            .effect = "the inner list is not decoded",
                            .source = REVERSE_SOURCE,
                        });
    if (!list->path_segments)
        display_summarize(display, "reverse segment list");
    show_reverse_segments(display, tree, list);
    return tree;
}

static void
show_lists(display_t *display, const path_update_t *update)
{
    unsigned labels = 0;

    for (const segment_list_t *list = update->attrs->lists; list; list = list->next) {
        display_admit(display);

        proto_tree *tree = list->reverse ? show_reverse_list(display, list) : display->tree;

        for (const path_segment_t *segment = list->path_segments; segment; segment = segment->next) {
            show_path_segment(display, display_admit_under(display, tree), update, list, &segment->tlv);
            labels += segment->label != LABEL_NONE;
        }
        check_list_depth(display, tree, list);
        if (list->tlv.state == TLV_WHOLE && (list->reverse || list->path_segments))
            display_damage(display, tree, &list->damage, "segment sub-TLV", &if_bad_sid);
    }
    if (labels > MAX_LABELS_LEARNED)
        display_finding(display, NULL,
                        &(finding_t){
                            .id = FINDING_PSID_LIMIT,
                            .seen = phrase(display->pinfo, "This path has %u Path Segments", labels),
                            .effect = phrase(display->pinfo, "only the first %d are learned", MAX_LABELS_LEARNED),
                        });
}

void
psid_bgp_show(const message_t *message)
{
    const path_update_t *announced = message->updates;

    while (announced && announced->withdrawn)
        announced = announced->next;
    if (!announced || !announced->attrs->has_path_segment)
        return;
    display_t *display = display_open(message->pdu, PROTOCOL_PSID, message->span);

    subject_is_attributes(display, message, announced);
    show_lists(display, announced);

    finding_set_t findings = display_take_findings(display);

    for (path_update_t *update = message->updates; update; update = update->next)
        update->raised |= update->withdrawn ? 0 : findings;
}

void
proto_register_psid_bgp(void)
{
    static hf_register_info fields[] = {
        { &hf_structure_flag,
          { "SID structure present (B)", "psid.flags.structure", FT_BOOLEAN, 8, TFS(&flag_set_notset),
            PATH_SEGMENT_FLAG_STRUCTURE, NULL, HFILL } },
        { &hf_reserved, { "Reserved", "psid.bgp.reserved", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_behavior, { "Endpoint behavior", "psid.srv6_behavior", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_structure,
          { "SID structure", "psid.srv6_structure", FT_BYTES, SEP_SPACE, NULL, 0,
            "Lengths of the block, node, function and argument", HFILL } },
        { &hf_reverse_list, { "Reverse Segment List", "psid.reverse_list", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_reverse_label, { "Segment", "psid.reverse_list.label", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_reverse_sid, { "Segment", "psid.reverse_list.srv6_sid", FT_IPv6, BASE_NONE, NULL, 0, NULL, HFILL } },
    };
    static int *subtrees[] = { &ett_reverse_list };
    int proto_psid = protocol_id(PROTOCOL_PSID);

    proto_register_field_array(proto_psid, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}

void
proto_reg_handoff_psid_bgp(void)
{
    heur_dissector_add(heuristic_list_name(LIST_BGP_SUBTLV), dissect_psid_bgp_heur, "Path Segments in BGP", "psid_bgp",
                       protocol_id(PROTOCOL_PSID), HEURISTIC_ENABLE);
}
