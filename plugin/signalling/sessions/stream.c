/* stream.c
 * One direction of a TCP connection: the order of its messages, and which of its data has not been read.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/sessions/stream.h"

#include "plugin/base/clock.h"
#include "plugin/base/owner.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"

#define MAX_UNREAD      64
#define LONGEST_MESSAGE (1U << 17) /* more than a BMP message around the longest UPDATE */

/* TCP's fields are not asked for until after the capture's first message. This much room is left for what may
 * lie between that and the first segment whose number is known. */
#define UNNUMBERED_ROOM (1U << 20)

/* A FIN or a probe takes one sequence number, and no message is that short. */
#define LEAST_GAP 2

static uint32_t
later_of(uint32_t a, uint32_t b)
{
    return position_precedes(a, b) ? b : a;
}

static bool
overlaps(const unread_t *range, uint32_t start, uint32_t end)
{
    return position_precedes(start, range->end) && position_precedes(range->start, end);
}

static void
give_up(stream_t *stream, unread_t *range)
{
    if (range->lost)
        return;
    range->lost = true;
    stream->lost_was_captured = range->captured && (stream->lost_was_captured || !stream->lost_octets);
    stream->lost_octets += range->end - range->start;
}

static void
doubt(stream_t *stream, uint32_t end)
{
    stream->doubt_until = stream->has_doubt ? later_of(stream->doubt_until, end) : end;
    stream->has_doubt = true;
}

static void
remove_range(stream_t *stream, unsigned at)
{
    memmove(&stream->unread[at], &stream->unread[at + 1], (--stream->unread_count - at) * sizeof(unread_t));
}

static void
add_range(stream_t *stream, unread_t range)
{
    if ((int32_t)(range.end - range.start) < LEAST_GAP)
        return;
    if (!stream->unread)
        stream->unread = wmem_alloc_array(network_scope(), unread_t, MAX_UNREAD);
    if (stream->unread_count == MAX_UNREAD) {
        give_up(stream, &stream->unread[0]);
        doubt(stream, stream->unread[0].end);
        remove_range(stream, 0);
    }
    stream->unread[stream->unread_count++] = range;
}

/* Takes START to END out of the unread data, or only out of that which was not captured. */
static void
subtract(stream_t *stream, uint32_t start, uint32_t end, bool also_captured)
{
    for (unsigned at = stream->unread_count; at-- > 0;) {
        unread_t before = stream->unread[at];
        unread_t after = before;

        if (!overlaps(&before, start, end) || (before.captured && !also_captured))
            continue;
        remove_range(stream, at);
        before.end = start;
        after.start = end;
        add_range(stream, before);
        add_range(stream, after);
    }
}

static const unread_t *
find_range(const stream_t *stream, uint32_t start, uint32_t end)
{
    for (unsigned at = 0; at < stream->unread_count; at++) {
        if (overlaps(&stream->unread[at], start, end))
            return &stream->unread[at];
    }
    return NULL;
}

static void
begin_numbering(stream_t *stream, uint32_t sequence)
{
    stream->has_base = true;
    stream->seen = stream->resumed_at = stream->next += UNNUMBERED_ROOM;
    stream->base = sequence - stream->seen;
    stream->next_end = stream->next + LONGEST_MESSAGE;
}

static void
skip_to(stream_t *stream, uint32_t position, int64_t now)
{
    add_range(stream, (unread_t){ stream->seen, position, now, false, false });
    stream->seen = stream->resumed_at = position;
}

void
stream_take_segment(stream_t *stream, const frame_t *frame)
{
    const tcp_segment_t *segment = &frame->segment;
    int64_t now = frame_time(frame->pinfo);

    stream->fills = stream->has_message_here = false;
    stream->had_messages = stream->has_messages;
    stream->is_wrapped |= segment->is_wrapped;
    if (!segment->source || segment->reset)
        return;
    if (!stream->has_base) {
        begin_numbering(stream, segment->sequence + segment->syn);
        if (segment->after_gap)
            add_range(stream, (unread_t){ stream->seen - LEAST_GAP, stream->seen, now, true, false });
    }

    uint32_t start = segment->sequence + segment->syn - stream->base;
    uint32_t end = start + segment->length + segment->fin;

    stream->fills = find_range(stream, start, end) != NULL;
    if (position_precedes(stream->seen, start))
        skip_to(stream, start, now);
    else if (stream->unread_count)
        subtract(stream, start, end, false);
    stream->seen = later_of(stream->seen, end);
}

/* Stock TCP does not say where a reassembled message began, but it reaches into this segment. */
static uint32_t
locate_reassembled(const stream_t *stream, const frame_t *frame, uint32_t length)
{
    uint32_t start = frame->segment.sequence - stream->base;
    const unread_t *skipped = find_range(stream, start, start + frame->segment.length);

    if (stream->has_message_here)
        return stream->end;
    if (position_precedes(start, stream->next))
        return skipped ? skipped->start : start;
    return position_precedes(start, stream->next + length) ? stream->next : later_of(stream->next, stream->resumed_at);
}

static void
note_framing(stream_t *stream, pdu_kind_t kind)
{
    static const uint8_t offsets[] = { [PDU_BGP] = 16, [PDU_BMP] = 1, [PDU_PCEP] = 2 };

    stream->length_offset = offsets[kind];
    stream->length_size = kind == PDU_BMP ? sizeof(uint32_t) : sizeof(uint16_t);
}

