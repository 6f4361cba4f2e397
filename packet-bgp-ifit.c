/* packet-bgp-ifit.c
 * IFIT in BGP SR Policy: the IFIT Attributes sub-TLV.
 *
 * draft-ietf-idr-sr-policy-ifit-02 and -03, and draft-qin-idr-sr-policy-ifit-04.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/dissectors.h"
#include "plugin/signalling/sessions/type_guess.h"
#include "plugin/show/trees/attributes_tree.h"
#include "plugin/show/trees/option_tree.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/trees/subject.h"
#include "plugin/show/trees/tail_tree.h"
#include "plugin/walk/bgp_tunnel.h"
#include "plugin/walk/heuristics.h"

static heur_result_t
dissect_ifit_bgp_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    bgp_subtlv_info_t *info = data;
    type_match_t match = info->list ? TYPE_OTHER : match_attributes_type(info->message, &info->tlv, true);

    if (match == TYPE_OTHER)
        return false;
    path_attrs_add_ifit(info->message, info->attrs, &info->tlv, info->parent)->guessed = match == TYPE_GUESSED;
    return true;
}

/* Shows what all the announced paths share, and returns its findings. */
static finding_set_t
show_attrs(display_t *display, const message_t *message, const path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;

    subject_is_attributes(display, message, update);
    path_tree_add_names(display, display->tree, message, update);
    attributes_show(display, display->tree, attrs->ifit);
    if (attrs->damaged_part)
        display_damage(display, NULL, &attrs->damage, attrs->damaged_part, if_malformed(&option_layouts[CARRIER_BGP]));
    return display_take_findings(display);
}

static void
show_nlri(display_t *display, const message_t *message, const path_update_t *update)
{
    subject_is_update(display, message, update);
    display_admit(display);

    proto_tree *tree = path_tree_open(display, update);

    if (update->withdrawn)
        path_tree_add_names(display, tree, message, update);
    if (update->state)
        path_tree_add_state(display, tree, update->state, update->identity, update->findings);
    else if (findings_include(update->findings, FINDING_BAD_UPDATE))
        path_tree_add_status(display, tree, STATUS_TREAT_AS_WITHDRAW, update->identity);
    display_chosen_findings(display, tree, update->findings,
                            FINDING_BIT(FINDING_BAD_UPDATE) | FINDING_BIT(FINDING_NOT_ADVERTISED));
}

void
ifit_bgp_show(const message_t *message)
{
    const path_attrs_t *shown = NULL;
    finding_set_t shared_findings = 0;

    for (path_update_t *update = message->updates; update; update = update->next) {
        if (!update->state && !update->findings) {
            path_tree_add_hidden(message, update);
            continue;
        }

        display_t *display = display_open(message->pdu, PROTOCOL_IFIT, message->span);

        if (!update->withdrawn && update->state && update->attrs != shown) {
            shown = update->attrs;
            shared_findings = show_attrs(display, message, update);
        }
        show_nlri(display, message, update);
        update->raised = shared_findings | display_take_findings(display);
    }
    tail_tree_show(message);
}

void
proto_register_ifit_bgp(void)
{
    /* PCEP shows its options with the same fields. */
    attributes_tree_register(protocol_id(PROTOCOL_IFIT));
    tail_tree_register(protocol_id(PROTOCOL_IFIT));
}

void
proto_reg_handoff_ifit_bgp(void)
{
    heur_dissector_add(heuristic_list_name(LIST_BGP_SUBTLV), dissect_ifit_bgp_heur, "IFIT Attributes in BGP",
                       "ifit_bgp", protocol_id(PROTOCOL_IFIT), HEURISTIC_ENABLE);
}
