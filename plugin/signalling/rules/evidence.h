/* evidence.h
 * The earlier frames that a finding rests on, so that an export of the frames with findings still shows them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SIGNALLING_RULES_EVIDENCE_H
#define IFIT_SIGNALLING_RULES_EVIDENCE_H

#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/session.h"

#define TRAIL_LENGTH 48

/* Recent frames of a marked flow at one point: enough of them to show its batches. */
typedef struct frame_trail {
    uint32_t frames[TRAIL_LENGTH]; /* a ring */
    unsigned count;
    uint32_t skipped; /* the latest frame, if it was not kept */
    int64_t kept_at;
} frame_trail_t;

void evidence_register(void);

/* All but the last are for the first pass. The frame's own connection and paths need not be named. */
void evidence_take_frame(const frame_t *frame);
void evidence_take_message(const message_t *message);
void evidence_add_connection(frame_t *frame, const session_t *connection);

/* Keeps a frame if it is at the edge of a batch, or if the last was SPACING ago. */
void trail_take_frame(frame_trail_t *trail, const frame_t *frame, bool begins_batch, int64_t spacing);

/* Call it after a frame's last PDU, on every pass. */
void evidence_mark(frame_t *frame);

#endif
