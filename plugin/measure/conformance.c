/* conformance.c
 * Holds data packets to what was signalled for their path.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/conformance.h"

#include "plugin/core/journal.h"
#include "plugin/options/ioam.h"
#include "plugin/paths/link.h"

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

/* These are rare, once a batch or a change, so their text is kept. */
typedef struct complaint {
    finding_t finding;
    const char *text;
    struct complaint *next;
} complaint_t;

static journal_t *marks, *ioams;
static const assessment_t nothing_known;

void
conformance_register(void)
{
    marks = journal_new(sizeof(assessment_t));
    ioams = journal_new(sizeof(assessment_t));
    batches_register();
}

static void G_GNUC_PRINTF(3, 4) complain(assessment_t *assessment, finding_t finding, const char *format, ...)
{
    complaint_t *complaint = wmem_new(wmem_file_scope(), complaint_t);
    va_list arguments;

    va_start(arguments, format);
    *complaint =
        (complaint_t){ finding, wmem_strdup_vprintf(wmem_file_scope(), format, arguments), assessment->complaints };
    va_end(arguments);
    assessment->complaints = complaint;
}

void
assessment_report(report_t *report, proto_item *item, const assessment_t *assessment)
{
    for (const complaint_t *complaint = assessment->complaints; complaint; complaint = complaint->next)
        report_finding(report, item, complaint->finding, "%s", complaint->text);
}

