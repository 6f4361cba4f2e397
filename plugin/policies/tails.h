/* tails.h
 * What endpoints have said they can take off, and the paths that ask for more
 * (draft-wang-idr-bgp-ifit-capabilities-04).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_POLICIES_TAILS_H
#define IFIT_POLICIES_TAILS_H

#include "plugin/base/findings.h"
#include "plugin/decode/message.h"
#include "plugin/policies/path_state.h"
#include "plugin/policies/session.h"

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
