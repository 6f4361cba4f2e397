/* conformance.c
 * Holds data packets to what was signalled for their path.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/traffic/conformance.h"

#include "plugin/base/clock.h"
#include "plugin/base/journal.h"
#include "plugin/policies/link.h"

#define DRAFT "draft-ietf-idr-sr-policy-ifit-02 section "

/* A router gets at least this long to follow a change. */
#define MIN_GRACE (2 * NS_PER_SECOND)

/* Telemetry may go on for two periods after a stop. This is the period of a path that has none. */
#define STOP_PERIODS   2
#define DEFAULT_PERIOD (10 * NS_PER_SECOND)

enum {
    REPORTED_MODE = 1,
    REPORTED_AFTER_STOP = 2
};

static journal_t *marks, *ioams;
static const telemetry_analysis_t nothing_known;

void
conformance_register(void)
{
    marks = journal_new(sizeof(telemetry_analysis_t));
    ioams = journal_new(sizeof(telemetry_analysis_t));
    batches_register();
}

/* Sets a flag, and returns whether it was clear. */
static bool
first_time(uint8_t *flags, unsigned flag)
{
    if (!flags || (*flags & flag))
        return false;
    *flags |= (uint8_t)flag;
    return true;
}

static int64_t
stop_allowance(const link_t *link)
{
    return STOP_PERIODS * (link->period_before ? link->period_before : DEFAULT_PERIOD);
}

static void
store_after_stop(telemetry_analysis_t *analysis, const link_t *link, const char *what, int64_t now)
{
    finding_store(
        &analysis->findings, FINDING_AFTER_STOP,
        "Packets still carry %s %.1f s after frame %u stopped it, expected none after %.0f s; the headend has "
        "not followed (" DRAFT "6)",
        what, in_seconds(now - link->changed_at), link->stop->frame, in_seconds(stop_allowance(link)));
}

/* A router may finish the batch that it is in before it follows a change. */
static expectation_t
expectation_of(const link_t *link)
{
    if (!link->comparable || link->stop)
        return (expectation_t){ link->stop ? link->period_before : path_state_period(link->state), INT64_MAX };

    int64_t period = path_state_period(link->state);
    int64_t grace = link->was_running ? MAX(MIN_GRACE, MIN(period, link->period_before)) : 0;

    return (expectation_t){ period, link->changed_at + grace };
}

static void
check_period(telemetry_analysis_t *analysis, const link_t *link, const mark_t *mark, const placement_t *placement)
{
    double period = in_seconds(path_state_period(link->state));
    uint32_t frame = link->state->since->frame;

    if (placement->check == PERIOD_WRONG)
        finding_store(
            &analysis->findings, FINDING_PERIOD_MISMATCH,
            "Batch %u of flow %u lasted %.1f s, but frame %u signalled a period of %.0f s; counters read at that "
            "period will not match (RFC 9341 section 3.1)",
            placement->number - 1, mark->flow.flowmon_id, in_seconds(placement->observed), frame, period);
    else if (placement->check == PERIOD_STUCK)
        finding_store(
            &analysis->findings, FINDING_PERIOD_MISMATCH,
            "Flow %u has kept its colour for %.1f s, but frame %u signalled a period of %.0f s; no batch can be "
            "counted (RFC 9341 section 3.1)",
            mark->flow.flowmon_id, in_seconds(placement->observed), frame, period);
}

static void
check_mode(telemetry_analysis_t *analysis, const link_t *link, const mark_t *mark, const placement_t *placement)
{
    uint32_t signalled = config_params(link->state->config, OPTION_EAM)->value[PARAM_MODE];

    if (signalled && mark->mode && !(signalled & mark->mode) && first_time(placement->reported, REPORTED_MODE))
        finding_store(&analysis->findings, FINDING_MODE_MISMATCH,
                      "Flow %u is marked %s, but frame %u signalled %s; the wrong nodes measure it "
                      "(draft-ietf-idr-sr-policy-ifit-03 section 5.5)",
                      mark->flow.flowmon_id, mode_name(mark->mode), link->state->since->frame, mode_name(signalled));
}

static void
check_mark(telemetry_analysis_t *analysis, const pdu_t *pdu, const link_t *link, const mark_t *mark)
{
    int64_t now = frame_time(pdu->frame->pinfo);
    expectation_t expected = expectation_of(link);
    bool first_refused;
    flow_t *flow = flow_get(&mark->flow, &first_refused);

    if (first_refused)
        finding_store(&analysis->findings, FINDING_LIMIT,
                      "The capture has more than %d marked flows; further ones are decoded, but not counted or checked",
                      MAX_FLOWS);
    if (!flow)
        return;

    placement_t placement = flow_add_packet(flow, now, mark->colour, &expected);

    analysis->batch = placement.number;
    if (now >= expected.from) {
        check_mode(analysis, link, mark, &placement);
        check_period(analysis, link, mark, &placement);
    } else if (link->stop && link->comparable && now - link->changed_at > stop_allowance(link) &&
               first_time(placement.reported, REPORTED_AFTER_STOP)) {
        store_after_stop(analysis, link,
                         wmem_strdup_printf(pdu->frame->pinfo->pool, "FlowMonID %u", mark->flow.flowmon_id), now);
    }
}

