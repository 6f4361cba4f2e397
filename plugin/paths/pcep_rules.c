/* pcep_rules.c
 * What a PCEP message does to an LSP. Options are sent only when they change, a message without the TLV
 * turns IFIT off, and both OPENs must have offered it (draft-chen-pce-pcep-ifit-00 sections 3 to 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/lifecycle.h"
#include "plugin/paths/rules.h"

#define ERROR_INVALID_OPERATION 19 /* RFC 8231 section 8.5 */

static GHashTable *requests;

DEFINE_MAP_KEY(request_key, request_key_t)

void
pcep_rules_register(void)
{
    requests = capture_map_new(request_key_hash, request_key_equal);
}

static request_t *
find_request(const session_t *session, const mention_t *mention)
{
    request_key_t key = { session, mention->stated.request_id, mention->by_rp };

    return key.id ? g_hash_table_lookup(requests, &key) : NULL;
}

static void
add_request(const message_t *message, session_t *session, const mention_t *mention)
{
    verdict_t *verdict = mention->verdict;
    request_t *request = wmem_new(wmem_file_scope(), request_t);

    *request = (request_t){
        .key = { session, mention->stated.request_id, mention->by_rp },
        .path = mention->path,
        .verdict = verdict,
        .frame = message->site->visit->pinfo->num,
        .side = (uint8_t)message->side,
        .initiates = message->kind == MESSAGE_INITIATE && !mention->stated.plsp_id,
        .concerns_ifit = verdict && (mention->description->signal.present || verdict->change == CHANGE_STOPPED),
        .comparable = !mention->description->signal.cut && !mention->description->signal.malformed,
    };
    g_hash_table_insert(requests, &request->key, request);
    session->last_request = request;
    if (verdict)
        verdict->request = request;
}

/* A vendor with its own attributes type has its own capability type too, so its OPENs prove nothing. */
static methods_t
usable_methods(const message_t *message, const ifit_signal_t *signal)
{
    methods_t usable = METHODS_ALL;

    for (unsigned side = 0; message->offers && !signal->guessed && side < SIDES; side++) {
        if (message->offers[side].state != OFFER_UNKNOWN)
            usable &= message->offers[side].methods;
    }
    return usable;
}

/* Why nothing is in effect after a well-formed message. Where it adds no reason, the earlier one stands. */
static path_state_t
reason_for_off(const verdict_t *verdict, const ifit_signal_t *signal, const ifit_config_t *config)
{
    bool was_off = verdict->previous && !verdict->active && verdict->state < STATE_NOT_CAPTURED;

    if (config->methods)
        return STATE_NOT_ADVERTISED;
    if (signal->present && !signal->empty)
        return STATE_NO_OPTION;
    if (was_off)
        return verdict->state;
    if (signal->present)
        return verdict->certain == METHODS_ALL ? STATE_NO_OPTION : STATE_NOT_CAPTURED;
    return STATE_STOPPED;
}

static void
apply_signal(const message_t *message, verdict_t *verdict, const description_t *description)
{
    const ifit_signal_t *signal = &description->signal;
    ifit_config_t config = signal->present || signal->malformed ? *verdict->config : config_none;

    if (signal->malformed) {
        verdict_settle(verdict, &config, verdict->active, STATE_BAD_TLV);
    } else if (signal->cut) {
        judge_cut(verdict);
        return;
    } else {
        methods_t given = signal->config.methods | signal->refused;

        config.methods &= (methods_t)~signal->refused;
        config_overlay(&config, &signal->config);
        verdict_settle(verdict, &config, config.methods & usable_methods(message, signal),
                       reason_for_off(verdict, signal, &config));
        verdict->certain |= signal->present ? given | (given & METHODS_TRACE ? METHODS_TRACE : 0) : METHODS_ALL;
    }
    if (verdict->path)
        path_enforce(verdict, description);
}

/* Gives a verdict to a mention that needs one. FROM_START: no earlier message about the LSP can have been missed. */
static void
judge_signal(const message_t *message, mention_t *mention, bool from_start)
{
    path_t *path = mention->path;

    if (!mention->description->signal.present && !(path && path->verdict))
        return;
    mention->verdict = verdict_new(message->site, path, path ? path->identity : NULL);
    if (from_start && !mention->verdict->previous)
        mention->verdict->certain = METHODS_ALL;
    apply_signal(message, mention->verdict, mention->description);
}

static void
judge_removal(const message_t *message, mention_t *mention)
{
    path_t *path = mention->path;

    /* So that it is pronounced gone, though this is the first sign of IFIT on it. */
    bool is_first_sign = !path->verdict && mention->description->signal.present;

    mention->verdict = path_end(message->site, path, STATE_WITHDRAWN);
    if (is_first_sign) {
        mention->verdict = path->verdict = verdict_new(message->site, path, path->identity);
        verdict_settle(mention->verdict, &config_none, 0, STATE_WITHDRAWN);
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
        path_end(message->site, stale, STATE_RESTARTED);
        path_forget(stale);
    }
    path->key = *key;
    path_publish(path);
}