static double
seconds(int64_t nanoseconds)
{
    return (double)nanoseconds / NS_PER_SECOND;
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
complain_after_stop(assessment_t *assessment, const link_t *link, const char *what, int64_t now)
{
    complain(assessment, FINDING_AFTER_STOP,
             "Packets still carry %s %.1f s after frame %u stopped it, expected none after %.0f s; the headend has "
             "not followed (" DRAFT "6)",
             what, seconds(now - link->changed_at), link->stop->frame, seconds(stop_allowance(link)));
}

/* A router may finish the batch that it is in before it follows a change. */
static expectation_t
expectation_of(const link_t *link)
{
    if (!link->comparable || link->stop)
        return (expectation_t){ link->stop ? link->period_before : verdict_period(link->verdict), INT64_MAX };

    int64_t period = verdict_period(link->verdict);
    int64_t grace = link->was_running ? MAX(MIN_GRACE, MIN(period, link->period_before)) : 0;

    return (expectation_t){ period, link->changed_at + grace };
}

static void
check_period(assessment_t *assessment, const link_t *link, const mark_t *mark, const placement_t *placement)
{
    double period = seconds(verdict_period(link->verdict));
    uint32_t frame = link->verdict->since->frame;

    if (placement->check == PERIOD_WRONG)
        complain(assessment, FINDING_PERIOD_MISMATCH,
                 "Batch %u of flow %u lasted %.1f s, but frame %u signalled a period of %.0f s; counters read at that "
                 "period will not match (RFC 9341 section 3.1)",
                 placement->number - 1, mark->flow.flowmon_id, seconds(placement->observed), frame, period);
    else if (placement->check == PERIOD_STUCK)
        complain(assessment, FINDING_PERIOD_MISMATCH,
                 "Flow %u has kept its colour for %.1f s, but frame %u signalled a period of %.0f s; no batch can be "
                 "counted (RFC 9341 section 3.1)",
                 mark->flow.flowmon_id, seconds(placement->observed), frame, period);
}

static void
check_mode(assessment_t *assessment, const link_t *link, const mark_t *mark, const placement_t *placement)
{
    uint32_t signalled = config_params(link->verdict->config, OPTION_EAM)->value[PARAM_MODE];

    if (signalled && mark->mode && !(signalled & mark->mode) && first_time(placement->reported, REPORTED_MODE))
        complain(assessment, FINDING_MODE_MISMATCH,
                 "Flow %u is marked %s, but frame %u signalled %s; the wrong nodes measure it "
                 "(draft-ietf-idr-sr-policy-ifit-03 section 5.5)",
                 mark->flow.flowmon_id, mode_name(mark->mode), link->verdict->since->frame, mode_name(signalled));
}

static void
check_mark(assessment_t *assessment, const site_t *site, const link_t *link, const mark_t *mark)
{
    int64_t now = frame_time(site->visit->pinfo);
    expectation_t expected = expectation_of(link);
    bool first_refused;
    flow_t *flow = flow_get(&mark->flow, &first_refused);

    if (first_refused)
        complain(assessment, FINDING_LIMIT,
                 "The capture has more than %d marked flows; further ones are decoded, but not counted or checked",
                 MAX_FLOWS);
    if (!flow)
        return;

    placement_t placement = flow_add_packet(flow, now, mark->colour, &expected);

    assessment->batch = placement.number;
    if (now >= expected.from) {
        check_mode(assessment, link, mark, &placement);
        check_period(assessment, link, mark, &placement);
    } else if (link->stop && link->comparable && now - link->changed_at > stop_allowance(link) &&
               first_time(placement.reported, REPORTED_AFTER_STOP)) {
        complain_after_stop(assessment, link,
                            wmem_strdup_printf(site->visit->pinfo->pool, "FlowMonID %u", mark->flow.flowmon_id), now);
    }
}

static const assessment_t *
recall(const journal_t *journal, const site_t *site, unsigned ordinal)
{
    const assessment_t *assessment = journal_find(journal, site->moment, ordinal);

    return assessment ? assessment : &nothing_known;
}

const assessment_t *
assess_mark(site_t *site, const mark_t *mark, unsigned *number)
{
    unsigned ordinal = site->marks++;

    if (!site->visit->first_pass) {
        const assessment_t *recalled = recall(marks, site, ordinal);

        *number = recalled == &nothing_known ? UINT_MAX : journal_index(marks, recalled);
        return recalled;
    }

    link_t link = link_by_flowmon_id(site, mark->flow.flowmon_id);
    assessment_t *assessment = journal_record(marks, site);

    *number = journal_index(marks, assessment);
    assessment->link = link.verdict;
    if (!site->quoted)
        check_mark(assessment, site, &link, mark);
    return assessment;
}

/* What differs between the packet and the signalling, or NULL. */
static const char *
ioam_difference(wmem_allocator_t *scope, const verdict_t *verdict, const ioam_t *ioam)
{
    static const diff_wording_t wording = { " signalled, ", " observed", "", "" };
    methods_t method = METHOD(ioam->option);
    ifit_config_t signalled = { 0 };
    ifit_config_t observed = { 0 };

    if (!(verdict->active & method))
        return verdict->certain != METHODS_ALL
                   ? NULL
                   : wmem_strdup_printf(scope, "%s signalled, %s observed", methods_text(scope, verdict->active),
                                        method_name(ioam->option));

    option_params_t asked = *config_params(verdict->config, ioam->option);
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
check_ioam(assessment_t *assessment, const site_t *site, const link_t *link, const ioam_t *ioam)
{
    int64_t now = frame_time(site->visit->pinfo);
    methods_t method = METHOD(ioam->option);
    verdict_t *change = link->stop ? link->stop->since : link->verdict->since;

    if (change->reported & method)
        return;
    if (link->stop) {
        if ((link->verdict->active & method) && now - link->changed_at > stop_allowance(link)) {
            complain_after_stop(assessment, link,
                                wmem_strdup_printf(site->visit->pinfo->pool, "IOAM %s in namespace %u",
                                                   method_name(ioam->option), ioam->params.value[PARAM_NAMESPACE]),
                                now);
            change->reported |= method;
        }
        return;
    }
    if (now < link->changed_at + (link->was_running ? MIN_GRACE : 0))
        return;

    const char *difference = ioam_difference(site->visit->pinfo->pool, link->verdict, ioam);

    if (difference) {
        complain(assessment, FINDING_IOAM_MISMATCH, "%s; the headend has not followed frame %u (" DRAFT "6)",
                 difference, change->frame);
        change->reported |= method;
    }
}

const assessment_t *
assess_ioam(site_t *site, const ioam_t *ioam)
{
    unsigned ordinal = site->ioams++;

    if (!site->visit->first_pass)
        return recall(ioams, site, ordinal);

    const uint32_t *value = ioam->params.value;
    link_t link = link_by_ioam(site, value[PARAM_NAMESPACE], ioam->has_flow_id ? &value[PARAM_DEX_FLOW_ID] : NULL,
                               &ioam->destination);
    assessment_t *assessment = journal_record(ioams, site);

    assessment->link = link.verdict;
    if (link.comparable && !site->quoted)
        check_ioam(assessment, site, &link, ioam);
    return assessment;
}
