/* mark_rules.c
 * Holds a marked flow to the period and mode that were signalled.
 *
 * Which candidate paths are valid is not on the wire. So packets that fit a standby are counted there, and only packets
 * that fit no candidate are a finding, against the preferred one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/mark_rules.h"

#include "plugin/conformance/policy_checks.h"

typedef bool (*period_test_t)(const batch_list_t *list, int64_t period);

expectation_t
marks_expected(const path_match_t *link)
{
    int64_t period = link->to.state ? marking_period(link->to.view) : 0;
    int64_t grace = link->was_running ? MAX(MIN_GRACE, MIN(period, link->period_before)) : 0;

    for (unsigned i = 0; i < link->alternative_count; i++) {
        int64_t other = marking_period(link->alternatives[i].view);

        period = other ? MIN(period, other) : period;
    }
    return (expectation_t){ period, link->comparable && !link->stop ? link->changed_at + grace : INT64_MAX };
}

bool
flow_is_foreign(const marked_flow_t *flow, const path_t *path)
{
    return flow->key.source.length && !flow->has_followed && path_is_followed(path);
}

void
drop_foreign_source(path_match_t *link, marked_flow_t *flow)
{
    if (!link->to.state || !flow->key.source.length)
        return;
    if (link->follows)
        flow->has_followed = checks_of(link->to.state->path)->is_followed = true;
    else if (flow_is_foreign(flow, link->to.state->path))
        *link = (path_match_t){ 0 };
}

static bool
is_first_in_batch(marked_flow_t *flow, reported_kind_t kind, uint32_t batch)
{
    if (flow->reported_in[kind] >= batch)
        return false;
    flow->reported_in[kind] = batch;
    return true;
}

static bool
has_marking(config_view_t view)
{
    return view.methods & METHOD(OPTION_EAM);
}

static uint32_t
mode_of(config_view_t view)
{
    return config_params(view.config, OPTION_EAM)->value[PARAM_MODE];
}

static bool
mode_fits(config_view_t view, const mark_t *mark)
{
    return has_marking(view) && (!mode_of(view) || !mark->mode || (mode_of(view) & mark->mode));
}

static bool
fails_every_period(const path_match_t *link, const batch_list_t *batches, period_test_t fails)
{
    for (unsigned i = 0; i < link->alternative_count; i++) {
        if (has_marking(link->alternatives[i].view) && !fails(batches, marking_period(link->alternatives[i].view)))
            return false;
    }
    return fails(batches, marking_period(link->to.view));
}

static void
choose_by_period(const path_match_t *link, marked_flow_t *flow, const batch_list_t *batches)
{
    if (ended_batch_is_right(batches, marking_period(link->to.view))) {
        flow->standby = NULL;
        return;
    }
    for (unsigned i = 0; i < link->alternative_count; i++) {
        const signalled_t *other = &link->alternatives[i];

        if (has_marking(other->view) && ended_batch_is_right(batches, marking_period(other->view)))
            flow->standby = other->state->path;
    }
}

static void
keep_wrong_period(stored_finding_t **findings, const path_match_t *link, const marked_flow_t *flow,
                  const packet_info *pinfo, const char *seen, const char *effect)
{
    double period = in_seconds(marking_period(link->to.view));

    finding_keep(findings, &(finding_t){ .id = FINDING_PERIOD_MISMATCH,
                                         .seen = seen,
                                         .expected = phrase(pinfo, "a period of %.0f s as signalled in %s", period,
                                                            signalled_in(pinfo, link->to.state)),
                                         .effect = effect,
                                         .source = "RFC 9341 section 3.1",
                                         .cause = phrase(pinfo, "does not mark flow %u with a period of %.0f s",
                                                         flow->key.flowmon_id, period) });
}

static void
check_ended_batch(stored_finding_t **findings, const path_match_t *link, marked_flow_t *flow,
                  const placement_t *placement, const packet_info *pinfo)
{
    const batch_list_t *batches = placement->batches;

    if (batches->batches[batches->count - 2].first < marks_expected(link).from)
        return;
    choose_by_period(link, flow, batches);
    if (!fails_every_period(link, batches, ended_batch_is_wrong))
        return;
    flow->standby = NULL;
    if (is_first_in_batch(flow, REPORTED_PERIOD, placement->number - 1))
        keep_wrong_period(findings, link, flow, pinfo,
                          phrase(pinfo, "Batch %u of flow %u lasted %.1f s", placement->number - 1,
                                 flow->key.flowmon_id, in_seconds(ended_batch_length(batches))),
                          "counters that are read at that period will not match");
}

static void
check_newest_batch(stored_finding_t **findings, const path_match_t *link, marked_flow_t *flow,
                   const placement_t *placement, const packet_info *pinfo)
{
    if (fails_every_period(link, placement->batches, newest_batch_is_stuck) &&
        is_first_in_batch(flow, REPORTED_PERIOD, placement->number))
        keep_wrong_period(findings, link, flow, pinfo,
                          phrase(pinfo, "Flow %u has not changed its L flag for %.1f s", flow->key.flowmon_id,
                                 in_seconds(frame_time(pinfo) - placement->batches->steady_since)),
                          "no batch can be counted");
}

/* NULL if the mode fits no candidate. */
static const signalled_t *
fitting_candidate(const path_match_t *link, const mark_t *mark, const marked_flow_t *flow)
{
    const signalled_t *fitting = mode_fits(link->to.view, mark) ? &link->to : NULL;

    for (unsigned i = 0; i < link->alternative_count; i++) {
        const signalled_t *other = &link->alternatives[i];

        if (mode_fits(other->view, mark) && (!fitting || other->state->path == flow->standby))
            fitting = other;
    }
    return fitting;
}

