/* judge.h
 * Judges each message on the first pass, and gives later passes the same results.
 *
 * A message is first placed in its session's stream. If it is about the session, restarts.h says what becomes of the
 * session's paths. If it is about paths, bgp_rules.h or pcep_rules.h gives each a new state. Then the message is
 * compared with earlier ones: the OPENs and its request (agreement.h), other policies (reuse.h), and its endpoint's
 * capabilities (tails.h). The rules change the network. What they concluded of the message goes into a journal, which
 * is all that a later pass reads.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_JUDGE_H
#define IFIT_SIGNALLING_RULES_JUDGE_H

#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path.h"

/* Registers all the state of this folder. */
void judge_register(void);

/* Sets each update's path, state, identity and findings, and the message's OPENs. */
void judge_message(message_t *message);

/* On the first pass, after a frame's messages. Returns whether the frame needs a PDU_TCP_EVENT. */
bool judge_segment(frame_t *frame);

/* Judges a PDU_TIMER or a PDU_TCP_EVENT. */
void judge_event(pdu_t *pdu);

/* The Nth of the paths that a frame speaks of without IFIT or a Path Segment, or NULL. Any pass. */
const path_t *plain_path_at(uint32_t frame, unsigned n);

#endif
