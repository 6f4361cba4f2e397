/* ioam_rules.h
 * Holds an IOAM option to what was signalled. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CONFORMANCE_IOAM_RULES_H
#define IFIT_CONFORMANCE_IOAM_RULES_H

#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/ioam.h"
#include "plugin/conformance/path_match.h"
#include "plugin/signalling/paths/path_state.h"

/* Whether the link's path, or a standby, has IOAM in the option's namespace. */
bool ioam_is_in_signalled_namespace(const path_match_t *link, const ioam_t *ioam);

/* Whether the option is another IOAM domain's: the packet also has the path's own (RFC 9486 section 3), or the path's
 * has been stopped. */
bool ioam_is_of_other_domain(const path_match_t *link, const ioam_t *ioam, pdu_t *pdu);

/* Adds to FINDINGS, and returns the state that the packet is counted for: the link's, or a standby's that fits. */
const path_state_t *check_ioam(stored_finding_t **findings, const path_match_t *link, const ioam_t *ioam,
                               const pdu_t *pdu);

#endif
