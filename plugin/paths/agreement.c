/* agreement.c
 * Whether PCEP peers agree (draft-chen-pce-pcep-ifit-00 sections 3 and 5.1).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/agreement.h"

#include "plugin/core/text.h"

#define DRAFT "draft-chen-pce-pcep-ifit-00 section "

static int hf_negotiation = -1;
static int hf_request_in = -1;
static int hf_report_in = -1;
static int hf_error_in = -1;

static const char *
role_of(const message_t *message, unsigned side)
{
    return (side == message->side) == message_is_from_pce(message) ? "PCE" : "PCC";
}

static const char *
offer_text(wmem_allocator_t *scope, const offer_t *offer)
{
    if (offer->state == OFFER_UNKNOWN)
        return "OPEN not captured";
    if (offer->state == OFFER_NONE)
        return "offers no IFIT";
    return offer->methods == METHODS_ALL ? "offers every method"
                                         : wmem_strdup_printf(scope, "offers %s", methods_text(scope, offer->methods));
}

static void
check_offer(report_t *report, proto_item *item, const message_t *message, unsigned side, methods_t used)
{
    const offer_t *offer = &message->offers[side];
    wmem_allocator_t *scope = report->pinfo->pool;
    methods_t lacking = used & (methods_t)~offer->methods;

    if (offer->state == OFFER_NONE)
        report_finding(report, item, FINDING_NOT_ADVERTISED,
                       "%s is used, but the %s's OPEN in frame %u has no IFIT-CAPABILITY, expected in both; the TLV is "
                       "ignored (" DRAFT "3)",
                       used ? methods_text(scope, used) : "IFIT", role_of(message, side), offer->frame);
    else if (offer->state == OFFER_MADE && lacking)
        report_finding(report, item, FINDING_NOT_ADVERTISED,
                       "%s is used, but the %s's OPEN in frame %u does not offer it, expected in both; it is not "
                       "activated (draft-chen-pce-pcep-ifit-06 section 3)",
                       methods_text(scope, lacking), role_of(message, side), offer->frame);
}

static void
show_negotiation(report_t *report, proto_tree *tree, const message_t *message, const ifit_signal_t *signal)
{
    wmem_allocator_t *scope = report->pinfo->pool;
    unsigned pce = message_is_from_pce(message) ? message->side : !message->side;
    proto_item *item = tree;

    if (signal->guessed || !message->offers || message->kind >= MESSAGE_ERROR || message->kind == MESSAGE_OPEN)
        return;
    if (proto_field_is_referenced(tree, hf_negotiation))
        item = report_add_text(report, tree, hf_negotiation, NO_SPAN,
                               wmem_strdup_printf(scope, "PCE: %s; PCC: %s", offer_text(scope, &message->offers[pce]),
                                                  offer_text(scope, &message->offers[!pce])));
    check_offer(report, item, message, pce, signal->config.methods);
    check_offer(report, item, message, !pce, signal->config.methods);
}

/* Options that the report leaves out are as requested. Those whose history was not captured cannot be compared. */
static void
compare_report(report_t *report, proto_item *item, const request_t *request, const ifit_signal_t *signal)
{
    static const diff_wording_t wording = { " requested, ", " reported", " reported but not requested",
                                            " requested but not reported" };
    const ifit_config_t *requested = request->verdict ? request->verdict->config : &config_none;
    methods_t comparable = request->verdict ? request->verdict->certain : METHODS_ALL;
    ifit_config_t reported = signal->present ? *requested : config_none;

    reported.methods &= (methods_t)~signal->refused;
    config_overlay(&reported, &signal->config);

    config_view_t asked = { requested, requested->methods & comparable };
    config_view_t got = { &reported, reported.methods & comparable };

    if (!config_equal(asked, got))
        report_finding(report, item, FINDING_REPORT_MISMATCH,
                       "%s; the PCC has not done what frame %u asked (" DRAFT "5.1)",
                       config_diff(report->pinfo->pool, asked, got, &wording), request->frame);
}

static void
show_answer(report_t *report, proto_tree *tree, const message_t *message, const mention_t *mention)
{
    const request_t *request = mention->verdict->request;
    const ifit_signal_t *signal = &mention->description->signal;
    proto_item *item = report_add_number(report, tree, hf_request_in, NO_SPAN, request->frame);

    if (message->kind == MESSAGE_ERROR && request->concerns_ifit)
        report_finding(report, item, FINDING_REJECTED,
                       "PCErr type %u, value %u answers the IFIT request in frame %u; what it asked for is not in "
                       "effect (" DRAFT "3)",
                       mention->error_type, mention->error_value, request->frame);
    else if (request->report == mention->verdict && request->comparable && !signal->cut && !signal->malformed &&
             !mention->withdrawn)
        compare_report(report, item, request, signal);
}

void
agreement_show(report_t *report, proto_tree *tree, const message_t *message, const mention_t *mention)
{
    const request_t *request = mention->verdict->request;

    if (mention->description->signal.present)
        show_negotiation(report, tree, message, &mention->description->signal);
    if (request && request->verdict != mention->verdict)
        show_answer(report, tree, message, mention);
    else if (request && request->answer_frame)
        report_add_number(report, tree, request->report ? hf_report_in : hf_error_in, NO_SPAN, request->answer_frame);
}

void
agreement_register(int proto_id)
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
