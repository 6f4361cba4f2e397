/* packet-pcep-ifit.c
 * IFIT in PCEP: the IFIT-CAPABILITY and IFIT-ATTRIBUTES TLVs.
 *
 * draft-chen-pce-pcep-ifit-00 and -06.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/text.h"
#include "plugin/decode/code_points.h"
#include "plugin/decode/pcep_objects.h"
#include "plugin/dissectors.h"
#include "plugin/signalling/sessions/type_guess.h"
#include "plugin/show/trees/agreement_tree.h"
#include "plugin/show/trees/attributes_tree.h"
#include "plugin/show/trees/ioam_bits.h"
#include "plugin/show/trees/option_tree.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/trees/subject.h"
#include "plugin/walk/heuristics.h"

#define CAPABILITY_SIZE   4
#define CAPABILITY_NAME   "IFIT-CAPABILITY TLV"
#define CAPABILITY_SOURCE "draft-chen-pce-pcep-ifit-00 section 3"

static const consequence_t if_unreadable = { "what it offers is unknown", CAPABILITY_SOURCE };

static unsigned capability_type = 65520;

static int hf_capability_tlv = -1;
static int hf_capability_type = -1;
static int hf_capability_length = -1;
static int hf_capability = -1;
static int hf_capability_reserved = -1;
static method_fields_t capability_fields;

static int ett_capability_tlv = -1;
static int ett_capability = -1;

static bool
is_readable(const tlv_t *tlv)
{
    return tlv->state == TLV_WHOLE && tlv->length == CAPABILITY_SIZE;
}

/* The first draft defines no flags, so a capability without any offers every method. */
static methods_t
methods_offered(uint32_t flags)
{
    return flags & METHODS_ALL ? flags & METHODS_ALL : METHODS_ALL;
}

static capability_offer_t
offer_in(tvbuff_t *tvb, const tlv_t *tlv)
{
    uint32_t flags = tvb_get_ntohl(tvb, tlv->value);

    return (capability_offer_t){ (uint16_t)tlv->type, methods_offered(flags), flags != 0 };
}

/* It is not shown: only IFIT attributes on the session can make it likely that it is the capability. */
static void
note_lookalike(tvbuff_t *tvb, const pcep_tlv_info_t *info)
{
    session_open_t *open = &info->message->open;
    const tlv_t *tlv = &info->tlv;

    if (is_readable(tlv) && !(tvb_get_ntohl(tvb, tlv->value) & ~METHODS_ALL) &&
        open->lookalike_count < MAX_LOOKALIKES && type_may_be_guessed(CARRIER_PCEP, tlv->type))
        open->lookalikes[open->lookalike_count++] = offer_in(tvb, tlv);
}

static void
take_capability(tvbuff_t *tvb, const pcep_tlv_info_t *info)
{
    message_t *message = info->message;
    capability_t *capability = wmem_new0(message->pdu->frame->pinfo->pool, capability_t);

    capability->tlv = info->tlv;
    LIST_APPEND(message->capabilities, message->last_capability, capability);
    if (PCEP_CLASS(info->object) != OBJECT_OPEN) {
        capability->misplaced = info->object_name;
    } else if (message->open.state == CAPABILITY_ABSENT && is_readable(&info->tlv)) {
        message->open.state = CAPABILITY_PRESENT;
        message->open.offer = offer_in(tvb, &info->tlv);
    } else if (message->open.state == CAPABILITY_ABSENT) {
        message->open.state = CAPABILITY_UNKNOWN;
    }
}

static heur_result_t
dissect_ifit_pcep_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const pcep_tlv_info_t *info = data;
    bool in_place = PCEP_CLASS(info->object) == OBJECT_LSPA || PCEP_CLASS(info->object) == OBJECT_PATH_ATTRIB;

    if (info->tlv.type != TLV_UNREAD && (unsigned)info->tlv.type == capability_type) {
        take_capability(tvb, info);
        return true;
    }

    type_match_t match = match_attributes_type(info->message, &info->tlv, in_place);

    if (match == TYPE_OTHER && PCEP_CLASS(info->object) == OBJECT_OPEN)
        note_lookalike(tvb, info);
    if (match == TYPE_OTHER)
        return false;

    ifit_attributes_t *attributes = pcep_add_ifit(info);

    attributes->guessed = match == TYPE_GUESSED;
    attributes->misplaced = in_place ? NULL : info->object_name;
    return true;
}

static void
show_capability_flags(display_t *display, proto_tree *parent, const tlv_t *tlv)
{
    uint32_t flags = tvb_get_ntohl(display->tvb, tlv->value);
    proto_item *item = display_add_value(display, parent, hf_capability, tlv, 0, CAPABILITY_SIZE);
    proto_tree *tree = proto_item_add_subtree(item, ett_capability);
    const char *methods =
        flags & METHODS_ALL ? methods_text(display->pinfo->pool, methods_offered(flags)) : "every method (no flag set)";

    check_reserved(display, display_add_value(display, tree, hf_capability_reserved, tlv, 0, CAPABILITY_SIZE),
                   flags & ~METHODS_ALL, "the " CAPABILITY_NAME, CAPABILITY_SOURCE);
    for (int i = 0; i < OPTION_LAST; i++)
        display_add_value(display, tree, capability_fields.bits[i], tlv, 0, CAPABILITY_SIZE);
    display_caption(display, parent, methods);
    display_summarize(display, wmem_strdup_printf(display->pinfo->pool, "capability: %s", methods));
}