static const telemetry_analysis_t *
recall(const journal_t *journal, const pdu_t *pdu, unsigned ordinal)
{
    const telemetry_analysis_t *analysis = journal_find(journal, pdu->number, ordinal);

    return analysis ? analysis : &nothing_known;
}

const telemetry_analysis_t *
analyze_mark(pdu_t *pdu, const mark_t *mark, unsigned *number)
{
    unsigned ordinal = pdu->marks++;

    if (!pdu->frame->first_pass) {
        const telemetry_analysis_t *recalled = recall(marks, pdu, ordinal);

        *number = recalled == &nothing_known ? UINT_MAX : journal_index(marks, recalled);
        return recalled;
    }

    link_t link = link_by_flowmon_id(pdu, mark->flow.flowmon_id);
    telemetry_analysis_t *analysis = journal_record(marks, pdu);

    *number = journal_index(marks, analysis);
    analysis->link = link.state;
    if (!pdu->quoted)
        check_mark(analysis, pdu, &link, mark);
    return analysis;
}

/* What differs between the packet and the signalling, or NULL. */
static const char *
ioam_difference(wmem_allocator_t *scope, const path_state_t *state, const ioam_t *ioam)
{
    static const diff_wording_t wording = { " signalled, ", " observed", "", "" };
    methods_t method = METHOD(ioam->option);
    ifit_config_t signalled = { 0 };
    ifit_config_t observed = { 0 };

    if (!(state->active & method))
        return state->certain != METHODS_ALL
                   ? NULL
                   : wmem_strdup_printf(scope, "%s signalled, %s observed", methods_text(scope, state->active),
                                        method_name(ioam->option));

    option_params_t asked = *config_params(state->config, ioam->option);
    option_params_t seen = ioam->params;

    /* Overflow is set in transit, and a DEX packet without a flow id has none that could differ. */
    if (method & METHODS_TRACE) {
        asked.value[PARAM_FLAGS] &= TRACE_FLAG_LOOPBACK | TRACE_FLAG_ACTIVE;
        seen.value[PARAM_FLAGS] &= TRACE_FLAG_LOOPBACK | TRACE_FLAG_ACTIVE;
    } else if (ioam->option == OPTION_DEX) {
        /* The drafts predate the extension flags, so a controller that sets none has not ruled them out. */
        uint32_t compared = asked.value[PARAM_FLAGS] & (DEX_FLAG_FLOW_ID | DEX_FLAG_SEQUENCE);

        asked.value[PARAM_FLAGS] &= compared;
        seen.value[PARAM_FLAGS] &= compared;
        if (!ioam->has_flow_id || !asked.value[PARAM_DEX_FLOW_ID])
            seen.value[PARAM_DEX_FLOW_ID] = asked.value[PARAM_DEX_FLOW_ID];
    }
    if (params_equal(&asked, &seen))
        return NULL;
    config_set(&signalled, ioam->option, &asked);
    config_set(&observed, ioam->option, &seen);
    return config_diff(scope, (config_view_t){ &signalled, method }, (config_view_t){ &observed, method }, &wording);
}

static void
check_ioam(telemetry_analysis_t *analysis, const pdu_t *pdu, const link_t *link, const ioam_t *ioam)
{
    int64_t now = frame_time(pdu->frame->pinfo);
    methods_t method = METHOD(ioam->option);
    path_state_t *change = link->stop ? link->stop->since : link->state->since;

    if (change->reported & method)
        return;
    if (link->stop) {
        if ((link->state->active & method) && now - link->changed_at > stop_allowance(link)) {
            store_after_stop(analysis, link,
                             wmem_strdup_printf(pdu->frame->pinfo->pool, "IOAM %s in namespace %u",
                                                method_name(ioam->option), ioam->params.value[PARAM_NAMESPACE]),
                             now);
            change->reported |= method;
        }
        return;
    }
    if (now < link->changed_at + (link->was_running ? MIN_GRACE : 0))
        return;

    const char *difference = ioam_difference(pdu->frame->pinfo->pool, link->state, ioam);

    if (difference) {
        finding_store(&analysis->findings, FINDING_IOAM_MISMATCH,
                      "%s; the headend has not followed frame %u (" DRAFT "6)", difference, change->frame);
        change->reported |= method;
    }
}

const telemetry_analysis_t *
analyze_ioam(pdu_t *pdu, const ioam_t *ioam)
{
    unsigned ordinal = pdu->ioams++;

    if (!pdu->frame->first_pass)
        return recall(ioams, pdu, ordinal);

    const uint32_t *value = ioam->params.value;
    link_t link = link_by_ioam(pdu, value[PARAM_NAMESPACE], ioam->has_flow_id ? &value[PARAM_DEX_FLOW_ID] : NULL,
                               &ioam->destination);
    telemetry_analysis_t *analysis = journal_record(ioams, pdu);

    analysis->link = link.state;
    if (link.comparable && !pdu->quoted)
        check_ioam(analysis, pdu, &link, ioam);
    return analysis;
}
