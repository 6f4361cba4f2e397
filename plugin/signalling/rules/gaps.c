/* gaps.c
 * Finds the sessions whose data the capture lacks in part.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/gaps.h"

#include <epan/dissectors/packet-tcp.h>

#include "plugin/base/clock.h"
#include "plugin/findings/finding.h"
#include "plugin/base/journal.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/rules/evidence.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/signalling/sessions/stream.h"

static journal_t *reports;
static GQueue watched; /* connections that have carried telemetry, and have data that is unread or unreported */
static int64_t next_deadline;
static int64_t latest_time;
static bool has_overdue;

static void
forget_all(void)
{
    g_queue_clear(&watched);
    has_overdue = false;
}

void
gaps_register(void)
{
    reports = journal_new(sizeof(gap_report_t));
    register_cleanup_routine(forget_all);
}

static bool
has_news(const stream_t *stream)
{
    return stream->lost_octets && !stream->is_reported;
}

/* Returns when more of its data may be overdue. */
static int64_t
expire(session_t *connection, int64_t now)
{
    int64_t deadline = INT64_MAX;

    for (unsigned side = 0; side < SIDES; side++) {
        stream_t *stream = &connection->streams[side];
        int64_t next = stream_expire(stream, now);

        deadline = MIN(deadline, next);
        if (stream->is_reported)
            stream->lost_octets = 0;
        has_overdue |= connection->has_telemetry && has_news(stream);
    }
    return deadline;
}

/* Whether the peer has sent data since stock TCP first saw the connection. A SYN takes one number, and a FIN another.
 */
static bool
acknowledges_data(const frame_t *frame)
{
    const conversation_t *conversation = find_conversation_pinfo(frame->pinfo, 0);
    const struct tcp_analysis *tcp =
        conversation ? conversation_get_proto_data(conversation, proto_get_id_by_filter_name("tcp")) : NULL;

    return tcp && tcp->rev && tcp->rev->base_seq && frame->segment.acknowledged - tcp->rev->base_seq > 2;
}

void
gaps_take_segment(session_t *connection, const frame_t *frame)
{
    stream_t *own = &connection->streams[frame->side];
    stream_t *other = &connection->streams[!frame->side];

    stream_end_segment(own, frame);
    stream_take_ack(other, frame, !other->has_base && connection->opens[frame->side].frame && acknowledges_data(frame));
    if (!own->unread && !other->unread)
        return;

    int64_t deadline = expire(connection, frame_time(frame->pinfo));

    if (!connection->has_telemetry || (deadline == INT64_MAX && !has_news(own) && !has_news(other)))
        return;
    next_deadline = watched.length ? MIN(next_deadline, deadline) : deadline;
    if (!connection->is_watched)
        g_queue_push_tail(&watched, connection);
    connection->is_watched = true;
}

static void
expire_all(int64_t now)
{
    next_deadline = INT64_MAX;
    for (GList *link = watched.head, *next; link; link = next) {
        session_t *connection = link->data;
        int64_t deadline = expire(connection, now);

        next = link->next;
        next_deadline = MIN(next_deadline, deadline);
        connection->is_watched =
            deadline != INT64_MAX || has_news(&connection->streams[0]) || has_news(&connection->streams[1]);
        if (!connection->is_watched)
            g_queue_delete_link(&watched, link);
    }
}

bool
gaps_are_due(const frame_t *frame)
{
    if (watched.length == 0)
        return false;
    latest_time = frame_time(frame->pinfo);
    if (latest_time >= next_deadline)
        expire_all(latest_time);
    return has_overdue && (frame->is_shown || (frame->connection && frame->connection->is_watched));
}

static void
report_stream(pdu_t *pdu, session_t *connection, unsigned side)
{
    stream_t *stream = &connection->streams[side];
    gap_report_t *report = journal_record(reports, pdu);
    const char *cause = !stream->has_messages       ? "the capture has only the other direction"
                        : stream->lost_was_captured ? "a segment is missing, late or cut short"
                                                    : "a segment is missing";

    report->connection = connection;
    evidence_add_connection(pdu->frame, connection);
    finding_store(&report->findings, FINDING_INCOMPLETE,
                  "TCP data of %s was never read, because %s; this session's paths may differ from what is shown. The "
                  "capture is at fault, not a router",
                  session_peers_text(pdu->frame->pinfo->pool, connection, side, VIEW_NONE), cause);
    stream->lost_octets = 0;
    stream->is_reported = connection->is_incomplete = true;
}

void
gaps_report(pdu_t *pdu)
{
    if (!gaps_are_due(pdu->frame))
        return;
    for (const GList *link = watched.head; link; link = link->next) {
        for (unsigned side = 0; side < SIDES; side++) {
            if (has_news(&((session_t *)link->data)->streams[side]))
                report_stream(pdu, link->data, side);
        }
    }
    has_overdue = false;
    expire_all(latest_time);
}

const gap_report_t *
gap_report_at(uint32_t pdu_number, unsigned n)
{
    return journal_find(reports, pdu_number, n);
}

bool
gaps_are_unreported(void)
{
    return has_overdue;
}
