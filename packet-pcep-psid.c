/* packet-pcep-psid.c
 * Path Segments in PCEP: the PATH-SEGMENT TLV and the bidirectional association.
 *
 * draft-ietf-pce-sr-path-segment-05, and the association of draft-ietf-pce-sr-bidir-path.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/dissectors.h"
#include "plugin/hooks/heuristics.h"
#include "plugin/hooks/pcep.h"
#include "plugin/hooks/signalling.h"
#include "plugin/labels/learned.h"
#include "plugin/labels/segment_tree.h"

#define SOURCE    "draft-ietf-pce-sr-path-segment-05 section 4.2"
#define HEURISTIC "psid_pcep"

#define FLAGS_OFFSET    1
#define RESERVED_OFFSET 2
#define VALUE_OFFSET    4

/* RFC 9059 section 4.2 */
#define GROUP_FLAGS_SIZE 4
#define GROUP_REVERSE    0x1U
#define GROUP_CO_ROUTED  0x2U

enum {
    SEGMENT_MPLS,
    SEGMENT_SRV6
};

static const value_string segment_types[] = {
    { SEGMENT_MPLS, "MPLS label" },
    { SEGMENT_SRV6, "SRv6 SID" },
    { 0, NULL },
};

static unsigned path_segment_type = 65522;
static const heur_dtbl_entry_t *heuristic;

static int hf_segment_type = -1;
static int hf_reserved = -1;
static int hf_association = -1;
static int hf_association_id = -1;
static int hf_association_source = -1;
static int hf_association_reverse = -1;
static int hf_association_co_routed = -1;

static int ett_association = -1;

/* The size of the label or SID in a whole TLV; 0 if the segment type is unknown. */
static int
value_size(tvbuff_t *tvb, const tlv_t *tlv)
{
    unsigned type = tlv->length > 0 ? tvb_get_uint8(tvb, tlv->value) : SEGMENT_MPLS;

    return type == SEGMENT_MPLS ? LABEL_ENTRY_SIZE : type == SEGMENT_SRV6 ? IPV6_SIZE : 0;
}

static bool
is_label(tvbuff_t *tvb, const tlv_t *tlv)
{
    return tlv->state == TLV_WHOLE && tlv->length == VALUE_OFFSET + LABEL_ENTRY_SIZE &&
           value_size(tvb, tlv) == LABEL_ENTRY_SIZE;
}

static heur_result_t
dissect_psid_pcep_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const pcep_offer_t *offer = data;

    if (offer->tlv.type == TLV_UNREAD || (unsigned)offer->tlv.type != path_segment_type)
        return false;

    segment_list_t *list = pcep_segment_list(offer);
    const path_segment_t *before = list->last_path_segment;
    path_segment_t *segment = description_add_path_segment(offer->message, pcep_description(offer), list, &offer->tlv);

    segment->misplaced = PCEP_CLASS(offer->object) == OBJECT_LSP ? NULL : offer->object_name;
    segment->ignored = segment->misplaced || (before && !before->misplaced);
    if (!segment->ignored && is_label(tvb, &offer->tlv))
        segment->label = segment_read_label(tvb, offer->tlv.value + VALUE_OFFSET);
    return true;
}

static void
check_msd(report_t *report, proto_item *item, const message_t *message, const description_t *description)
{
    const offer_t *pcc = &message->offers[message_is_from_pce(message) ? !message->side : message->side];
    unsigned depth = 0;

    for (const segment_list_t *list = description->lists; list; list = list->next)
        depth = MAX(depth, list->depth);
    if (pcc->msd && depth + 1 > pcc->msd)
        report_finding(report, item, FINDING_PSID_MSD_EXCEEDED,
                       "%u SIDs and the PSID make %u labels, expected at most the MSD of %u that the PCC announced in "
                       "frame %u; it cannot impose them (RFC 9545 section 2)",
                       depth, depth + 1, pcc->msd, pcc->frame);
}

static void
show_path_segment(report_t *report, const message_t *message, const mention_t *mention, const path_segment_t *segment)
{
    const tlv_t *tlv = &segment->tlv;
    proto_item *length;
    proto_tree *tree = segment_tree_open(report, report->tree, tlv, &length);
    int size = tlv->state == TLV_WHOLE ? value_size(report->tvb, tlv) : 0;

    report_add_value(report, tree, hf_segment_type, tlv, 0, 1);
    segment_tree_add_flags(report, tree, tlv, FLAGS_OFFSET);
    report_add_value(report, tree, hf_reserved, tlv, RESERVED_OFFSET, VALUE_OFFSET - RESERVED_OFFSET);
    report_damage(report, length, tlv, "PATH-SEGMENT TLV", "no label is learned (" SOURCE ")");
    if (size && tlv->length == VALUE_OFFSET + size)
        segment_tree_add_value(report, tree, mention, mention->description->lists,
                               (span_t){ tlv->value + VALUE_OFFSET, size });
    else if (size)
        report_finding(report, length, FINDING_PSID_BAD_LENGTH,
                       "The PATH-SEGMENT TLV has length %d%s, expected %d; no label is learned (" SOURCE ")",
                       tlv->length, tlv->length == size + RESERVED_OFFSET ? " (BGP's layout)" : "",
                       VALUE_OFFSET + size);
    else if (tlv->state == TLV_WHOLE)
        report_summarize(report, "of an unknown type");

    if (segment->misplaced)
        report_finding(report, tree, FINDING_MISPLACED,
                       "The PATH-SEGMENT TLV is in the %s object, expected in LSP; no label is learned (" SOURCE ")",
                       segment->misplaced);
    else if (segment->ignored)
        proto_item_append_text(tree, " (ignored: only the first counts)");
    else if (message->offers && message->kind < MESSAGE_ERROR && !mention->withdrawn && is_label(report->tvb, tlv))
        check_msd(report, tree, message, mention->description);
}

