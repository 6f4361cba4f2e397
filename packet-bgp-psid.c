/* packet-bgp-psid.c
 * Path Segments in BGP SR Policy: the Path Segment and Reverse Segment List sub-TLVs.
 *
 * draft-ietf-idr-sr-policy-path-segment-05, with IANA's temporary allocations of July 2026.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/dissectors.h"
#include "plugin/hooks/bgp.h"
#include "plugin/hooks/heuristics.h"
#include "plugin/hooks/signalling.h"
#include "plugin/labels/learned.h"
#include "plugin/labels/segment_tree.h"

#define REVERSE_SOURCE "draft-ietf-idr-sr-policy-path-segment-05 section 4"
#define SOURCE         "draft-ietf-idr-sr-policy-path-segment-05 section 3"

#define SUBTLV_PATH_SEGMENT 24
#define VALUE_OFFSET        2 /* after flags and a reserved octet */
#define STRUCTURE_OFFSET    (VALUE_OFFSET + IPV6_SIZE)
#define STRUCTURE_SIZE      8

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
take_path_segment(tvbuff_t *tvb, const bgp_offer_t *offer)
{
    const tlv_t *tlv = &offer->tlv;
    path_segment_t *segment = description_add_path_segment(offer->message, offer->description, offer->list, tlv);

    if (tlv->state == TLV_WHOLE && tlv->length == VALUE_OFFSET + LABEL_ENTRY_SIZE)
        segment->label = segment_read_label(tvb, tlv->value + VALUE_OFFSET);
}

/* A reverse list inside a reverse list means nothing, and is not entered: so the walk cannot recurse. */
static void
take_reverse_list(const bgp_offer_t *offer)
{
    segment_list_t *holder = offer->list;

    offer->description->has_path_segment = true;
    if (holder && holder->reverse) {
        holder->nests_too_deep = true;
        return;
    }

    segment_list_t *list = bgp_walk_segment_list(offer, true);

    list->opposite = holder;
    if (holder && !holder->opposite)
        holder->opposite = list;
}

static heur_result_t
dissect_psid_bgp_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const bgp_offer_t *offer = data;

    if (offer->tlv.type == SUBTLV_PATH_SEGMENT && offer->list)
        take_path_segment(tvb, offer);
    else if (offer->tlv.type == BGP_REVERSE_SEGMENT_LIST && offer->in_sr_policy)
        take_reverse_list(offer);
    else
        return false;
    return true;
}

static segment_list_t *
next_list(segment_list_t *list, bool reverse)
{
    while (list && (list->reverse != reverse || (reverse && list->opposite)))
        list = list->next;
    return list;
}

/* Of the reverse lists that stand beside the segment lists, the nth belongs to the nth. */
static void
pair_lists(const description_t *description)
{
    segment_list_t *forward = next_list(description->lists, false);
    segment_list_t *reverse = next_list(description->lists, true);

    for (; forward && reverse; forward = next_list(forward->next, false), reverse = next_list(reverse->next, true)) {
        reverse->opposite = forward;
        if (!forward->opposite)
            forward->opposite = reverse;
    }
}

static void
show_path_segment(report_t *report, proto_tree *parent, const mention_t *mention, const segment_list_t *list,
                  const tlv_t *tlv)
{
    proto_item *length;
    proto_tree *tree = segment_tree_open(report, parent, tlv, &length);

    report_add_value(report, segment_tree_add_flags(report, tree, tlv, 0), hf_structure_flag, tlv, 0, 1);
    report_add_value(report, tree, hf_reserved, tlv, 1, 1);
    report_damage(report, length, tlv, "Path Segment sub-TLV", "no label is learned (" SOURCE ")");
    if (tlv->state != TLV_WHOLE)
        return;
    if (!length_is_valid(tlv->length)) {
        report_finding(report, length, FINDING_PSID_BAD_LENGTH,
                       "The Path Segment sub-TLV has length %d%s, expected 2, 6, 18 or 26; no label is learned (%s)",
                       tlv->length, tlv->length == 8 || tlv->length == 20 ? " (PCEP's layout)" : "", SOURCE);
        return;
    }
    segment_tree_add_value(report, tree, mention, list,
                           (span_t){ tlv->value + VALUE_OFFSET, MIN(tlv->length - VALUE_OFFSET, IPV6_SIZE) });
    report_add_value(report, tree, hf_behavior, tlv, STRUCTURE_OFFSET, 2);
    report_add_value(report, tree, hf_structure, tlv, STRUCTURE_OFFSET + STRUCTURE_SIZE / 2, STRUCTURE_SIZE / 2);
}

