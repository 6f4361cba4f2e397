/* policy_checks.h
 * What the checks of packets against signalling share: their allowances, and what they remember of each policy.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CONFORMANCE_POLICY_CHECKS_H
#define IFIT_CONFORMANCE_POLICY_CHECKS_H

#include "plugin/base/clock.h"
#include "plugin/findings/finding.h"
#include "plugin/decode/config.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/conformance/path_match.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/measure/match/points.h"

/* A router gets at least this long to follow a change. */
#define MIN_GRACE (2 * NS_PER_SECOND)

/* The period of a path that has none. */
#define DEFAULT_PERIOD (10 * NS_PER_SECOND)

typedef struct {
    const struct policy *policy;
    uint64_t marked_points; /* a bit for each capture point that has seen a mark of the policy; several share one */

    /* The current run of packets without a mark. */
    const capture_point_t *unmarked_point; /* NULL if there is none */
    origin_t unmarked_from;
    bool unmarked_is_reported;

    int64_t next_mismatch_at;        /* a wrong FlowMonID is reported once a period */
    const path_state_t *ioam_change; /* IOAM is reported once for each change */
    methods_t ioam_reported;
    bool is_followed; /* by a flow that has a source address */
} policy_checks_t;

/* First pass. */
policy_checks_t *checks_of(const path_t *path);

/* Whether some source with the path's FlowMonID is known to follow it. Any pass. */
bool path_is_followed(const path_t *path);

/* Whether telemetry has gone on for too long after the link's stop. */
bool outlasts_stop(const path_match_t *link, int64_t now);
void keep_after_stop(stored_finding_t **findings, const path_match_t *link, const packet_info *pinfo, const char *what);

/* Where what is in effect was last changed, such as "frame 12". */
const char *signalled_in(const packet_info *pinfo, const path_state_t *state);

/* The section of the draft for the path's carrier. */
const char *source_for(const path_state_t *state, const char *in_bgp, const char *in_pcep);

#endif
