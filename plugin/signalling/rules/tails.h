/* tails.h
 * What endpoints have said they can take off, and the paths that ask for more
 * (draft-wang-idr-bgp-ifit-capabilities-04).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SIGNALLING_RULES_TAILS_H
#define IFIT_SIGNALLING_RULES_TAILS_H

#include "plugin/findings/finding.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/sessions/session.h"

/* A path that was signalled before its endpoint spoke. */
typedef struct {
    uint32_t pdu_number;
    const path_state_t *state;
    stored_finding_t *findings;
} tail_conflict_t;

void tails_register(void);

/* First pass: takes in the message's communities, and checks its paths. SESSION may be NULL. */
void tails_judge(const message_t *message, session_t *session);

/* The Nth at a PDU, or NULL. Any pass. */
const tail_conflict_t *tail_conflict_at(uint32_t pdu_number, unsigned n);

#endif
