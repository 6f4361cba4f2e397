/* requests.c
 * A PCEP session's requests, and which of them still lack an answer.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/signalling/rules/requests.h"

#include "plugin/base/clock.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/decode/pcep_objects.h"
#include "plugin/signalling/sessions/negotiation.h"

/* No specification gives a limit. This is PCEP's usual keepalive interval, and far more than a PCC needs. */
#define ANSWER_SECONDS 30

DEFINE_MAP_KEY(request_key_type, request_key_t);

/* The latest request with each id. */
DEFINE_MAP_STATE(request_table, OWNER_NETWORK, request_key_type)

static request_key_t
request_key_of(const session_t *session, const path_update_t *update)
{
    return (request_key_t){ session, update->by_rp ? OBJECT_RP : OBJECT_SRP, update->stated.request_id };
}

request_t *
request_find(const session_t *session, const path_update_t *update)
{
    request_key_t key = request_key_of(session, update);

    return key.id ? map_find(request_table(), &key) : NULL;
}

static void
await_answer(session_t *session, request_t *request)
{
    *(session->first_awaited ? &session->last_awaited->next_awaited : &session->first_awaited) = request;
    session->last_awaited = request;
}

void
request_add(const message_t *message, session_t *session, const path_update_t *update, lsp_step_t *step)
{
    const ifit_signal_t *signal = &update->attrs->signal;
    path_state_t *state = update->state;
    request_t *request = wmem_new0(network_scope(), request_t);

    *request = (request_t){
        .key = request_key_of(session, update),
        .path = update->path,
        .state = state,
        .step = step,
        .origin = origin_of_pdu(message->pdu),
        .pcc_position = update->path ? update->path->positions[!message->side] : 0,
        .side = message->side,
        .initiates = message->kind == MESSAGE_INITIATE && !update->stated.plsp_id,
        .concerns_ifit = state && (step || !update->path) && (signal->present || state->change == CHANGE_STOPPED),
        .comparable = step && !step->removes && !signal->cut && !signal->malformed,
    };
    map_put(request_table(), request);
    session->last_request = request;
    if (state)
        state->request = request;
    if (step && !step->removes && (request->concerns_ifit || update->attrs->has_path_segment))
        await_answer(session, request);
}

void
requests_stop_awaiting(session_t *session)
{
    session->first_awaited = session->last_awaited = NULL;
}

static bool
is_awaited(const request_t *request)
{
    return request->step->is_awaited && !request->answered_in.frame && !request->path->gone;
}

const request_t *
request_next_overdue(const message_t *message, session_t *session)
{
    const stream_t *stream = &session->streams[message->side];
    int64_t now = frame_time(message_pinfo(message));

    while (session->first_awaited && session->first_awaited->side != message->side) {
        const request_t *request = session->first_awaited;
        bool is_due = now - request->origin.time_ns >= ANSWER_SECONDS * NS_PER_SECOND;

        /* Data that TCP has yet to deliver may hold the answer, and so may data that the capture lacks. */
        if (is_awaited(request) && (!is_due || stream_is_waiting(stream)))
            return NULL;
        session->first_awaited = request->next_awaited;
        if (is_awaited(request) && stream_is_whole_since(stream, request->pcc_position))
            return request;
    }
    return NULL;
}

void
request_report_overdue(const message_t *message, const request_t *request, stored_finding_t **findings)
{
    const packet_info *pinfo = message_pinfo(message);

    finding_keep(
        findings,
        &(finding_t){
            .id = FINDING_UNANSWERED,
            .seen = phrase(pinfo, "The PCC is still sending, but has not answered the %s in %s (SRP-ID %u) within %d s",
                           request->initiates ? "PCInitiate" : "request", origin_text(pinfo->pool, &request->origin),
                           request->key.id, ANSWER_SECONDS),
            .expected = "a PCRpt or a PCErr",
            .effect = "what it asked for is not in effect",
            .source = request->initiates ? "RFC 8281 section 5.3" : "RFC 8231 section 5.8.3",
            .cause = "does not answer a request",
        });
}

static methods_t
methods_of(const path_t *path)
{
    return path->state && !path->gone ? path->state->active : 0;
}

/* Whether an answer may yet make it the candidate that forwards, or keep it from being that. */
static bool
is_contender(const path_t *path)
{
    return path && path->lsp && !path->gone && !operation_is_up(path->operation) && lsp_awaits_answer(path->lsp);
}

static bool
may_change_rank(const path_t *path)
{
    return path->lsp && !path->gone && lsp_preference_is_awaited(path->lsp);
}

methods_t
methods_awaiting_answer(const policy_t *policy)
{
    const path_t *path = policy_path(policy);
    const lsp_t *lsp = path->lsp;
    methods_t open = lsp ? lsp_methods_awaited(lsp) & usable_methods(path->session->opens, lsp->current.guessed) : 0;

    for (const candidate_t *candidate = &policy->first; candidate; candidate = candidate->next) {
        const path_t *other = candidate_path(candidate);

        if (other && (is_contender(path) || may_change_rank(path) || may_change_rank(other) ||
                      (is_contender(other) && other->preference >= path->preference)))
            open |= methods_of(path) ^ methods_of(other);
    }
    return open;
}