static void
keep_wrong_mode(stored_finding_t **findings, const path_match_t *link, const mark_t *mark)
{
    const packet_info *pinfo = mark->packet.frame->pinfo;

    finding_keep(
        findings,
        &(finding_t){ .id = FINDING_MODE_MISMATCH,
                      .seen = phrase(pinfo, "Flow %u is marked %s", mark->flow.flowmon_id, mode_name(mark->mode)),
                      .expected = phrase(pinfo, "%s marking as signalled in %s", mode_name(mode_of(link->to.view)),
                                         signalled_in(pinfo, link->to.state)),
                      .effect = "the wrong nodes measure it",
                      .source = source_for(link->to.state, "draft-ietf-idr-sr-policy-ifit-03 section 5.5",
                                           "draft-chen-pce-pcep-ifit-06 section 4.2"),
                      .cause = phrase(pinfo, "marks flow %u %s", mark->flow.flowmon_id, mode_name(mark->mode)) });
}

const path_state_t *
check_mark(stored_finding_t **findings, const path_match_t *link, const mark_t *mark, marked_flow_t *flow,
           const placement_t *placement)
{
    const packet_info *pinfo = mark->packet.frame->pinfo;
    int64_t now = frame_time(pinfo);
    bool is_judged = placement->batches && now >= marks_expected(link).from;

    if (!link->to.state)
        return NULL;
    if (placement->batches && outlasts_stop(link, now) &&
        is_first_in_batch(flow, REPORTED_AFTER_STOP, placement->number))
        keep_after_stop(findings, link, pinfo, phrase(pinfo, "FlowMonID %u", mark->flow.flowmon_id));
    if (is_judged)
        (placement->ends_batch ? check_ended_batch : check_newest_batch)(findings, link, flow, placement, pinfo);
    const signalled_t *fitting = fitting_candidate(link, mark, flow);

    if (is_judged && !fitting && is_first_in_batch(flow, REPORTED_MODE, placement->number))
        keep_wrong_mode(findings, link, mark);
    return fitting ? fitting->state : link->to.state;
}
