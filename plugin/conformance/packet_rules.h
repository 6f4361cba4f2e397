/* packet_rules.h
 * What a path's packet lacks as a whole: its mark, or its Path Segment. First pass only, after the packet's last
 * header.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CONFORMANCE_PACKET_RULES_H
#define IFIT_CONFORMANCE_PACKET_RULES_H

#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"

/* Adds to FINDINGS, and returns the state of the path that the packet's Path Segment or SIDs name, or NULL.
 * Without MARKS_ARE_DECODED nothing can be said of marks. */
const path_state_t *check_marks_of_packet(stored_finding_t **findings, const pdu_t *pdu, bool marks_are_decoded);

/* The finding is shared by all such packets of the path. NULL if there is none. */
stored_finding_t *check_path_segment_of_packet(const pdu_t *pdu);

/* Call it for each mark that is tied to a path. */
void note_marked(const path_t *path, frame_t *frame);

#endif
