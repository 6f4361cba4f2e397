/* pcep_rules.c
 * What a PCEP message does to an LSP (RFC 8231, RFC 8281, draft-chen-pce-pcep-ifit-00 sections 3 to 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/pcep_rules.h"

#include "plugin/decode/attributes.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/rules/lsp_names.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/rules/restarts.h"
#include "plugin/signalling/rules/requests.h"
#include "plugin/signalling/sessions/negotiation.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/signalling/sessions/stream.h"

#define ERROR_INVALID_OPERATION 19 /* RFC 8231 section 8.5 */

/* Why nothing is in effect. SIGNAL is NULL for a message that says nothing of options. Where it adds no reason,
 * the earlier one stands. */
static path_status_t
reason_for_off(const path_state_t *state, const ifit_signal_t *signal, const lsp_setup_t *setup)
{
    const ifit_config_t *config = setup->config;
    bool was_off = state->previous && !state->active && !status_is_unknown(state->status) &&
                   !status_is_gone(state->status) && state->status != STATUS_UNANSWERED;

    if (signal && signal->malformed)
        return STATUS_BAD_TLV;
    if (setup->was_ignored)
        return STATUS_UNANSWERED;
    if (config->methods)
        return STATUS_NOT_ADVERTISED;
    if (signal && signal->present && !signal->empty)
        return STATUS_NO_OPTION;
    if (was_off)
        return state->status;
    if (signal && !signal->present)
        return STATUS_STOPPED;
    return state->certain != METHODS_ALL ? STATUS_NOT_CAPTURED : signal ? STATUS_NO_OPTION : STATUS_STOPPED;
}

static void
settle_state(const message_t *message, path_state_t *state, const lsp_setup_t *setup, const ifit_signal_t *signal,
             bool is_refusal)
{
    state->certain = setup->certain;
    if (signal && signal->cut && !signal->malformed)
        path_state_cut(state);
    else
        path_state_settle(state, setup->config, setup->config->methods & usable_methods(message->opens, setup->guessed),
                          is_refusal ? STATUS_REJECTED : reason_for_off(state, signal, setup));
}

/* For a message that sets up no path. */
static void
judge_alone(const message_t *message, path_update_t *update)
{
    const ifit_signal_t *signal = &update->attrs->signal;
    lsp_setup_t setup = { .config = signal->malformed ? &config_none : &signal->config,
                          .certain = METHODS_ALL,
                          .guessed = signal->guessed };

    if (!signal->present)
        return;
    update->state = path_state_new(origin_of_pdu(message->pdu), NULL);
    settle_state(message, update->state, &setup, signal, false);
}

static void
end_lsp(const message_t *message, path_t *path, path_update_t *update, path_status_t status)
{
    update->state = path_end(message->pdu, path, status);
    /* So that its end is shown, though this is the first sign of IFIT on it. */
    if (!update->state && update->attrs->signal.present) {
        update->state = path->state = path_state_new(origin_of_pdu(message->pdu), path);
        path_state_settle(update->state, &config_none, 0, status);
    }
}

/* Makes the path what its steps add up to. */
static void
follow_steps(const message_t *message, path_t *path, path_update_t *update, const ifit_signal_t *signal,
             bool is_refusal)
{
    lsp_t *lsp = path->lsp;
    const stream_t *streams = path->session->streams;

    path->operation = lsp_operation(lsp);
    if (!stream_is_waiting(&streams[0]) && !stream_is_waiting(&streams[1]))
        lsp_settle(lsp, false);
    if (lsp->current.removed) {
        end_lsp(message, path, update, STATUS_WITHDRAWN);
        return;
    }
    path->preference = lsp->current.preference;
    path_set_lists(origin_of_pdu(message->pdu), path, lsp->current.lists);
    if (path->state || (signal && signal->present)) {
        update->state = path_state_new(origin_of_pdu(message->pdu), path);
        settle_state(message, update->state, &lsp->current, signal, is_refusal);
    }
    path_enforce(origin_of_pdu(message->pdu), path, update->state);
}

/* A PCInitiate of SRP and LSP alone adopts an LSP, a PCUpd with D clear gives it back, and one with S set only asks
 * for a report (RFC 8232 section 6.2). */
static bool
only_moves_control(const message_t *message, const path_update_t *update)
{
    if (update->withdrawn)
        return false;
    if (message->kind == MESSAGE_REQUEST)
        return !update->lsp.delegated || update->lsp.synchronising;
    return update->stated.plsp_id && !update->lsp.describes_path && !update->attrs->cut;
}

