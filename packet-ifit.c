/* packet-ifit.c
 * In-situ Flow Information Telemetry (IFIT): the protocol, and its sub-TLV in BGP.
 *
 * draft-ietf-idr-sr-policy-ifit-02 and -03, and draft-qin-idr-sr-policy-ifit-04.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/dissectors.h"
#include "plugin/hooks/bgp.h"
#include "plugin/hooks/heuristics.h"
#include "plugin/hooks/signalling.h"
#include "plugin/options/attributes_tree.h"
#include "plugin/paths/claim.h"
#include "plugin/paths/path_tree.h"
#include "plugin/stats/events.h"

static heur_result_t
dissect_ifit_bgp_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    bgp_offer_t *offer = data;
    claim_t claim = offer->list ? CLAIM_NONE : claim_attributes(offer->message, &offer->tlv, true);

    if (claim == CLAIM_NONE)
        return false;
    description_add_attributes(offer->message, offer->description, &offer->tlv, offer->parent)->guessed =
        claim == CLAIM_GUESSED;
    return true;
}

/* Shows what all the announced paths share, and returns its findings. */
static finding_set_t
show_description(report_t *report, const message_t *message, const mention_t *mention)
{
    const description_t *description = mention->description;

    path_tree_add_names(report, report->tree, message, mention);
    attributes_show(report, report->tree, description->attributes);
    if (description->damaged_part)
        report_damage(report, NULL, &description->damage, description->damaged_part,
                      option_layouts[CARRIER_BGP].if_malformed);
    return report_take_findings(report);
}

static void
show_update(const message_t *message)
{
    const description_t *shown = NULL;
    finding_set_t shared_findings = 0;

    for (const mention_t *mention = message->mentions; mention; mention = mention->next) {
        if (!mention->verdict)
            continue;

        report_t *report = report_open(message->site, PROTOCOL_IFIT, message->span);

        if (!mention->withdrawn && mention->description != shown) {
            shown = mention->description;
            shared_findings = show_description(report, message, mention);
        }
        if (report_admit(report)) {
            proto_tree *tree = path_tree_open(report, mention);

            if (mention->withdrawn)
                path_tree_add_names(report, tree, message, mention);
            path_tree_add_verdict(report, tree, mention->verdict, mention->identity);
        }
        mention->verdict->findings |= shared_findings | report_take_findings(report);
    }
}

static void
show_message(const message_t *message)
{
    path_tree_show_endings(message);
    show_update(message);
    events_tap_message(message);
}

registered_protocol_t
ifit_register(void)
{
    int proto_id = proto_register_protocol("In-situ Flow Information Telemetry", "IFIT", "ifit");
    module_t *preferences = prefs_register_protocol(proto_id, NULL);

    report_register(PROTOCOL_IFIT, proto_id);
    attributes_tree_register(proto_id);
    path_tree_register(proto_id);
    claim_register(preferences);
    return (registered_protocol_t){ proto_id, preferences };
}

void
ifit_handoff(int proto_id)
{
    heur_dissector_add(heuristic_list_name(LIST_BGP_SUBTLV), dissect_ifit_bgp_heur, "IFIT Attributes in BGP",
                       "ifit_bgp", proto_id, HEURISTIC_ENABLE);
    signalling_listen(PROTOCOL_IFIT, CARRIER_BGP, show_message);
}
