/* gaps.c
 * Finds the sessions whose data the capture lacks in part.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/gaps.h"

#include <epan/dissectors/packet-tcp.h>

#include "plugin/base/clock.h"
#include "plugin/base/owner.h"
#include "plugin/findings/finding.h"
#include "plugin/base/journal.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/rules/evidence.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/signalling/sessions/stream.h"

typedef struct {
    wmem_list_t *watched; /* connections that have carried telemetry, and have data that is unread or unreported */
    int64_t next_deadline;
    bool has_overdue;
} gaps_t;

static void
init_gaps(gaps_t *state, wmem_allocator_t *scope)
{
    *state = (gaps_t){ .watched = wmem_list_new(scope), .next_deadline = INT64_MAX };
}

DEFINE_STATE(gaps, gaps_t, OWNER_NETWORK, init_gaps)

static journal_t *reports;

void
gaps_register(void)
{
    reports = journal_new(sizeof(gap_report_t));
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
        gaps()->has_overdue |= connection->has_telemetry && has_news(stream);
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
    stream_take_ack(other, frame,
                    !other->has_base && open_was_captured(&connection->opens[frame->side]) && acknowledges_data(frame));
    if (!own->unread && !other->unread)
        return;

    int64_t deadline = expire(connection, frame_time(frame->pinfo));

    if (!connection->has_telemetry || (deadline == INT64_MAX && !has_news(own) && !has_news(other)))
        return;
    gaps()->next_deadline = MIN(gaps()->next_deadline, deadline);
    if (!connection->is_watched)
        wmem_list_append(gaps()->watched, connection);
    connection->is_watched = true;
}

static void
expire_all(int64_t now)
{
    gaps()->next_deadline = INT64_MAX;
    for (wmem_list_frame_t *link = wmem_list_head(gaps()->watched), *next; link; link = next) {
        session_t *connection = wmem_list_frame_data(link);
        int64_t deadline = expire(connection, now);

        next = wmem_list_frame_next(link);
        gaps()->next_deadline = MIN(gaps()->next_deadline, deadline);
        connection->is_watched =
            deadline != INT64_MAX || has_news(&connection->streams[0]) || has_news(&connection->streams[1]);
        if (!connection->is_watched)
            wmem_list_remove_frame(gaps()->watched, link);
    }
}

bool
gaps_are_due(const frame_t *frame)
{
    if (wmem_list_count(gaps()->watched) == 0)
        return false;

    int64_t now = frame_time(frame->pinfo);

    if (now >= gaps()->next_deadline)
        expire_all(now);
    return gaps()->has_overdue && (frame->is_shown || (frame->connection && frame->connection->is_watched));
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
    finding_keep(
        &report->findings,
        &(finding_t){
            .id = FINDING_INCOMPLETE,
            .seen = phrase(pdu->frame->pinfo, "TCP data of %s was never read, because %s",
                           session_peers_text(pdu->frame->pinfo->pool, connection, side, VIEW_NONE), cause),
            .effect = "this session's paths may differ from what is shown. The capture is at fault, not a router",
        });
    stream->lost_octets = 0;
    stream->is_reported = connection->is_incomplete = true;
}

void
gaps_report(pdu_t *pdu)
{
    if (!gaps_are_due(pdu->frame))
        return;
    for (wmem_list_frame_t *link = wmem_list_head(gaps()->watched); link; link = wmem_list_frame_next(link)) {
        session_t *connection = wmem_list_frame_data(link);

        for (unsigned side = 0; side < SIDES; side++) {
            if (has_news(&connection->streams[side]))
                report_stream(pdu, connection, side);
        }
    }
    gaps()->has_overdue = false;
    expire_all(frame_time(pdu->frame->pinfo));
}

const gap_report_t *
gap_report_at(uint32_t pdu_number, unsigned n)
{
    return journal_find(reports, pdu_number, n);
}

bool
gaps_are_unreported(void)
{
    return gaps()->has_overdue;
}
