/* packet_rules.c
 * What a path's packet lacks as a whole: its mark, or its Path Segment.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/packet_rules.h"

#include "plugin/base/owner.h"
#include "plugin/base/clock.h"
#include "plugin/findings/finding.h"
#include "plugin/base/label.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/config.h"
#include "plugin/decode/label_stack.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/conformance/path_match.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/conformance/route.h"
#include "plugin/measure/match/points.h"
#include "plugin/conformance/policy_checks.h"

#define UNMARKED_PERIODS 2

static uint64_t
point_bit(const capture_point_t *point)
{
    return UINT64_C(1) << point->number % (CHAR_BIT * sizeof(uint64_t));
}

void
note_marked(const path_t *path, frame_t *frame)
{
    policy_checks_t *checks = checks_of(path);

    checks->marked_points |= point_bit(point_of(frame));
    checks->unmarked_point = NULL;
}

static int64_t
period_or_default(config_view_t view)
{
    return marking_period(view) ? marking_period(view) : DEFAULT_PERIOD;
}

static uint32_t
signalled_id(const path_match_t *link)
{
    return config_params(link->to.view.config, OPTION_EAM)->value[PARAM_FLOWMON_ID];
}

static const char *
signalled_flow_text(const packet_info *pinfo, const path_match_t *link)
{
    return phrase(pinfo, "FlowMonID %u as signalled in %s", signalled_id(link), signalled_in(pinfo, link->to.state));
}

static const char *
marking_source(const path_match_t *link)
{
    return source_for(link->to.state, "draft-ietf-idr-sr-policy-ifit-02 section 5.5",
                      "draft-chen-pce-pcep-ifit-06 section 4.2");
}

/* A run is timed at one point. One that never sees a mark while another does lies beyond the node that removes it. */
static void
check_unmarked(stored_finding_t **findings, const path_match_t *link, frame_t *frame)
{
    policy_checks_t *checks = checks_of(link->to.state->path);
    const capture_point_t *point = point_of(frame);
    int64_t now = frame_time(frame->pinfo);

    if (checks->marked_points && !(checks->marked_points & point_bit(point)))
        return;
    if (!checks->unmarked_point || checks->unmarked_from.time_ns < link->changed_at) {
        checks->unmarked_point = point;
        checks->unmarked_from = origin_of_frame(frame->pinfo);
        checks->unmarked_is_reported = false;
    }
    if (checks->unmarked_point != point || checks->unmarked_is_reported ||
        now - checks->unmarked_from.time_ns < UNMARKED_PERIODS * period_or_default(link->to.view))
        return;
    checks->unmarked_is_reported = true;
    frame->earlier_frame = origin_frame(&checks->unmarked_from);
    finding_keep(findings,
                 &(finding_t){ .id = FINDING_MARK_MISSING,
                               .seen = phrase(frame->pinfo, "No packet of this path has had a mark for %.1f s",
                                              in_seconds(now - checks->unmarked_from.time_ns)),
                               .expected = signalled_flow_text(frame->pinfo, link),
                               .effect = "its loss and delay are not measured",
                               .source = marking_source(link),
                               .cause = "does not mark packets" });
}

static void
check_other_flow(stored_finding_t **findings, const path_match_t *link, const frame_t *frame)
{
    policy_checks_t *checks = checks_of(link->to.state->path);
    int64_t now = frame_time(frame->pinfo);
    int64_t grace = link->was_running ? MAX(MIN_GRACE, UNMARKED_PERIODS * link->period_before) : 0;

    if (now < link->changed_at + grace || now < checks->next_mismatch_at ||
        frame->packet.flowmon_id == signalled_id(link))
        return;
    checks->next_mismatch_at = now + period_or_default(link->to.view);
    finding_keep(
        findings,
        &(finding_t){ .id = FINDING_FLOW_MISMATCH,
                      .seen = phrase(frame->pinfo, "A packet of this path has FlowMonID %u", frame->packet.flowmon_id),
                      .expected = signalled_flow_text(frame->pinfo, link),
                      .effect = "the collector will not find its measurements",
                      .source = marking_source(link),
                      .cause = phrase(frame->pinfo, "marks packets with FlowMonID %u", frame->packet.flowmon_id) });
}

