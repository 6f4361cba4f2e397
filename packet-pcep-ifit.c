/* packet-pcep-ifit.c
 * IFIT in PCEP: the IFIT-CAPABILITY and IFIT-ATTRIBUTES TLVs.
 *
 * draft-chen-pce-pcep-ifit-00 and -06.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/dissectors.h"
#include "plugin/hooks/heuristics.h"
#include "plugin/hooks/pcep.h"
#include "plugin/hooks/signalling.h"
#include "plugin/options/attributes_tree.h"
#include "plugin/options/ioam.h"
#include "plugin/paths/agreement.h"
#include "plugin/paths/claim.h"
#include "plugin/paths/path_tree.h"
#include "plugin/stats/events.h"

#define CAPABILITY_SIZE   4
#define CAPABILITY_NAME   "IFIT-CAPABILITY TLV"
#define CAPABILITY_SOURCE "draft-chen-pce-pcep-ifit-00 section 3"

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

static void
take_capability(tvbuff_t *tvb, const pcep_offer_t *offer)
{
    message_t *message = offer->message;
    capability_t *capability = wmem_new0(message->site->visit->pinfo->pool, capability_t);

    capability->tlv = offer->tlv;
    LIST_APPEND(message->capabilities, message->last_capability, capability);
    if (PCEP_CLASS(offer->object) != OBJECT_OPEN) {
        capability->misplaced = offer->object_name;
    } else if (message->offer.state == OFFER_NONE && is_readable(&offer->tlv)) {
        message->offer.state = OFFER_MADE;
        message->offer.methods = methods_offered(tvb_get_ntohl(tvb, offer->tlv.value));
    } else if (message->offer.state == OFFER_NONE) {
        message->offer.state = OFFER_UNKNOWN;
    }
}

static heur_result_t
dissect_ifit_pcep_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const pcep_offer_t *offer = data;
    bool in_place = PCEP_CLASS(offer->object) == OBJECT_LSPA || PCEP_CLASS(offer->object) == OBJECT_PATH_ATTRIB;

    if (offer->tlv.type != TLV_UNREAD && (unsigned)offer->tlv.type == capability_type) {
        take_capability(tvb, offer);
        return true;
    }

    claim_t claim = claim_attributes(offer->message, &offer->tlv, in_place);

    if (claim == CLAIM_NONE)
        return false;

    ifit_attributes_t *attributes =
        description_add_attributes(offer->message, pcep_description(offer), &offer->tlv, offer->object->value);

    attributes->guessed = claim == CLAIM_GUESSED;
    attributes->misplaced = in_place ? NULL : offer->object_name;
    return true;
}

static void
show_capability_flags(report_t *report, proto_tree *parent, const tlv_t *tlv)
{
    uint32_t flags = tvb_get_ntohl(report->tvb, tlv->value);
    proto_item *item = report_add_value(report, parent, hf_capability, tlv, 0, CAPABILITY_SIZE);
    proto_tree *tree = proto_item_add_subtree(item, ett_capability);
    const char *methods =
        flags & METHODS_ALL ? methods_text(report->pinfo->pool, methods_offered(flags)) : "every method (no flag set)";

    check_reserved(report, report_add_value(report, tree, hf_capability_reserved, tlv, 0, CAPABILITY_SIZE),
                   flags & ~METHODS_ALL, "the " CAPABILITY_NAME, CAPABILITY_SOURCE);
    for (int i = 0; i < OPTION_LAST; i++)
        report_add_value(report, tree, capability_fields.bits[i], tlv, 0, CAPABILITY_SIZE);
    report_caption(report, parent, methods);
    report_summarize(report, wmem_strdup_printf(report->pinfo->pool, "capability: %s", methods));
}

static void
show_capability(report_t *report, const capability_t *capability, bool repeated)
{
    const tlv_t *tlv = &capability->tlv;
    proto_item *item =
        proto_tree_add_item(report->tree, hf_capability_tlv, report->tvb, tlv->span.offset, tlv->span.length, ENC_NA);
    proto_tree *tree = proto_item_add_subtree(item, ett_capability_tlv);
    proto_item *length = report_add_header(report, tree, hf_capability_type, hf_capability_length, tlv);

    if (capability->misplaced)
        report_finding(report, item, FINDING_MISPLACED,
                       "The " CAPABILITY_NAME " is in the %s object, expected in OPEN; it offers nothing (%s)",
                       capability->misplaced, CAPABILITY_SOURCE);
    else if (repeated)
        report_finding(report, item, FINDING_DUPLICATE,
                       "The " CAPABILITY_NAME " appears more than once, expected once; the first counts (%s)",
                       CAPABILITY_SOURCE);
    report_damage(report, length, tlv, CAPABILITY_NAME, "what it offers is unknown (" CAPABILITY_SOURCE ")");
    if (is_readable(tlv))
        show_capability_flags(report, tree, tlv);
    else if (tlv->state == TLV_WHOLE)
        report_finding(report, length, FINDING_BAD_LENGTH,
                       "The " CAPABILITY_NAME " has length %d, expected %d; what it offers is unknown (%s)",
                       tlv->length, CAPABILITY_SIZE, CAPABILITY_SOURCE);
}

static void
show_capabilities(const message_t *message)
{
    bool seen = false;

    for (const capability_t *capability = message->capabilities; capability; capability = capability->next) {
        report_t *report = report_open(message->site, PROTOCOL_IFIT, message->span);

        if (report_admit(report))
            show_capability(report, capability, seen);
        seen |= !capability->misplaced;
        report_take_findings(report);
    }
}

static void
show_lsp(report_t *report, const message_t *message, const mention_t *mention)
{
    const description_t *description = mention->description;
    proto_tree *tree = path_tree_open(report, mention);

    path_tree_add_names(report, tree, message, mention);
    attributes_show(report, tree, description->attributes);
    if (description->damaged_part)
        report_damage(report, tree, &description->damage, description->damaged_part,
                      option_layouts[CARRIER_PCEP].if_malformed);
    if (!mention->verdict)
        return;
    path_tree_add_verdict(report, tree, mention->verdict, mention->identity);
    agreement_show(report, tree, message, mention);
}

static void
show_message(const message_t *message)
{
    path_tree_show_endings(message);
    show_capabilities(message);
    for (const mention_t *mention = message->mentions; mention; mention = mention->next) {
        if (!mention->verdict && !mention->description->attributes)
            continue;

        report_t *report = report_open(message->site, PROTOCOL_IFIT, message->span);

        if (report_admit(report))
            show_lsp(report, message, mention);

        finding_set_t findings = report_take_findings(report);

        if (mention->verdict)
            mention->verdict->findings |= findings;
    }
    events_tap_message(message);
}

void
pcep_ifit_register(registered_protocol_t ifit)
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

    proto_register_field_array(ifit.id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    method_fields_register(&capability_fields, ifit.id, "ifit.capability", CAPABILITY_SIZE * CHAR_BIT);
    agreement_register(ifit.id);
    prefs_register_uint_preference(ifit.preferences, "pcep_capability_type", "PCEP IFIT-CAPABILITY TLV type",
                                   "No type is allocated yet.", DECIMAL, &capability_type);
}

void
pcep_ifit_handoff(int proto_id)
{
    heur_dissector_add(heuristic_list_name(LIST_PCEP_TLV), dissect_ifit_pcep_heur, "IFIT TLVs in PCEP", "ifit_pcep",
                       proto_id, HEURISTIC_ENABLE);
    signalling_listen(PROTOCOL_IFIT, CARRIER_PCEP, show_message);
}
