/* agreement.c
 * Whether a message agrees with earlier ones.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/agreement.h"

#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/rules/requests.h"
#include "plugin/signalling/sessions/negotiation.h"

#define CAPABILITY_SOURCE "draft-chen-pce-pcep-ifit-06 section 3"

static const char *
role_of(const message_t *message, unsigned side)
{
    return side == message_pce_side(message) ? "PCE" : "PCC";
}

bool
agreement_is_negotiated(const message_t *message, const path_update_t *update)
{
    const ifit_signal_t *signal = &update->attrs->signal;

    return signal->present && message_describes_lsp(message) && negotiation_of(message->opens, signal->guessed).applies;
}

static void
check_capability(const message_t *message, path_update_t *update, const negotiation_t *negotiation, unsigned side)
{
    const end_offer_t *end = &negotiation->ends[side];
    const session_open_t *open = &message->opens[side];
    const packet_info *pinfo = message->pdu->frame->pinfo;
    wmem_allocator_t *scope = pinfo->pool;
    const char *role = role_of(message, side);
    methods_t used = update->attrs->signal.config.methods;
    methods_t lacking = used & (methods_t)~end->offer.methods;

    if (end->state == CAPABILITY_ABSENT)
        finding_keep(
            &update->findings,
            &(finding_t){
                .id = FINDING_NOT_ADVERTISED,
                .seen = phrase(pinfo, "%s is used, but the %s's OPEN in %s has no IFIT-CAPABILITY",
                               used ? methods_text(scope, used) : "IFIT", role, origin_text(scope, &open->origin)),
                .expected = "the capability in both OPENs",
                .effect = "the TLV is ignored",
                .source = CAPABILITY_SOURCE,
                .cause = phrase(pinfo, "the %s has no IFIT-CAPABILITY", role),
            });
    else if (end->state == CAPABILITY_PRESENT && lacking)
        finding_keep(&update->findings,
                     &(finding_t){
                         .id = FINDING_NOT_ADVERTISED,
                         .seen = phrase(pinfo, "%s is used, but the %s's OPEN in %s does not offer it",
                                        methods_text(scope, lacking), role, origin_text(scope, &open->origin)),
                         .expected = "an offer in both OPENs",
                         .effect = "it is not activated",
                         .source = CAPABILITY_SOURCE,
                         .cause = phrase(pinfo, "the %s does not offer %s", role, methods_text(scope, lacking)),
                     });
}

/* TYPES are by side. */
static void
report_types(const message_t *message, path_update_t *update, const char *tlv_name, const uint16_t *types)
{
    const packet_info *pinfo = message_pinfo(message);
    unsigned pce = message_pce_side(message);

    finding_keep(&update->findings,
                 &(finding_t){
                     .id = FINDING_TYPE_MISMATCH,
                     .seen = phrase(pinfo, "The PCE uses type %u for the %s TLV, and the PCC seems to use type %u",
                                    types[pce], tlv_name, types[!pce]),
                     .expected = "the same type at both ends",
                     .effect = "each end ignores the other's TLV",
                     .source = "RFC 5440 section 7.1",
                 });
}

static void
check_negotiation(const message_t *message, path_update_t *update)
{
    negotiation_t negotiation = negotiation_of(message->opens, update->attrs->signal.guessed);
    end_offer_t *ends = negotiation.ends;
    unsigned pce = message_pce_side(message);

    if (negotiation.types_differ) {
        report_types(message, update, "IFIT-CAPABILITY", (uint16_t[]){ ends[0].offer.type, ends[1].offer.type });
        /* The configured type is the right one, or else the PCE's. */
        ends[ends[!pce].is_guessed ? !pce : pce].state = CAPABILITY_ABSENT;
    }
    check_capability(message, update, &negotiation, pce);
    check_capability(message, update, &negotiation, !pce);
}

static void
check_attributes_type(const message_t *message, session_t *session, path_update_t *update)
{
    uint16_t *types = session->attributes_types;

    types[message->side] = update->attrs->signal.type;
    if (types[!message->side] && types[0] != types[1])
        report_types(message, update, "IFIT-ATTRIBUTES", types);
}

/* Options that the report leaves out are as requested. Those whose history was not captured cannot be compared. */
static const char *
report_difference(wmem_allocator_t *scope, const ifit_config_t *requested, const ifit_signal_t *signal,
                  methods_t comparable)
{
    static const diff_wording_t wording = { " requested, ", " reported", " reported but not requested",
                                            " requested but not reported" };
    ifit_config_t reported = signal->present ? *requested : config_none;

    reported.methods &= (methods_t)~signal->refused;
    config_overlay(&reported, &signal->config);

    config_view_t asked = { requested, requested->methods & comparable };
    config_view_t got = { &reported, reported.methods & comparable };

    return config_equal(asked, got) ? NULL : config_diff(scope, asked, got, &wording);
}

