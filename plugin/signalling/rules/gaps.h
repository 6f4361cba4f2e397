/* gaps.h
 * Finds the sessions whose data the capture lacks in part, so that a part is never taken for the whole.
 * First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_GAPS_H
#define IFIT_SIGNALLING_RULES_GAPS_H

#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/signalling/sessions/session.h"

void gaps_register(void);

/* Takes in the frame's TCP segment, after its messages. */
void gaps_take_segment(session_t *connection, const frame_t *frame);

/* Whether there is something to report on this frame. One that has nothing else of ours is left alone, unless it
 * belongs to the connection. */
bool gaps_are_due(const frame_t *frame);

typedef struct {
    uint32_t pdu_number;
    const session_t *connection;
    stored_finding_t *findings;
} gap_report_t;

void gaps_report(pdu_t *pdu);

/* The Nth report at a PDU, or NULL. Any pass. */
const gap_report_t *gap_report_at(uint32_t pdu_number, unsigned n);

/* Whether data was overdue by the capture's last frame, and no frame could be given the finding. */
bool gaps_are_unreported(void);

#endif