static void
judge_request(const message_t *message, session_t *session, path_t *path, path_update_t *update)
{
    lsp_step_t *step = only_moves_control(message, update) ? NULL : lsp_step_new(path->lsp, message, update);

    if (step)
        lsp_add_step(path->lsp, step, NULL, message->is_late);
    follow_steps(message, path, update, step ? &update->attrs->signal : NULL, false);
    path_note_position(path, message, update->attrs);
    request_add(message, session, update, step);
}

/* Takes out a request's step, and the reports of an instance that came with it and never came up. */
static void
undo_request(lsp_t *lsp, request_t *request)
{
    const lsp_step_t *step = request->step;

    request->is_refused = true;
    while (step && step->awaits_instance && step->next && step->next->awaits_instance && step->next->is_report &&
           lsp_remove_step(lsp, step->next))
        continue;
    if (step && !lsp_remove_step(lsp, step))
        lsp->current.certain = lsp->settled.certain = 0;
}

static void
tie_answer(const message_t *message, const path_update_t *update, request_t *request, bool is_first)
{
    if (update->state)
        update->state->request = request;
    if (!is_first)
        return;
    request->answer = update->state;
    if (request->answered_in.frame)
        return;
    request->answered_in = origin_of_pdu(message->pdu);
    request->is_answered_by_error = message->kind == MESSAGE_ERROR;
}

/* Returns the signal if the report says what the LSP has now. REQUEST is one that it is the first to answer. */
static const ifit_signal_t *
take_report(const message_t *message, const path_update_t *update, request_t *request)
{
    lsp_t *lsp = update->path->lsp;
    bool is_current = !path_is_newer_than(update->path, message);
    bool is_second = false;

    if (update->withdrawn && is_current && lsp_remove_instance(lsp, &update->lsp)) {
        if (request && request->step && !request->step->removes)
            request->step->is_pending = false;
        return NULL;
    }
    if (!update->withdrawn && is_current)
        is_second = lsp_report_instance(lsp, &update->lsp);
    if (is_second && !request)
        return NULL;

    lsp_step_t *step = lsp_step_new(lsp, message, update);

    step->awaits_instance = !update->withdrawn && (is_second || update->lsp.operation == OPERATION_GOING_UP);
    step->lsp_id = update->lsp.lsp_id;
    if (request && request->comparable)
        request->comparable = lsp_setup_at(lsp, request->step, &request->asked);
    lsp_add_step(lsp, step, request && !update->withdrawn ? request->step : NULL, message->is_late);
    return &update->attrs->signal;
}

/* What a PCC says of an LSP is so for each of its PCEs, whether or not the capture shows it telling them. */
static void
tell_other_sessions(const message_t *message, const path_t *path)
{
    const source_t *source = path->sources->candidate->sources;

    while (source) {
        path_t *other = source->path;

        source = source->next;
        if (other == path || !other->lsp || other->lsp->number != path->lsp->number || other->gone ||
            !(path->gone || other->stale))
            continue;
        /* A PCE that was told nothing of IFIT cannot replace one that was. */
        if (!path->gone && other->state && !usable_methods(path->session->opens, other->lsp->current.guessed))
            continue;
        lsp_reset(other->lsp, METHODS_ALL);
        path_end_unnamed(message->pdu, other, path->gone ? STATUS_WITHDRAWN : STATUS_CLOSED, true);
        source = path->sources->candidate->sources;
    }
}

static void
judge_report(const message_t *message, path_t *path, path_update_t *update, request_t *request)
{
    lsp_t *lsp = path->lsp;
    bool is_open = request && (!request->answered_in.frame || (request->step && request->step->awaits_instance));
    bool refuses = is_open && update->lsp.has_error_code && !request->is_refused;
    bool is_first = request && !request->answered_in.frame;

    if (refuses)
        undo_request(lsp, request);
    if (refuses && !update->withdrawn)
        lsp_report_instance(lsp, &update->lsp);

    const ifit_signal_t *signal =
        refuses && !update->withdrawn ? NULL : take_report(message, update, is_first && !refuses ? request : NULL);

    if (refuses && request->initiates && update->withdrawn)
        end_lsp(message, path, update, STATUS_NEVER_SET_UP);
    else
        follow_steps(message, path, update, signal, refuses && request->concerns_ifit);
    if (request)
        tie_answer(message, update, request, is_first || refuses);
    if (request && is_first && !signal)
        request->comparable = false;
    if (!path->gone || (signal && update->withdrawn))
        tell_other_sessions(message, path);
    if (path->gone && update->withdrawn && !stream_is_waiting(&path->session->streams[message->side]))
        path_forget(path);
}