const path_state_t *
check_marks_of_packet(stored_finding_t **findings, const pdu_t *pdu, bool marks_are_decoded)
{
    const packet_facts_t *packet = &pdu->frame->packet;
    path_match_t link;

    if (packet->mark_fits || !packet_route(pdu->frame))
        return NULL;
    match_by_route(&link, pdu, METHOD(OPTION_EAM));
    if (!link.to.state || !link.comparable || !marks_are_decoded || packet->is_cut || packet->is_oam)
        return link.to.state;
    if (packet->marks) {
        note_marked(link.to.state->path, pdu->frame);
        check_other_flow(findings, &link, pdu->frame);
    } else {
        check_unmarked(findings, &link, pdu->frame);
    }
    return link.to.state;
}

/* Whether one of the path's lists accounts for the stack. If not, MISSED may get one that ends in a SID of it. */
static bool
explains_stack(const path_t *path, const label_stack_t *stack, const sid_list_t **missed)
{
    const sid_lists_t *lists = path_lists(path);

    if (!lists || !lists->has_psids)
        return true;
    for (const sid_list_t *list = lists->lists; list < &lists->lists[lists->count]; list++) {
        bool ends_here = !list->reverse && list->last_label != LABEL_NONE && stack_find(stack, list->last_label) >= 0;

        for (unsigned i = 0; i < list->psid_count; i++) {
            if (stack_find(stack, list->psids[i]) >= 0)
                return true;
        }
        if (ends_here && !list->psid_count)
            return true;
        if (ends_here && missed)
            *missed = list;
    }
    return false;
}

/* Another candidate with the same telemetry may be the one that forwards. */
static bool
may_be_on_standby(const path_t *path, const label_stack_t *stack)
{
    int examined = 0;

    for (const candidate_t *candidate = &path_policy(path)->first; candidate; candidate = candidate->next) {
        const path_t *other = candidate_path(candidate);

        if (++examined > MAX_ENTRIES_EXAMINED ||
            (other && other != path && !other->gone && other->state && (other->state->active & path->state->active) &&
             explains_stack(other, stack, NULL)))
            return true;
    }
    return false;
}

static void
init_findings(GHashTable **findings, wmem_allocator_t *scope)
{
    *findings = scoped_hash_table_new(scope, NULL, NULL);
}

/* By segment list. */
DEFINE_STATE(missing_psid_findings, GHashTable *, OWNER_RESULTS, init_findings)

static stored_finding_t *
missing_psid_finding(const packet_info *pinfo, const path_t *path, const sid_list_t *list)
{
    stored_finding_t *finding = g_hash_table_lookup(*missing_psid_findings(), list);

    if (finding)
        return finding;
    finding_keep(&finding, &(finding_t){ .id = FINDING_PSID_MISSING,
                                         .seen = phrase(pinfo, "The packet has its path's last SID %u and no PSID",
                                                        list->last_label),
                                         .expected = phrase(pinfo, "PSID %u as signalled in frame %u", list->psids[0],
                                                            origin_frame(&path_lists(path)->origin)),
                                         .effect = "the egress cannot tell which path it took",
                                         .source = "draft-ietf-spring-mpls-path-segment-07 section 2",
                                         .cause = "does not impose the PSID" });
    g_hash_table_insert(*missing_psid_findings(), (void *)list, finding);
    return finding;
}

stored_finding_t *
check_path_segment_of_packet(const pdu_t *pdu)
{
    const packet_facts_t *packet = &pdu->frame->packet;
    const path_t *path = packet->identified;
    const sid_list_t *list = NULL;

    if (!path || !packet->stack || packet->is_cut || explains_stack(path, packet->stack, &list) || !list)
        return NULL;
    if (!path_may_forward(path) || !path_is_certain(path) ||
        frame_time(pdu->frame->pinfo) < path->rerouted_at + MIN_GRACE || may_be_on_standby(path, packet->stack))
        return NULL;
    return missing_psid_finding(pdu->frame->pinfo, path, list);
}
