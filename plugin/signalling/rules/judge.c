/* judge.c
 * Judges each message on the first pass, and gives later passes the same results.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/judge.h"

#include "plugin/findings/finding.h"
#include "plugin/base/clock.h"
#include "plugin/base/journal.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/rules/agreement.h"
#include "plugin/signalling/rules/bgp_rules.h"
#include "plugin/signalling/rules/evidence.h"
#include "plugin/signalling/rules/gaps.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/rules/pcep_rules.h"
#include "plugin/signalling/rules/restarts.h"
#include "plugin/signalling/rules/reuse.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/signalling/sessions/stream.h"
#include "plugin/signalling/rules/tails.h"
#include "plugin/signalling/rules/validity.h"

typedef struct {
    uint32_t pdu_number;
    uint32_t side;
    path_t *path;
    path_state_t *state;
    const identity_t *identity; /* NULL if the message itself says all that is known */
    const session_open_t *opens;
    stored_finding_t *findings;
} update_entry_t;

/* All that is kept of a message that has nothing of ours. Its PDU is not visited again. */
typedef struct {
    uint32_t frame;
    const path_t *path;
} plain_entry_t;

static journal_t *updates, *plain_updates;

void
judge_register(void)
{
    updates = journal_new(sizeof(update_entry_t));
    plain_updates = journal_new(sizeof(plain_entry_t));
    evidence_register();
    tails_register();
    gaps_register();
    lifecycle_register();
}

static void
judge_updates(message_t *message, session_t *session, bool applies)
{
    message->opens = session ? session->opens : NULL;
    for (path_update_t *update = message->updates; update; update = update->next) {
        (message->carrier == CARRIER_BGP ? bgp_judge : pcep_judge)(message, session, update, applies);
        if (update->path && path_is_report(update->path))
            path_follow_report(message->pdu, update->path);
    }
    validity_check(message);
    reuse_check(message);
    agreement_check(message, session);
}

static bool
is_ours(const message_t *message)
{
    for (const path_update_t *update = message->updates; update; update = update->next) {
        if (update->state || update->attrs->ifit || update->attrs->has_path_segment || update->attrs->association)
            return true;
    }
    return false;
}

static void
remember(const message_t *message)
{
    for (const path_update_t *update = message->updates; update; update = update->next) {
        *(update_entry_t *)journal_record(updates, message->pdu) = (update_entry_t){
            message->pdu->number,
            message->side,
            update->path,
            update->state,
            update->identity == &update->stated ? NULL : update->identity,
            message->opens,
            update->findings,
        };
    }
}

static void
remember_plain(const message_t *message)
{
    for (const path_update_t *update = message->updates; update; update = update->next) {
        if (!update->path)
            continue;
        plain_entry_t *entry = journal_append(plain_updates, message->pdu->frame->pinfo->num);

        entry->path = update->path;
    }
}

const path_t *
plain_path_at(uint32_t frame, unsigned n)
{
    const plain_entry_t *entry = journal_find(plain_updates, frame, n);

    return entry ? entry->path : NULL;
}

static void
recall(message_t *message)
{
    unsigned ordinal = 0;

    for (path_update_t *update = message->updates; update; update = update->next) {
        const update_entry_t *entry = journal_find(updates, message->pdu->number, ordinal++);

        if (!entry)
            return;
        update->path = entry->path;
        update->state = entry->state;
        update->identity = entry->identity ? entry->identity : &update->stated;
        update->findings = entry->findings;
        message->opens = entry->opens;
        message->side = entry->side;
    }
}

/* Returns whether the message is news. */
static bool
place_in_stream(session_t *connection, message_t *message)
{
    if (message->length)
        connection->order = stream_take_message(&connection->streams[message->side], message);
    message->is_late = connection->order == ORDER_LATE;
    return connection->order != ORDER_REPEAT;
}

/* The receiver must send a NOTIFICATION (RFC 7606 section 3). If its peer goes on sending, it has not. */
static void
reset_session(session_t *session, const message_t *message)
{
    message_t notification = message_new(message->pdu, CARRIER_BGP, MESSAGE_CLOSE);

    notification.side = message->side;
    session_follow(session, &notification);
}

void
judge_message(message_t *message)
{
    if (!message->pdu->frame->first_pass) {
        recall(message);
        return;
    }

    session_t *session = message->stateless ? NULL : session_get(message);
    bool applies = session && place_in_stream(session->connection, message);

    if (applies && message_is_about_session(message))
        session_follow(session, message);
    else if (applies && message->updates)
        applies = (message->kind == MESSAGE_ERROR && !session->is_established) || session_admit(session, message);
    if (applies) {
        devices_learn(session, message);
        policies_follow_devices(frame_time(message_pinfo(message)));
    }
    judge_updates(message, session, applies);
    if (applies && message->resets_session)
        reset_session(session, message);
    if (applies && message->carrier == CARRIER_PCEP)
        pcep_expire_requests(message, session);
    tails_judge(message, applies ? session : NULL);
    evidence_take_message(message);
    if (!is_ours(message)) {
        remember_plain(message);
        return;
    }
    remember(message);
    if (session)
        session->connection->has_telemetry = true;
}

static bool
ends_connection(const frame_t *frame)
{
    return frame->connection && (frame->segment.fin || frame->segment.reset) && !frame->connection->is_closed;
}

bool
judge_segment(frame_t *frame)
{
    if ((frame->connection || frame->segment.source) && connection_find(frame)) {
        gaps_take_segment(frame->connection, frame);
        evidence_take_frame(frame);
    }
    return ends_connection(frame) || gaps_are_due(frame);
}

void
judge_event(pdu_t *pdu)
{
    frame_t *frame = pdu->frame;

    if (!frame->first_pass)
        return;
    if (pdu->kind == PDU_TIMER) {
        restart_timers_run(pdu);
        return;
    }
    gaps_report(pdu);
    if (ends_connection(frame))
        connection_end(pdu, frame->connection, frame->side);
}
