/* stream.h
 * One direction of a TCP connection: the order of its messages, and which of its data has not been read.
 * A position is a sequence number, shifted so that the first message is near 0. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_SESSIONS_STREAM_H
#define IFIT_SIGNALLING_SESSIONS_STREAM_H

#include "plugin/base/clock.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"

/* Data that has not been read by then is taken to be lost. */
#define STREAM_PATIENCE (5 * NS_PER_SECOND)

typedef struct {
    uint32_t start, end;
    int64_t since;
    bool captured; /* but stock Wireshark made no message of it */
    bool lost;     /* it can no longer be expected */
} unread_t;

typedef struct {
    bool has_messages, has_base, has_acked;
    bool had_messages; /* before this frame */
    bool is_aligned;   /* next is known to be where a message begins */
    bool is_wrapped;   /* the messages are inside TLS or the like, so their lengths say nothing of the stream */
    bool fills;        /* the current segment holds data that was skipped */
    uint8_t length_offset, length_size; /* of a message's length field */
    uint32_t base;                      /* the sequence number of position 0 */
    uint32_t next;                      /* after the newest message */
    uint32_t next_end;                  /* where the message that begins there ends at the latest */
    uint32_t seen;                      /* after all that is known to have been sent */
    uint32_t acked;
    uint32_t resumed_at;    /* of the first segment after the latest gap */
    uint32_t position, end; /* of the message being judged */
    bool has_message_here;  /* the current segment has completed one */
    uint32_t doubt_until;   /* the end of the latest data that is lost for good */
    bool has_doubt;
    unread_t *unread;
    unsigned unread_count;
    uint32_t lost_octets; /* not yet reported */
    bool lost_was_captured;
    bool is_reported; /* since a message was last read */
} stream_t;

typedef enum {
    ORDER_NEW,
    ORDER_LATE,  /* later messages have been read already */
    ORDER_REPEAT /* a retransmitted copy */
} stream_order_t;

static inline bool
position_precedes(uint32_t a, uint32_t b)
{
    return (int32_t)(a - b) < 0;
}

/* Call these in this order for a frame: its segment, each of its messages, and its end. */
void stream_take_segment(stream_t *stream, const frame_t *frame);
stream_order_t stream_take_message(stream_t *stream, const message_t *message);
void stream_end_segment(stream_t *stream, const frame_t *frame);

/* Takes in the acknowledgement in a frame of the other direction. HAS_SENT: data is known to precede it. */
void stream_take_ack(stream_t *stream, const frame_t *frame, bool has_sent);

/* Gives up on data that is acknowledged or overdue. Returns when more may be, or INT64_MAX. */
int64_t stream_expire(stream_t *stream, int64_t now);

/* Whether all that was sent from POSITION on has been read, as far as can be told. */
bool stream_is_whole_since(const stream_t *stream, uint32_t position);

/* Whether an older message may still arrive. */
bool stream_is_waiting(const stream_t *stream);

#endif
