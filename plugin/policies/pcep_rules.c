/* pcep_rules.c
 * What a PCEP message does to an LSP. Options are sent only when they change, a message without the TLV
 * turns IFIT off, and both OPENs must have offered it (draft-chen-pce-pcep-ifit-00 sections 3 to 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/map.h"
#include "plugin/policies/lifecycle.h"
#include "plugin/policies/rules.h"

#define ERROR_INVALID_OPERATION 19 /* RFC 8231 section 8.5 */

static GHashTable *requests;

DEFINE_MAP_KEY(request_key, request_key_t)

void
pcep_rules_register(void)
{
    requests = capture_map_new(request_key_hash, request_key_equal);
}

static request_t *
find_request(const session_t *session, const path_update_t *update)
{
    request_key_t key = { session, update->stated.request_id, update->by_rp };

    return key.id ? g_hash_table_lookup(requests, &key) : NULL;
}

static void
add_request(const message_t *message, session_t *session, const path_update_t *update)
{
    path_state_t *state = update->state;
    request_t *request = wmem_new(wmem_file_scope(), request_t);

    *request = (request_t){
        .key = { session, update->stated.request_id, update->by_rp },
        .path = update->path,
        .state = state,
        .frame = message->pdu->frame->pinfo->num,
        .side = (uint8_t)message->side,
        .initiates = message->kind == MESSAGE_INITIATE && !update->stated.plsp_id,
        .concerns_ifit = state && (update->attrs->signal.present || state->change == CHANGE_STOPPED),
        .comparable = !update->attrs->signal.cut && !update->attrs->signal.malformed,
    };
    g_hash_table_insert(requests, &request->key, request);
    session->last_request = request;
    if (state)
        state->request = request;
}

/* A vendor with its own attributes type has its own capability type too, so its OPENs prove nothing. */
static methods_t
usable_methods(const message_t *message, const ifit_signal_t *signal)
{
    methods_t usable = METHODS_ALL;

    for (unsigned side = 0; message->opens && !signal->guessed && side < SIDES; side++) {
        if (message->opens[side].state != CAPABILITY_UNKNOWN)
            usable &= message->opens[side].methods;
    }
    return usable;
}

/* Why nothing is in effect after a well-formed message. Where it adds no reason, the earlier one stands. */
static path_status_t
reason_for_off(const path_state_t *state, const ifit_signal_t *signal, const ifit_config_t *config)
{
    bool was_off = state->previous && !state->active && state->status < STATUS_NOT_CAPTURED;

    if (config->methods)
        return STATUS_NOT_ADVERTISED;
    if (signal->present && !signal->empty)
        return STATUS_NO_OPTION;
    if (was_off)
        return state->status;
    if (signal->present)
        return state->certain == METHODS_ALL ? STATUS_NO_OPTION : STATUS_NOT_CAPTURED;
    return STATUS_STOPPED;
}

static void
apply_signal(const message_t *message, path_state_t *state, const path_attrs_t *attrs)
{
    const ifit_signal_t *signal = &attrs->signal;
    ifit_config_t config = signal->present || signal->malformed ? *state->config : config_none;

    if (signal->malformed) {
        path_state_settle(state, &config, state->active, STATUS_BAD_TLV);
    } else if (signal->cut) {
        judge_cut(state);
        return;
    } else {
        methods_t given = signal->config.methods | signal->refused;

        config.methods &= (methods_t)~signal->refused;
        config_overlay(&config, &signal->config);
        path_state_settle(state, &config, config.methods & usable_methods(message, signal),
                          reason_for_off(state, signal, &config));
        state->certain |= signal->present ? given | (given & METHODS_TRACE ? METHODS_TRACE : 0) : METHODS_ALL;
    }
    if (state->path)
        path_enforce(state, attrs);
}

/* Gives a state to an update that needs one. FROM_START: no earlier message about the LSP can have been missed. */
static void
judge_signal(const message_t *message, path_update_t *update, bool from_start)
{
    path_t *path = update->path;

    if (!update->attrs->signal.present && !(path && path->state))
        return;
    update->state = path_state_new(message->pdu, path, path ? path->identity : NULL);
    if (from_start && !update->state->previous)
        update->state->certain = METHODS_ALL;
    apply_signal(message, update->state, update->attrs);
}

static void
judge_removal(const message_t *message, path_update_t *update)
{
    path_t *path = update->path;

    /* So that it is pronounced gone, though this is the first sign of IFIT on it. */
    bool is_first_sign = !path->state && update->attrs->signal.present;

    update->state = path_end(message->pdu, path, STATUS_WITHDRAWN);
    if (is_first_sign) {
        update->state = path->state = path_state_new(message->pdu, path, path->identity);
        path_state_settle(update->state, &config_none, 0, STATUS_WITHDRAWN);
    }
    if (message->kind == MESSAGE_REPORT)
        path_forget(path);
}