static path_t *
path_for(const message_t *message, session_t *session, const mention_t *mention, const request_t *request)
{
    path_key_t key = path_key_of(session, message, &mention->stated);
    path_t *path = key.number ? path_find(&key) : NULL;

    if (key.number && request && request->initiates && request->path && !request->path->key.number) {
        number_path(message, request->path, &key);
        return request->path;
    }
    if (path || (!key.number && (message->kind != MESSAGE_INITIATE || mention->withdrawn)))
        return path;
    path = path_new(&key, message_is_from_pce(message) ? message->side : !message->side);
    if (key.number)
        path_publish(path);
    return path;
}

static void
tie_report(const message_t *message, const mention_t *mention, request_t *request)
{
    if (!request || request->path != mention->path || request->side == message->side)
        return;
    if (mention->verdict)
        mention->verdict->request = request;
    if (!request->answer_frame) {
        request->answer_frame = message->site->visit->pinfo->num;
        request->report = mention->verdict;
    }
}

static void
judge_lsp(const message_t *message, session_t *session, mention_t *mention)
{
    request_t *answered = message->kind == MESSAGE_REPORT ? find_request(session, mention) : NULL;
    path_t *path = path_for(message, session, mention, answered);
    bool whole_session = session->opened[0] && session->opened[1] && session->gaps == 0;

    if (path)
        path_adopt(path, message, mention);
    if (path && mention->withdrawn)
        judge_removal(message, mention);
    else
        judge_signal(message, mention, whole_session || !mention->stated.plsp_id);
    if (path && message->kind == MESSAGE_REPORT)
        tie_report(message, mention, answered);
    else if (path)
        add_request(message, session, mention);
}

/* A PCErr should name its request. One that names none is taken to answer the last, if it is of the drafts' type. */
static request_t *
rejected_request(const message_t *message, const session_t *session, const mention_t *mention)
{
    request_t *request = find_request(session, mention);
    uint32_t plsp_id = mention->stated.plsp_id;

    if (!mention->stated.request_id && mention->error_type == ERROR_INVALID_OPERATION)
        request = session->last_request;
    if (!request || request->side == message->side || request->answer_frame)
        return NULL;
    return plsp_id && request->path && request->path->key.number && request->path->key.number != plsp_id ? NULL
                                                                                                         : request;
}

/* What the request asked for never took effect, unless later messages have set the path's state anyway. */
static verdict_t *
roll_back(const message_t *message, const request_t *request, const description_t *description)
{
    path_t *path = request->path;
    const verdict_t *before = request->verdict->previous;
    verdict_t *verdict = verdict_new(message->site, path, request->verdict->identity);

    if (!path) {
        verdict_settle(verdict, &config_none, 0, STATE_REJECTED);
        return verdict;
    }
    if (path->verdict == request->verdict) {
        verdict_settle(verdict, before ? before->config : &config_none, before ? before->active : 0, STATE_REJECTED);
        path_enforce(verdict, description);
    }
    verdict->certain = before && verdict->previous == request->verdict ? before->certain : 0;
    return path->verdict = verdict;
}

static void
judge_error(const message_t *message, const session_t *session, mention_t *mention)
{
    request_t *request = rejected_request(message, session, mention);

    if (!request) {
        judge_signal(message, mention, true);
        return;
    }
    request->answer_frame = message->site->visit->pinfo->num;
    if (request->initiates)
        mention->verdict = path_end(message->site, request->path, STATE_NEVER_SET_UP);
    else if (request->verdict)
        mention->verdict = roll_back(message, request, mention->description);
    if (request->path)
        mention->identity = request->path->identity;
    if (mention->verdict)
        mention->verdict->request = request;
}

static path_t *
repeated_path(const message_t *message, session_t *session, const mention_t *mention)
{
    path_key_t key = path_key_of(session, message, &mention->stated);
    const request_t *request = find_request(session, mention);

    if (key.number)
        return path_find(&key);
    return request ? request->path : NULL;
}

void
pcep_judge(const message_t *message, session_t *session, mention_t *mention, bool repeat)
{
    bool is_stateful = message->kind >= MESSAGE_INITIATE && message->kind <= MESSAGE_REPORT && mention->plsp_at;

    if (session && !repeat && is_stateful) {
        judge_lsp(message, session, mention);
    } else if (session && !repeat && message->kind == MESSAGE_ERROR) {
        judge_error(message, session, mention);
    } else {
        if (repeat && is_stateful)
            judge_repeat(message, repeated_path(message, session, mention), mention);
        if (!mention->verdict)
            judge_signal(message, mention, true);
        if (session && !repeat && message->kind == MESSAGE_QUERY && mention->verdict)
            add_request(message, session, mention);
    }
}
