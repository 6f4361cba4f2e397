/* packet-pcep-psid.c
 * Path Segments in PCEP: the PATH-SEGMENT TLV and the bidirectional association.
 *
 * draft-ietf-pce-sr-path-segment-05, and the association of draft-ietf-pce-sr-bidir-path.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/label.h"
#include "plugin/show/trees/flag_names.h"
#include "plugin/base/text.h"
#include "plugin/decode/pcep_objects.h"
#include "plugin/dissectors.h"
#include "plugin/show/trees/segment_tree.h"
#include "plugin/show/trees/subject.h"
#include "plugin/walk/heuristics.h"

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

static const consequence_t if_unusable = { "no label is learned", SOURCE };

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
    const pcep_tlv_info_t *info = data;

    if (info->tlv.type == TLV_UNREAD || (unsigned)info->tlv.type != path_segment_type)
        return false;

    segment_list_t *list = pcep_segment_list(info);
    const path_segment_t *before = list->last_path_segment;
    path_segment_t *segment = path_attrs_add_path_segment(info->message, pcep_path_attrs(info), list, &info->tlv);

    segment->misplaced = PCEP_CLASS(info->object) == OBJECT_LSP ? NULL : info->object_name;
    segment->ignored = segment->misplaced || (before && !before->misplaced);
    if (!segment->ignored && is_label(tvb, &info->tlv))
        segment->label = segment_read_label(tvb, info->tlv.value + VALUE_OFFSET);
    else if (!segment->ignored && info->tlv.state == TLV_WHOLE && info->tlv.length == VALUE_OFFSET + IPV6_SIZE &&
             tvb_get_uint8(tvb, info->tlv.value) == SEGMENT_SRV6)
        segment_read_sid(segment, tvb, info->tlv.value + VALUE_OFFSET);
    return true;
}

static void
show_path_segment(display_t *display, const path_update_t *update, const path_segment_t *segment)
{
    const tlv_t *tlv = &segment->tlv;
    proto_item *length;
    proto_tree *tree = segment_tree_open(display, display->tree, tlv, &length);
    int size = tlv->state == TLV_WHOLE ? value_size(display->tvb, tlv) : 0;

    display_add_value(display, tree, hf_segment_type, tlv, 0, 1);
    segment_tree_add_flags(display, tree, tlv, FLAGS_OFFSET);
    display_add_value(display, tree, hf_reserved, tlv, RESERVED_OFFSET, VALUE_OFFSET - RESERVED_OFFSET);
    display_damage(display, length, tlv, "PATH-SEGMENT TLV", &if_unusable);
    if (size && tlv->length == VALUE_OFFSET + size)
        segment_tree_add_value(display, tree, update, update->attrs->lists,
                               (span_t){ tlv->value + VALUE_OFFSET, size });
    else if (size)
        display_finding(display, length,
                        &(finding_t){
                            .id = FINDING_PSID_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The PATH-SEGMENT TLV has length %d%s", tlv->length,
                                           tlv->length == size + RESERVED_OFFSET ? " (BGP's layout)" : ""),
                            .expected = phrase(display->pinfo, "%d octets", VALUE_OFFSET + size),
                            .effect = if_unusable.effect,
                            .source = if_unusable.source,
                        });
    else if (tlv->state == TLV_WHOLE)
        display_summarize(display, "of an unknown type");

    if (segment->misplaced)
        display_finding(
            display, tree,
            &(finding_t){
                .id = FINDING_MISPLACED,
                .seen = phrase(display->pinfo, "The PATH-SEGMENT TLV is in the %s object", segment->misplaced),
                .expected = "the LSP object",
                .effect = if_unusable.effect,
                .source = if_unusable.source,
            });
    else if (segment->ignored)
        proto_item_append_text(tree, " (ignored: only the first counts)");
    else
        display_stored_findings(display, tree, update->findings);
}

static void
show_association(display_t *display, const association_t *association)
{
    span_t span = association->object.span;
    proto_item *item = display_add_span(display, display->tree, hf_association, span);
    proto_tree *tree = proto_item_add_subtree(item, ett_association);
    const tlv_t *group = &association->group;
    bool has_flags = group->length == GROUP_FLAGS_SIZE;
    bool reverse = has_flags && (tvb_get_ntohl(display->tvb, group->value) & GROUP_REVERSE);
    const char *text =
        wmem_strdup_printf(display->pinfo->pool, "%s in bidirectional association %u%s",
                           reverse ? "reverse" : "forward", association->id, association->removed ? ", removed" : "");

    display_add_value(display, tree, hf_association_id, &association->object, PCEP_ASSOCIATION_ID_OFFSET, 2);
    proto_tree_add_string(tree, hf_association_source, display->tvb,
                          association->object.value + PCEP_ASSOCIATION_SOURCE_OFFSET, (int)association->source.length,
                          ip_address_text(display->pinfo->pool, &association->source));
    if (has_flags) {
        display_add_value(display, tree, hf_association_co_routed, group, 0, GROUP_FLAGS_SIZE);
        display_add_value(display, tree, hf_association_reverse, group, 0, GROUP_FLAGS_SIZE);
    } else if (group->span.length) {
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The Bidirectional LSP Association Group TLV has length %d",
                                           group->length),
                            .expected = phrase(display->pinfo, "%d octets", GROUP_FLAGS_SIZE),
                            .effect = "the direction is unknown",
                            .source = "RFC 9059 section 4.2",
                        });
    }
    display_summarize(display, text);
}

static void
show_lsp(const message_t *message, const path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;
    display_t *display = display_open(message->pdu, PROTOCOL_PSID, message->span);
    const path_segment_t *segment = attrs->lists ? attrs->lists->path_segments : NULL;

    subject_is_update(display, message, update);
    for (; segment; segment = segment->next) {
        display_admit(display);
        show_path_segment(display, update, segment);
    }
    if (attrs->association) {
        display_admit(display);
        show_association(display, attrs->association);
    }
}

void
psid_pcep_show(const message_t *message)
{
    /* The association is a standard object that the walker reads, but it goes with the heuristic. */
    if (!heuristic->enabled)
        return;
    for (path_update_t *update = message->updates; update; update = update->next) {
        if (update->attrs->has_path_segment || update->attrs->association) {
            show_lsp(message, update);
            update->raised |= display_take_findings(message->pdu->displays[PROTOCOL_PSID]);
        }
    }
}

void
proto_register_psid_pcep(void)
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
          { "Reverse (R)", "psid.association.reverse", FT_BOOLEAN, 32, TFS(&flag_set_notset), GROUP_REVERSE, NULL,
            HFILL } },
        { &hf_association_co_routed,
          { "Co-routed (C)", "psid.association.co_routed", FT_BOOLEAN, 32, TFS(&flag_set_notset), GROUP_CO_ROUTED, NULL,
            HFILL } },
    };
    static int *subtrees[] = { &ett_association };
    int proto_psid = protocol_id(PROTOCOL_PSID);

    proto_register_field_array(proto_psid, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    prefs_register_uint_preference(protocol_preferences(PROTOCOL_PSID), "pcep_type", "PCEP PATH-SEGMENT TLV type",
                                   "No type is allocated yet.", DECIMAL, &path_segment_type);
}

void
proto_reg_handoff_psid_pcep(void)
{
    heur_dissector_add(heuristic_list_name(LIST_PCEP_TLV), dissect_psid_pcep_heur, "Path Segments in PCEP", HEURISTIC,
                       protocol_id(PROTOCOL_PSID), HEURISTIC_ENABLE);
    heuristic = find_heur_dissector_by_unique_short_name(HEURISTIC);
}