static void
show_association(report_t *report, const association_t *association)
{
    span_t span = association->object.span;
    proto_item *item = proto_tree_add_item(report->tree, hf_association, report->tvb, span.offset, span.length, ENC_NA);
    proto_tree *tree = proto_item_add_subtree(item, ett_association);
    const tlv_t *group = &association->group;
    bool has_flags = group->length == GROUP_FLAGS_SIZE;
    bool reverse = has_flags && (tvb_get_ntohl(report->tvb, group->value) & GROUP_REVERSE);
    const char *text =
        wmem_strdup_printf(report->pinfo->pool, "%s in bidirectional association %u%s", reverse ? "reverse" : "forward",
                           association->id, association->removed ? ", removed" : "");

    report_add_value(report, tree, hf_association_id, &association->object, PCEP_ASSOCIATION_ID_OFFSET, 2);
    proto_tree_add_string(tree, hf_association_source, report->tvb,
                          association->object.value + PCEP_ASSOCIATION_SOURCE_OFFSET, (int)association->source.length,
                          ip_address_text(report->pinfo->pool, &association->source));
    if (has_flags) {
        report_add_value(report, tree, hf_association_co_routed, group, 0, GROUP_FLAGS_SIZE);
        report_add_value(report, tree, hf_association_reverse, group, 0, GROUP_FLAGS_SIZE);
    } else if (group->span.length) {
        report_finding(report, item, FINDING_PSID_BAD_LENGTH,
                       "The Bidirectional LSP Association Group TLV has length %d, expected %d; the direction is "
                       "unknown (RFC 9059 section 4.2)",
                       group->length, GROUP_FLAGS_SIZE);
    }
    report_summarize(report, text);
}

static void
show_lsp(const message_t *message, const mention_t *mention)
{
    const description_t *description = mention->description;
    report_t *report = report_open(message->site, PROTOCOL_PSID, message->span);
    const path_segment_t *segment = description->lists ? description->lists->path_segments : NULL;

    for (; segment && report_admit(report); segment = segment->next)
        show_path_segment(report, message, mention, segment);
    if (description->association && report_admit(report))
        show_association(report, description->association);
}

static void
show_message(const message_t *message)
{
    /* The association is a standard object that the walker reads, but it goes with the heuristic. */
    if (!heuristic->enabled)
        return;
    for (const mention_t *mention = message->mentions; mention; mention = mention->next) {
        if (mention->description->has_path_segment || mention->description->association)
            show_lsp(message, mention);
    }
    learn_labels(message);
}

void
pcep_psid_register(registered_protocol_t psid)
{
    static hf_register_info fields[] = {
        { &hf_segment_type,
          { "Segment type", "psid.segment_type", FT_UINT8, BASE_DEC, VALS(segment_types), 0, NULL, HFILL } },
        { &hf_reserved, { "Reserved", "psid.pcep.reserved", FT_UINT16, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_association,
          { "Bidirectional association", "psid.association", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_association_id, { "Association id", "psid.association.id", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_association_source,
          { "Association source", "psid.association.source", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_association_reverse,
          { "Reverse (R)", "psid.association.reverse", FT_BOOLEAN, 32, TFS(&tfs_set_notset), GROUP_REVERSE, NULL,
            HFILL } },
        { &hf_association_co_routed,
          { "Co-routed (C)", "psid.association.co_routed", FT_BOOLEAN, 32, TFS(&tfs_set_notset), GROUP_CO_ROUTED, NULL,
            HFILL } },
    };
    static int *subtrees[] = { &ett_association };

    proto_register_field_array(psid.id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    prefs_register_uint_preference(psid.preferences, "pcep_type", "PCEP PATH-SEGMENT TLV type",
                                   "No type is allocated yet.", DECIMAL, &path_segment_type);
}

void
pcep_psid_handoff(int proto_id)
{
    heur_dissector_add(heuristic_list_name(LIST_PCEP_TLV), dissect_psid_pcep_heur, "Path Segments in PCEP", HEURISTIC,
                       proto_id, HEURISTIC_ENABLE);
    heuristic = find_heur_dissector_by_unique_short_name(HEURISTIC);
    signalling_listen(PROTOCOL_PSID, CARRIER_PCEP, show_message);
}
