/* policy_checks.c
 * What the checks of packets against signalling share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/policy_checks.h"

#include "plugin/base/clock.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/findings/finding.h"
#include "plugin/decode/layout.h"
#include "plugin/conformance/path_match.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"

/* Telemetry may go on for this many periods after a stop. */
#define STOP_PERIODS 2

typedef const policy_t *policy_pointer_t;

DEFINE_MAP_KEY(policy_pointer_key, policy_pointer_t);

DEFINE_MAP_STATE(all_checks, OWNER_NETWORK, policy_pointer_key)

policy_checks_t *
checks_of(const path_t *path)
{
    return map_get(all_checks(), &(policy_pointer_t){ path_policy(path) }, sizeof(policy_checks_t));
}

bool
path_is_followed(const path_t *path)
{
    const policy_checks_t *checks = map_find(all_checks(), &(policy_pointer_t){ path_policy(path) });

    return checks && checks->is_followed;
}

const char *
source_for(const path_state_t *state, const char *in_bgp, const char *in_pcep)
{
    return state->identity->carrier == CARRIER_BGP ? in_bgp : in_pcep;
}

static int64_t
stop_allowance(const path_match_t *link)
{
    return STOP_PERIODS * (link->period_before ? link->period_before : DEFAULT_PERIOD);
}

bool
outlasts_stop(const path_match_t *link, int64_t now)
{
    return link->stop && link->comparable && now - link->changed_at > stop_allowance(link);
}

const char *
signalled_in(const packet_info *pinfo, const path_state_t *state)
{
    return origin_text(pinfo->pool, &state->since->origin);
}

void
keep_after_stop(stored_finding_t **findings, const path_match_t *link, const packet_info *pinfo, const char *what)
{
    finding_keep(findings,
                 &(finding_t){ .id = FINDING_AFTER_STOP,
                               .seen = phrase(pinfo, "Packets still carry %s %.1f s after %s stopped it", what,
                                              in_seconds(frame_time(pinfo) - link->changed_at),
                                              origin_text(pinfo->pool, &link->stop->origin)),
                               .expected = phrase(pinfo, "none after %.0f s", in_seconds(stop_allowance(link))),
                               .effect = "the headend has not followed the change",
                               .source = source_for(link->stop, "draft-ietf-idr-sr-policy-ifit-02 section 5",
                                                    "draft-chen-pce-pcep-ifit-00 section 4"),
                               .cause = phrase(pinfo, "does not stop %s", what) });
}
