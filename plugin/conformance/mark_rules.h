/* mark_rules.h
 * Holds a marked flow to the period and mode that were signalled. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CONFORMANCE_MARK_RULES_H
#define IFIT_CONFORMANCE_MARK_RULES_H

#include "plugin/findings/finding.h"
#include "plugin/conformance/path_match.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/measure/match/batches.h"
#include "plugin/measure/flows/marked_flows.h"

/* A router may finish the batch that it is in before it follows a change. */
expectation_t marks_expected(const path_match_t *link);

/* Unlinks a packet whose source does not follow the policy, while another source does. */
void drop_foreign_source(path_match_t *link, marked_flow_t *flow);

/* Adds to FINDINGS, and returns the state that the packet is counted for: the link's, or a standby's that fits. */
const path_state_t *check_mark(stored_finding_t **findings, const path_match_t *link, const mark_t *mark,
                               marked_flow_t *flow, const placement_t *placement);

/* Whether a flow that was tied to PATH has turned out not to be its. Any pass. */
bool flow_is_foreign(const marked_flow_t *flow, const path_t *path);

#endif