/* Files a PCE-initiated LSP under the PLSP-ID that its PCC gave it (RFC 8281 section 5.3). */
static void
number_path(const message_t *message, path_t *path, const path_key_t *key)
{
    path_t *stale = path_find(key);

    if (stale) {
        path_end(message->pdu, stale, STATUS_RESTARTED);
        path_forget(stale);
    }
    path->key = *key;
    path_publish(path);
}

static path_t *
path_for(const message_t *message, session_t *session, const path_update_t *update, const request_t *request)
{
    path_key_t key = path_key_of(session, message, &update->stated);
    path_t *path = key.number ? path_find(&key) : NULL;

    if (key.number && request && request->initiates && request->path && !request->path->key.number) {
        number_path(message, request->path, &key);
        return request->path;
    }
    if (path || (!key.number && (message->kind != MESSAGE_INITIATE || update->withdrawn)))
        return path;
    path = path_new(&key, message_is_from_pce(message) ? message->side : !message->side);
    if (key.number)
        path_publish(path);
    return path;
}

static void
tie_report(const message_t *message, const path_update_t *update, request_t *request)
{
    if (!request || request->path != update->path || request->side == message->side)
        return;
    if (update->state)
        update->state->request = request;
    if (!request->answer_frame) {
        request->answer_frame = message->pdu->frame->pinfo->num;
        request->report = update->state;
    }
}

static void
judge_lsp(const message_t *message, session_t *session, path_update_t *update)
{
    request_t *answered = message->kind == MESSAGE_REPORT ? find_request(session, update) : NULL;
    path_t *path = path_for(message, session, update, answered);
    bool whole_session = session->opened[0] && session->opened[1] && session->gaps == 0;

    if (path)
        path_adopt(path, message, update);
    if (path && update->withdrawn)
        judge_removal(message, update);
    else
        judge_signal(message, update, whole_session || !update->stated.plsp_id);
    if (path && message->kind == MESSAGE_REPORT)
        tie_report(message, update, answered);
    else if (path)
        add_request(message, session, update);
}

/* A PCErr should name its request. One that names none is taken to answer the last, if it is of the drafts' type. */
static request_t *
rejected_request(const message_t *message, const session_t *session, const path_update_t *update)
{
    request_t *request = find_request(session, update);
    uint32_t plsp_id = update->stated.plsp_id;

    if (!update->stated.request_id && update->error_type == ERROR_INVALID_OPERATION)
        request = session->last_request;
    if (!request || request->side == message->side || request->answer_frame)
        return NULL;
    return plsp_id && request->path && request->path->key.number && request->path->key.number != plsp_id ? NULL
                                                                                                         : request;
}

/* What the request asked for never took effect, unless later messages have set the path's state anyway. */
static path_state_t *
roll_back(const message_t *message, const request_t *request, const path_attrs_t *attrs)
{
    path_t *path = request->path;
    const path_state_t *before = request->state->previous;
    path_state_t *state = path_state_new(message->pdu, path, request->state->identity);

    if (!path) {
        path_state_settle(state, &config_none, 0, STATUS_REJECTED);
        return state;
    }
    if (path->state == request->state) {
        path_state_settle(state, before ? before->config : &config_none, before ? before->active : 0, STATUS_REJECTED);
        path_enforce(state, attrs);
    }
    state->certain = before && state->previous == request->state ? before->certain : 0;
    return path->state = state;
}

static void
judge_error(const message_t *message, const session_t *session, path_update_t *update)
{
    request_t *request = rejected_request(message, session, update);

    if (!request) {
        judge_signal(message, update, true);
        return;
    }
    request->answer_frame = message->pdu->frame->pinfo->num;
    if (request->initiates)
        update->state = path_end(message->pdu, request->path, STATUS_NEVER_SET_UP);
    else if (request->state)
        update->state = roll_back(message, request, update->attrs);
    if (request->path)
        update->identity = request->path->identity;
    if (update->state)
        update->state->request = request;
}

static path_t *
repeated_path(const message_t *message, session_t *session, const path_update_t *update)
{
    path_key_t key = path_key_of(session, message, &update->stated);
    const request_t *request = find_request(session, update);

    if (key.number)
        return path_find(&key);
    return request ? request->path : NULL;
}

void
pcep_judge(const message_t *message, session_t *session, path_update_t *update, bool repeat)
{
    bool is_stateful = message->kind >= MESSAGE_INITIATE && message->kind <= MESSAGE_REPORT && update->plsp_at;

    if (session && !repeat && is_stateful) {
        judge_lsp(message, session, update);
    } else if (session && !repeat && message->kind == MESSAGE_ERROR) {
        judge_error(message, session, update);
    } else {
        if (repeat && is_stateful)
            judge_repeat(message, repeated_path(message, session, update), update);
        if (!update->state)
            judge_signal(message, update, true);
        if (session && !repeat && message->kind == MESSAGE_QUERY && update->state)
            add_request(message, session, update);
    }
}