static void
judge_lsp(const message_t *message, session_t *session, path_update_t *update)
{
    request_t *request = message->kind == MESSAGE_REPORT ? request_find(session, update) : NULL;
    path_t *path = lsp_path_for(message, session, update, request && request->initiates ? request->path : NULL);

    if (!path && message->kind == MESSAGE_REPORT && !update->lsp.synchronising)
        session_end_synchronisation(message->pdu, session, message->side);
    else if (!path && message->kind == MESSAGE_REQUEST && update->lsp.synchronising)
        session_begin_synchronisation(session);
    if (!path) {
        judge_alone(message, update);
        return;
    }
    if (message->kind != MESSAGE_REPORT) {
        judge_request(message, session, path, update);
        return;
    }
    lsp_acknowledge(path->lsp, update->stated.request_id);
    judge_report(message, path, update,
                 request && request->path == path && request->side != message->side ? request : NULL);
    path_note_position(path, message, update->attrs);
}

/* A PCErr should name its request. One that names none is taken to answer the last, if it is of the drafts' type. */
static request_t *
rejected_request(const message_t *message, const session_t *session, const path_update_t *update)
{
    request_t *request = request_find(session, update);
    uint32_t plsp_id = update->stated.plsp_id;

    if (!update->stated.request_id && update->error_type == ERROR_INVALID_OPERATION)
        request = session->last_request;
    if (!request || request->side == message->side || request->answered_in.frame)
        return NULL;

    uint32_t requested = request->path ? request->path->identity->plsp_id : 0;

    return plsp_id && requested && requested != plsp_id ? NULL : request;
}

static void
judge_error(const message_t *message, session_t *session, path_update_t *update)
{
    request_t *request = rejected_request(message, session, update);
    path_t *path = request ? request->path : NULL;

    /* It names no request, and may answer any. */
    if (!request && !update->stated.request_id)
        requests_stop_awaiting(session);
    if (!request) {
        judge_alone(message, update);
        return;
    }
    if (path) {
        update->path = path;
        update->identity = path->identity;
        lsp_acknowledge(path->lsp, request->key.id);
        undo_request(path->lsp, request);
    }
    /* A PCInitiate that was sent again may be refused because the first one has worked. */
    if (path && request->initiates && !path->lsp->instance_count) {
        end_lsp(message, path, update, STATUS_NEVER_SET_UP);
    } else if (path && (!path->gone || (request->step && request->step->removes))) {
        follow_steps(message, path, update, NULL, request->concerns_ifit);
    } else if (request->state) {
        update->state = path_state_new(origin_of_pdu(message->pdu), path);
        if (!path)
            path_state_settle(update->state, &config_none, 0, STATUS_REJECTED);
    }
    request->is_refused = true;
    tie_answer(message, update, request, true);
}

/* The path as it stands. */
static void
judge_repeat(const message_t *message, const session_t *session, path_update_t *update)
{
    const request_t *request = request_find(session, update);
    path_t *path = request ? request->path : NULL;
    path_key_t key = path_key_of(session, message, &update->stated);

    if (update->stated.plsp_id)
        path = path_find(&key);
    if (path)
        update->identity = path->identity;
    if (path && path->state)
        update->state = path_state_new(origin_of_pdu(message->pdu), path);
}

void
pcep_judge(const message_t *message, session_t *session, path_update_t *update, bool applies)
{
    bool is_stateful = message_is_stateful(message) && update->plsp_at;

    if (applies && is_stateful) {
        judge_lsp(message, session, update);
    } else if (applies && message->kind == MESSAGE_ERROR) {
        judge_error(message, session, update);
    } else {
        if (session && is_stateful)
            judge_repeat(message, session, update);
        if (!update->state)
            judge_alone(message, update);
        if (session && applies && message->kind == MESSAGE_QUERY && update->state)
            request_add(message, session, update, NULL);
    }
}

static void
take_back(const message_t *message, const request_t *request)
{
    path_update_t update = { .attrs = path_attrs_new(message) };

    if (!lsp_ignore_step(request->path->lsp, request->step))
        return;
    follow_steps(message, request->path, &update, NULL, false);
    request_report_overdue(message, request, &update.findings);
    path_note_findings(message->pdu, request->path, update.state, update.findings);
}

void
pcep_expire_requests(const message_t *message, session_t *session)
{
    const request_t *request;

    /* The part that was not captured may hold an answer. */
    if (message->cut && !message_is_from_pce(message))
        requests_stop_awaiting(session);
    while (!message->is_late && (request = request_next_overdue(message, session)))
        take_back(message, request);
}
