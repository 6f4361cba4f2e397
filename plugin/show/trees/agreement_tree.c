/* agreement_tree.c
 * What the PCEP OPENs offered, and the links between a request and its answer.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/agreement_tree.h"

#include "plugin/signalling/rules/agreement.h"
#include "plugin/signalling/rules/requests.h"
#include "plugin/signalling/sessions/negotiation.h"

static int hf_negotiation = -1;
static int hf_request_in = -1;
static int hf_report_in = -1;
static int hf_error_in = -1;

static const char *
capability_text(wmem_allocator_t *scope, const end_offer_t *end)
{
    if (end->state == CAPABILITY_UNKNOWN)
        return "OPEN not captured";
    if (end->state == CAPABILITY_ABSENT)
        return "offers no IFIT";

    const char *methods = end->offer.methods == METHODS_ALL ? "every method" : methods_text(scope, end->offer.methods);

    return end->is_guessed ? wmem_strdup_printf(scope, "offers %s (type %u, guessed)", methods, end->offer.type)
                           : wmem_strdup_printf(scope, "offers %s", methods);
}

static const char *
negotiation_text(wmem_allocator_t *scope, const message_t *message, const path_update_t *update)
{
    negotiation_t negotiation = negotiation_of(message->opens, update->attrs->signal.guessed);
    unsigned pce = message_pce_side(message);

    return wmem_strdup_printf(scope, "PCE: %s; PCC: %s", capability_text(scope, &negotiation.ends[pce]),
                              capability_text(scope, &negotiation.ends[!pce]));
}

void
agreement_tree_add(display_t *display, proto_tree *tree, const message_t *message, const path_update_t *update)
{
    const request_t *request = update->state->request;
    proto_item *item = tree;

    if (agreement_is_negotiated(message, update) && display_wants(tree, hf_negotiation))
        item = display_add_text(display, tree, hf_negotiation, NO_SPAN,
                                negotiation_text(display->pinfo->pool, message, update));
    display_chosen_findings(display, item, update->findings,
                            FINDING_BIT(FINDING_NOT_ADVERTISED) | FINDING_BIT(FINDING_TYPE_MISMATCH));
    item = tree;
    if (request && request->state != update->state)
        item = display_add_number(display, tree, hf_request_in, NO_SPAN, origin_frame(&request->origin));
    else if (request && origin_frame(&request->answered_in))
        display_add_number(display, tree, request->is_answered_by_error ? hf_error_in : hf_report_in, NO_SPAN,
                           origin_frame(&request->answered_in));
    display_chosen_findings(display, item, update->findings,
                            FINDING_BIT(FINDING_REJECTED) | FINDING_BIT(FINDING_REPORT_MISMATCH));
}

void
agreement_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_negotiation,
          { "Negotiation", "ifit.negotiation", FT_STRING, BASE_NONE, NULL, 0, "What each side's OPEN offered",
            HFILL } },
        { &hf_request_in,
          { "Request in frame", "ifit.request_in", FT_FRAMENUM, BASE_NONE, FRAMENUM_TYPE(FT_FRAMENUM_REQUEST), 0, NULL,
            HFILL } },
        { &hf_report_in,
          { "Report in frame", "ifit.report_in", FT_FRAMENUM, BASE_NONE, FRAMENUM_TYPE(FT_FRAMENUM_RESPONSE), 0, NULL,
            HFILL } },
        { &hf_error_in,
          { "PCErr in frame", "ifit.error_in", FT_FRAMENUM, BASE_NONE, FRAMENUM_TYPE(FT_FRAMENUM_RESPONSE), 0, NULL,
            HFILL } },
    };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
}
