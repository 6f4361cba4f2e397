/* policy_checks.c
 * What the checks of packets against signalling share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/policy_checks.h"

#include "plugin/base/clock.h"
#include "plugin/base/digest_map.h"
#include "plugin/findings/finding.h"
#include "plugin/decode/layout.h"
#include "plugin/conformance/link.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"

/* Telemetry may go on for this many periods after a stop. */
#define STOP_PERIODS 2

static digest_map_t *watches;

void
watch_register(void)
{
    watches = digest_map_new();
}

policy_watch_t *
watch_of(const path_t *path)
{
    return digest_map_get(watches, path_policy(path)->digest, sizeof(policy_watch_t));
}

bool
path_is_followed(const path_t *path)
{
    const policy_watch_t *watch = digest_map_find(watches, path_policy(path)->digest);

    return watch && watch->is_followed;
}

const char *
source_for(const path_state_t *state, const char *in_bgp, const char *in_pcep)
{
    return state->identity->carrier == CARRIER_BGP ? in_bgp : in_pcep;
}

static int64_t
stop_allowance(const link_t *link)
{
    return STOP_PERIODS * (link->period_before ? link->period_before : DEFAULT_PERIOD);
}

bool
outlasts_stop(const link_t *link, int64_t now)
{
    return link->stop && link->comparable && now - link->changed_at > stop_allowance(link);
}

void
store_after_stop(stored_finding_t **findings, const link_t *link, const char *what, int64_t now)
{
    finding_store(
        findings, FINDING_AFTER_STOP,
        "Packets still carry %s %.1f s after frame %u stopped it, expected none after %.0f s; the headend has not "
        "followed the change (%s)",
        what, in_seconds(now - link->changed_at), origin_frame(&link->stop->origin), in_seconds(stop_allowance(link)),
        source_for(link->stop, "draft-ietf-idr-sr-policy-ifit-02 section 5", "draft-chen-pce-pcep-ifit-00 section 4"));
}