static void
show_reverse_segments(report_t *report, proto_tree *tree, const segment_list_t *list)
{
    tlv_reader_t reader = bgp_segment_reader(report->tvb, &list->tlv);
    tlv_t segment;
    uint32_t label;
    ip_address_t sid;

    while (tlv_next(&reader, &segment) && report_admit(report)) {
        span_t span = segment.span;

        if (!bgp_read_segment(report->tvb, &segment, &label, &sid))
            continue;
        if (label != LABEL_NONE)
            proto_tree_add_uint(tree, hf_reverse_label, report->tvb, span.offset, span.length, label);
        else if (sid.length)
            proto_tree_add_ipv6(tree, hf_reverse_sid, report->tvb, span.offset, span.length,
                                (const ws_in6_addr *)sid.bytes);
    }
}

static proto_tree *
show_reverse_list(report_t *report, const segment_list_t *list)
{
    span_t span = list->tlv.span;
    proto_item *item =
        proto_tree_add_item(report->tree, hf_reverse_list, report->tvb, span.offset, span.length, ENC_NA);
    proto_tree *tree = proto_item_add_subtree(item, ett_reverse_list);

    report_damage(report, item, &list->tlv, "Reverse Segment List", "its end is unknown (" REVERSE_SOURCE ")");
    if (list->tlv.state == TLV_WHOLE && list->tlv.length == 0)
        report_finding(
            report, item, FINDING_PSID_BAD_LENGTH,
            "The Reverse Segment List has length 0, expected at least its reserved octet; it is ignored (%s)",
            REVERSE_SOURCE);
    if (list->nests_too_deep)
        report_finding(report, item, FINDING_PSID_LIMIT,
                       "This Reverse Segment List holds another, expected only segments; that one is not decoded (%s)",
                       REVERSE_SOURCE);
    if (!list->path_segments)
        report_summarize(report, "reverse segment list");
    show_reverse_segments(report, tree, list);
    return tree;
}

static void
show_lists(report_t *report, const mention_t *mention)
{
    unsigned labels = 0;

    for (const segment_list_t *list = mention->description->lists; list && report_admit(report); list = list->next) {
        proto_tree *tree = list->reverse ? show_reverse_list(report, list) : report->tree;

        for (const path_segment_t *segment = list->path_segments; segment && report_admit(report);
             segment = segment->next) {
            show_path_segment(report, tree, mention, list, &segment->tlv);
            labels += segment->label != LABEL_NONE;
        }
        if (list->tlv.state == TLV_WHOLE && (list->reverse || list->path_segments))
            report_damage(report, tree, &list->damage, "segment sub-TLV",
                          "the last SID is unknown (RFC 9830 section 2.4.4)");
    }
    if (labels > MAX_LABELS_LEARNED)
        report_finding(report, NULL, FINDING_PSID_LIMIT,
                       "This path has %u Path Segments; only the first %d are learned", labels, MAX_LABELS_LEARNED);
}

static void
show_message(const message_t *message)
{
    const mention_t *announced = message->mentions;

    while (announced && announced->withdrawn)
        announced = announced->next;
    if (announced && announced->description->has_path_segment) {
        pair_lists(announced->description);
        show_lists(report_open(message->site, PROTOCOL_PSID, message->span), announced);
    }
    learn_labels(message);
}

void
bgp_psid_register(registered_protocol_t psid)
{
    static hf_register_info fields[] = {
        { &hf_structure_flag,
          { "SID structure present (B)", "psid.flags.structure", FT_BOOLEAN, 8, TFS(&tfs_set_notset),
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

    proto_register_field_array(psid.id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}

void
bgp_psid_handoff(int proto_id)
{
    heur_dissector_add(heuristic_list_name(LIST_BGP_SUBTLV), dissect_psid_bgp_heur, "Path Segments in BGP", "psid_bgp",
                       proto_id, HEURISTIC_ENABLE);
    signalling_listen(PROTOCOL_PSID, CARRIER_BGP, show_message);
}