/* Each segment list is held to what was asked for it. */
static const char *
difference_by_list(wmem_allocator_t *scope, const path_attrs_t *attrs, const lsp_setup_t *asked)
{
    ifit_signal_t common = attributes_of_list(attrs->ifit, NULL);
    uint32_t position = 1;

    for (const segment_list_t *list = attrs->lists; list; list = list->next, position++) {
        const sid_list_t *requested = sid_list_by_id(asked->lists, list->path_id ? list->path_id : position);
        ifit_signal_t signal = attributes_of_list(attrs->ifit, list);

        signal.present |= common.present;
        config_fill(&signal.config, &common.config);

        const char *difference =
            requested ? report_difference(scope, requested->config, &signal, asked->certain) : NULL;

        if (difference)
            return wmem_strdup_printf(scope, "In segment list %u, %s", position, difference);
    }
    return NULL;
}

static void
compare_report(const message_t *message, path_update_t *update, const request_t *request)
{
    wmem_allocator_t *scope = message->pdu->frame->pinfo->pool;
    const lsp_setup_t *asked = &request->asked;
    bool by_list =
        update->attrs->has_list_options && asked->lists && asked->lists->has_options && asked->lists->count > 1;
    const char *difference = by_list ? difference_by_list(scope, update->attrs, asked)
                                     : report_difference(scope, asked->config, &update->attrs->signal, asked->certain);

    if (difference)
        finding_keep(&update->findings, &(finding_t){
                                            .id = FINDING_REPORT_MISMATCH,
                                            .seen = difference,
                                            .effect = "the PCC has not done what was asked",
                                            .expected = phrase(message_pinfo(message), "the options as requested in %s",
                                                               origin_text(scope, &request->origin)),
                                            .source = "draft-chen-pce-pcep-ifit-00 section 5.1",
                                            .cause = difference,
                                        });
}

static void
check_answer(const message_t *message, path_update_t *update, const request_t *request)
{
    const ifit_signal_t *signal = &update->attrs->signal;

    if (request->is_refused && request->concerns_ifit) {
        wmem_allocator_t *scope = message->pdu->frame->pinfo->pool;
        const char *answer =
            message->kind == MESSAGE_ERROR
                ? wmem_strdup_printf(scope, "PCErr type %u, value %u", update->error_type, update->error_value)
                : wmem_strdup_printf(scope, "A report with LSP-ERROR-CODE %u", update->lsp.error_code);

        finding_keep(&update->findings,
                     &(finding_t){
                         .id = FINDING_REJECTED,
                         .seen = phrase(message->pdu->frame->pinfo, "%s answers the IFIT request in %s", answer,
                                        origin_text(scope, &request->origin)),
                         .effect = "what it asked for is not in effect",
                         .source = "RFC 8231 sections 6.2 and 6.3",
                         .cause = answer,
                     });
    } else if (!request->is_refused && request->comparable && !signal->cut && !signal->malformed &&
               !update->withdrawn) {
        compare_report(message, update, request);
    }
}

static void
check_msd(const message_t *message, path_update_t *update)
{
    const session_open_t *pcc = &message->opens[!message_pce_side(message)];
    const packet_info *pinfo = message->pdu->frame->pinfo;
    bool is_srv6 = update->attrs->has_srv6;
    unsigned msd = is_srv6 ? pcc->srv6_msd : pcc->msd;
    unsigned depth = 0;

    for (const segment_list_t *list = update->attrs->lists; list; list = list->next)
        depth = MAX(depth, list->depth);
    if (msd && depth + 1 > msd)
        finding_keep(
            &update->findings,
            &(finding_t){
                .id = FINDING_PSID_MSD_EXCEEDED,
                .seen = phrase(pinfo, "%u SIDs and the PSID make %u %s", depth, depth + 1, is_srv6 ? "SIDs" : "labels"),
                .expected = phrase(pinfo, "at most the MSD of %u that the PCC announced in %s", msd,
                                   origin_text(pinfo->pool, &pcc->origin)),
                .effect = "the PCC cannot impose them",
                .source = is_srv6 ? "RFC 9603 section 4.1.1" : "RFC 9545 section 2",
                .cause = phrase(pinfo, "exceeds an MSD of %u", msd),
            });
}

static void
check_pcep(const message_t *message, session_t *session, path_update_t *update)
{
    const request_t *request = update->state ? update->state->request : NULL;

    if (agreement_is_negotiated(message, update))
        check_negotiation(message, update);
    if (session && update->attrs->signal.present && message_describes_lsp(message))
        check_attributes_type(message, session, update);
    if (request && request->answer == update->state)
        check_answer(message, update, request);
    if (message->opens && message_describes_lsp(message) && !update->withdrawn && update->attrs->has_path_segment)
        check_msd(message, update);
}

void
agreement_check(message_t *message, session_t *session)
{
    for (path_update_t *update = message->updates; update && message->carrier == CARRIER_PCEP; update = update->next)
        check_pcep(message, session, update);
}
