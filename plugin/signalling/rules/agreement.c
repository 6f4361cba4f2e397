/* agreement.c
 * Whether a message agrees with earlier ones.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/agreement.h"

#include "plugin/signalling/paths/kept_lists.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/rules/pcep_rules.h"

#define CAPABILITY_SOURCE "draft-chen-pce-pcep-ifit-06 section 3"

static const char *
role_of(const message_t *message, unsigned side)
{
    return (side == message->side) == message_is_from_pce(message) ? "PCE" : "PCC";
}

bool
agreement_is_negotiated(const message_t *message, const path_update_t *update)
{
    const ifit_signal_t *signal = &update->attrs->signal;

    return signal->present && !signal->guessed && message->opens && message_describes_lsp(message);
}

static void
check_capability(const message_t *message, path_update_t *update, unsigned side)
{
    const session_open_t *open = &message->opens[side];
    wmem_allocator_t *scope = message->pdu->frame->pinfo->pool;
    methods_t used = update->attrs->signal.config.methods;
    methods_t lacking = used & (methods_t)~open->methods;

    if (open->state == CAPABILITY_ABSENT)
        finding_store(&update->findings, FINDING_NOT_ADVERTISED,
                      "%s is used, but the %s's OPEN in frame %u has no IFIT-CAPABILITY, expected in both; the TLV is "
                      "ignored (" CAPABILITY_SOURCE ")",
                      used ? methods_text(scope, used) : "IFIT", role_of(message, side), origin_frame(&open->origin));
    else if (open->state == CAPABILITY_PRESENT && lacking)
        finding_store(&update->findings, FINDING_NOT_ADVERTISED,
                      "%s is used, but the %s's OPEN in frame %u does not offer it, expected in both; it is not "
                      "activated (" CAPABILITY_SOURCE ")",
                      methods_text(scope, lacking), role_of(message, side), origin_frame(&open->origin));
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
        const kept_list_t *requested = kept_list_by_id(asked->lists, list->path_id ? list->path_id : position);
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
        finding_store(&update->findings, FINDING_REPORT_MISMATCH,
                      "%s; the PCC has not done what frame %u asked (draft-chen-pce-pcep-ifit-00 section 5.1)",
                      difference, request->frame);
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

        finding_store(&update->findings, FINDING_REJECTED,
                      "%s answers the IFIT request in frame %u; what it asked for is not in effect (RFC 8231 sections "
                      "6.2 and 6.3)",
                      answer, request->frame);
    } else if (!request->is_refused && request->comparable && !signal->cut && !signal->malformed &&
               !update->withdrawn) {
        compare_report(message, update, request);
    }
}

static void
check_msd(const message_t *message, path_update_t *update)
{
    const session_open_t *pcc = &message->opens[message_is_from_pce(message) ? !message->side : message->side];
    unsigned depth = 0;

    for (const segment_list_t *list = update->attrs->lists; list; list = list->next)
        depth = MAX(depth, list->depth);
    if (pcc->msd && depth + 1 > pcc->msd)
        finding_store(&update->findings, FINDING_PSID_MSD_EXCEEDED,
                      "%u SIDs and the PSID make %u labels, expected at most the MSD of %u that the PCC announced in "
                      "frame %u; it cannot impose them (RFC 9545 section 2)",
                      depth, depth + 1, pcc->msd, origin_frame(&pcc->origin));
}

static void
check_pcep(const message_t *message, path_update_t *update)
{
    const request_t *request = update->state ? update->state->request : NULL;
    unsigned pce = message_is_from_pce(message) ? message->side : !message->side;

    if (agreement_is_negotiated(message, update)) {
        check_capability(message, update, pce);
        check_capability(message, update, !pce);
    }
    if (request && request->answer == update->state)
        check_answer(message, update, request);
    if (message->opens && message_describes_lsp(message) && !update->withdrawn && update->attrs->has_path_segment)
        check_msd(message, update);
}

void
agreement_check(message_t *message)
{
    for (path_update_t *update = message->updates; update && message->carrier == CARRIER_PCEP; update = update->next)
        check_pcep(message, update);
}