static void
show_capability(display_t *display, const capability_t *capability, bool repeated)
{
    const tlv_t *tlv = &capability->tlv;
    proto_item *item = display_add_span(display, display->tree, hf_capability_tlv, tlv->span);
    proto_tree *tree = proto_item_add_subtree(item, ett_capability_tlv);
    proto_item *length = display_add_header(display, tree, hf_capability_type, hf_capability_length, tlv);

    if (capability->misplaced)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_MISPLACED,
                .seen = phrase(display->pinfo, "The %s is in the %s object", CAPABILITY_NAME, capability->misplaced),
                .expected = "the OPEN object",
                .effect = "it offers nothing",
                .source = CAPABILITY_SOURCE,
            });
    else if (repeated)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_DUPLICATE,
                            .seen = "The " CAPABILITY_NAME " appears more than once",
                            .expected = "only one",
                            .effect = "the first counts",
                            .source = CAPABILITY_SOURCE,
                        });
    display_damage(display, length, tlv, CAPABILITY_NAME, &if_unreadable);
    if (is_readable(tlv))
        show_capability_flags(display, tree, tlv);
    else if (tlv->state == TLV_WHOLE)
        display_finding(display, length,
                        &(finding_t){
                            .id = FINDING_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The %s has length %d", CAPABILITY_NAME, tlv->length),
                            .expected = phrase(display->pinfo, "%d octets", CAPABILITY_SIZE),
                            .effect = if_unreadable.effect,
                            .source = if_unreadable.source,
                        });
}

static void
show_capabilities(const message_t *message)
{
    bool seen = false;

    for (const capability_t *capability = message->capabilities; capability; capability = capability->next) {
        display_t *display = display_open(message->pdu, PROTOCOL_IFIT, message->span);

        display_admit(display);
        show_capability(display, capability, seen);
        seen |= !capability->misplaced;
        display_take_findings(display);
    }
}

static void
show_lsp(display_t *display, const message_t *message, const path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;
    proto_tree *tree = path_tree_open(display, update);

    path_tree_add_names(display, tree, message, update);
    attributes_show(display, tree, attrs->ifit);
    if (attrs->damaged_part)
        display_damage(display, tree, &attrs->damage, attrs->damaged_part, if_malformed(&option_layouts[CARRIER_PCEP]));
    if (!update->state)
        return;
    path_tree_add_state(display, tree, update->state, update->identity, update->findings);
    agreement_tree_add(display, tree, message, update);
}

void
ifit_pcep_show(const message_t *message)
{
    show_capabilities(message);
    for (path_update_t *update = message->updates; update; update = update->next) {
        if (!update->state && !update->attrs->ifit && !findings_include(update->findings, FINDING_INVALID_PATH)) {
            path_tree_add_hidden(message, update);
            continue;
        }

        display_t *display = display_open(message->pdu, PROTOCOL_IFIT, message->span);

        subject_is_update(display, message, update);
        display_admit(display);
        show_lsp(display, message, update);
        update->raised = display_take_findings(display);
    }
}

void
proto_register_ifit_pcep(void)
{
    static hf_register_info fields[] = {
        { &hf_capability_tlv, { "IFIT capability", "ifit.capability_tlv", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_capability_type, { "TLV type", "ifit.capability.type", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_capability_length, { "Length", "ifit.capability.length", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_capability, { "Flags", "ifit.capability", FT_UINT32, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_capability_reserved,
          { "Reserved", "ifit.capability.reserved", FT_UINT32, BASE_HEX, NULL, ~METHODS_ALL, NULL, HFILL } },
    };
    static int *subtrees[] = { &ett_capability_tlv, &ett_capability };
    int proto_ifit = protocol_id(PROTOCOL_IFIT);

    proto_register_field_array(proto_ifit, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    method_fields_register(&capability_fields, proto_ifit, "ifit.capability", CAPABILITY_SIZE * CHAR_BIT, 0);
    agreement_tree_register(proto_ifit);
    prefs_register_uint_preference(protocol_preferences(PROTOCOL_IFIT), "pcep_capability_type",
                                   "PCEP IFIT-CAPABILITY TLV type", "No type is allocated yet.", DECIMAL,
                                   &capability_type);
}

void
proto_reg_handoff_ifit_pcep(void)
{
    heur_dissector_add(heuristic_list_name(LIST_PCEP_TLV), dissect_ifit_pcep_heur, "IFIT TLVs in PCEP", "ifit_pcep",
                       protocol_id(PROTOCOL_IFIT), HEURISTIC_ENABLE);
}