static stream_order_t
place_message(stream_t *stream, const message_t *message)
{
    const frame_t *frame = message->pdu->frame;
    const tcp_segment_t *segment = &frame->segment;
    tvbuff_t *tvb = message->pdu->tvb;
    bool is_exact = tvb_get_ds_tvb(tvb) == segment->source;
    uint32_t position = is_exact ? segment->sequence - stream->base + (uint32_t)(tvb_raw_offset(tvb) - segment->payload)
                                 : locate_reassembled(stream, frame, message->length);
    uint32_t end = position + message->length;
    bool is_old = !position_precedes(stream->next, end);

    stream->position = position;
    stream->end = end;
    if (is_old && !stream->fills && !find_range(stream, position, end))
        return ORDER_REPEAT;
    if (!is_old && !stream->is_aligned && !stream->fills && stream->had_messages && segment->resent)
        return ORDER_REPEAT;
    if (stream->unread_count)
        subtract(stream, position, end, true);
    if (is_old)
        return ORDER_LATE;
    if (stream->is_aligned && position_precedes(stream->next, position)) {
        const unread_t *gap = find_range(stream, stream->next, position);

        add_range(stream, (unread_t){ stream->next, position, gap ? gap->since : frame_time(frame->pinfo), true,
                                      gap && gap->lost });
    }
    stream->is_aligned |= is_exact;
    stream->next = stream->is_aligned ? end : segment->sequence - stream->base + 1;
    return ORDER_NEW;
}

stream_order_t
stream_take_message(stream_t *stream, const message_t *message)
{
    const frame_t *frame = message->pdu->frame;
    stream_order_t order = ORDER_NEW;

    if (frame->segment.source && stream->has_base && !stream->is_wrapped) {
        order = place_message(stream, message);
    } else {
        stream->position = stream->next;
        stream->end = stream->next += message->length;
    }
    note_framing(stream, message->pdu->kind);
    stream->has_message_here = stream->has_messages = true;
    if (order == ORDER_NEW)
        stream->next_end = stream->next + LONGEST_MESSAGE;
    if (order != ORDER_REPEAT)
        stream->is_reported = false;
    /* The part that was not captured may be about any path. */
    if (order != ORDER_REPEAT && (int)message->length > message->pdu->length && message->kind != MESSAGE_OPEN)
        doubt(stream, stream->end);
    return order;
}

/* Reads the length of a message that begins in this segment and has not been read. */
static void
peek_length(stream_t *stream, const tcp_segment_t *segment)
{
    uint32_t into = stream->next - (segment->sequence - stream->base);

    if (into >= segment->length || segment->length - into < (uint32_t)stream->length_offset + stream->length_size)
        return;

    int offset = segment->payload + (int)into + stream->length_offset;

    if (tvb_bytes_exist(segment->source, offset, stream->length_size))
        stream->next_end =
            stream->next + (stream->length_size == sizeof(uint32_t) ? tvb_get_ntohl(segment->source, offset)
                                                                    : tvb_get_ntohs(segment->source, offset));
}

/* A message that has arrived whole and was not read never will be. */
void
stream_end_segment(stream_t *stream, const frame_t *frame)
{
    if (!frame->segment.source || !stream->is_aligned || stream->is_wrapped ||
        !position_precedes(stream->next, stream->seen))
        return;
    peek_length(stream, &frame->segment);
    if (position_precedes(stream->seen, stream->next_end) || find_range(stream, stream->next, stream->seen))
        return;
    add_range(stream, (unread_t){ stream->next, stream->seen, frame_time(frame->pinfo), true, false });
}

void
stream_take_ack(stream_t *stream, const frame_t *frame, bool has_sent)
{
    if (!frame->segment.source || !frame->segment.has_ack)
        return;
    if (!stream->has_base) {
        begin_numbering(stream, frame->segment.acknowledged);
        if (has_sent && !stream->has_messages)
            stream->seen -= LEAST_GAP;
    }

    uint32_t acked = frame->segment.acknowledged - stream->base;

    if (position_precedes(stream->seen, acked))
        skip_to(stream, acked, frame_time(frame->pinfo));
    stream->acked = stream->has_acked ? later_of(stream->acked, acked) : acked;
    stream->has_acked = true;
}

/* Whether the range is the first part of a message whose rest is still to come, and late too. */
static bool
awaits_its_rest(const stream_t *stream, const unread_t *range)
{
    return range->captured && position_precedes(stream->acked, range->end);
}

int64_t
stream_expire(stream_t *stream, int64_t now)
{
    int64_t deadline = INT64_MAX;

    for (unsigned at = 0; at < stream->unread_count; at++) {
        unread_t *range = &stream->unread[at];
        bool is_acked =
            stream->has_acked && position_precedes(range->start, stream->acked) && !awaits_its_rest(stream, range);

        if (is_acked || now >= range->since + STREAM_PATIENCE)
            give_up(stream, range);
        else if (!range->lost)
            deadline = MIN(deadline, range->since + STREAM_PATIENCE);
    }
    return deadline;
}

bool
stream_is_whole_since(const stream_t *stream, uint32_t position)
{
    for (unsigned at = 0; at < stream->unread_count; at++) {
        if (position_precedes(position, stream->unread[at].end))
            return false;
    }
    return !stream->has_doubt || !position_precedes(position, stream->doubt_until);
}

bool
stream_is_waiting(const stream_t *stream)
{
    for (unsigned at = 0; at < stream->unread_count; at++) {
        if (!stream->unread[at].lost)
            return true;
    }
    return false;
}
