/* conformance.c
 * Ties data packets to their paths, has the rules applied, and keeps the results for later passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/conformance.h"

#include "plugin/base/journal.h"
#include "plugin/base/old_map.h"
#include "plugin/conformance/link.h"
#include "plugin/conformance/ioam_rules.h"
#include "plugin/conformance/mark_rules.h"
#include "plugin/conformance/packet_rules.h"
#include "plugin/measure/metrics/verdicts.h"
#include "plugin/conformance/policy_checks.h"

/* A mark's index in its journal is its number in the log. */
typedef struct {
    uint32_t pdu_number;
    uint32_t batch;
    const path_state_t *link;
} header_entry_t;

/* Few headers have findings, so those are kept apart. */
typedef struct {
    uint32_t header; /* its index */
    stored_finding_t *findings;
} findings_entry_t;

typedef struct {
    journal_t *headers, *findings;
} header_journals_t;

static header_journals_t marks, ioams;
static journal_t *packets;
static bool limit_is_reported;

static void
forget_limit(void)
{
    limit_is_reported = false;
}

void
conformance_register(void)
{
    marks = (header_journals_t){ journal_new(sizeof(header_entry_t)), journal_new(sizeof(findings_entry_t)) };
    ioams = (header_journals_t){ journal_new(sizeof(header_entry_t)), journal_new(sizeof(findings_entry_t)) };
    packets = journal_new(sizeof(packet_analysis_t));
    watch_register();
    register_cleanup_routine(forget_limit);
}

static telemetry_analysis_t
recall(const header_journals_t *journals, const pdu_t *pdu, unsigned ordinal)
{
    const header_entry_t *entry = journal_find(journals->headers, pdu->number, ordinal);

    if (!entry)
        return (telemetry_analysis_t){ 0 };
    uint32_t idx = journal_index(journals->headers, entry);
    const findings_entry_t *found = journal_find(journals->findings, idx, 0);

    return (telemetry_analysis_t){ entry->link, found ? found->findings : NULL, entry->batch, NULL, idx };
}

static telemetry_analysis_t
record(const header_journals_t *journals, pdu_t *pdu, telemetry_analysis_t analysis, stored_finding_t *findings)
{
    analysis.copy = journal_length(journals->headers);
    analysis.findings = findings;
    *(header_entry_t *)journal_record(journals->headers, pdu) =
        (header_entry_t){ pdu->number, analysis.batch, analysis.link };
    if (findings)
        ((findings_entry_t *)journal_append(journals->findings, analysis.copy))->findings = findings;
    pdu->frame->packet.is_tied |= analysis.link && !pdu->quoted;
    return analysis;
}

static uint32_t
batch_of_copy(uint32_t number)
{
    return ((const header_entry_t *)journal_at(marks.headers, number))->batch;
}

static void
note_tied(const link_t *link, frame_t *frame)
{
    if (!link->to.state || link->stop)
        return;
    note_marked(link->to.state->path, frame);
    if (!frame->packet.identified && link->comparable)
        frame->packet.identified = link->to.state->path;
}

static void
keep_stamp(flow_t *flow, stamp_t stamp, uint32_t number)
{
    if ((!stamp.has_age && !stamp.has_sequence) || number >= copy_log_limit())
        return;
    if (!flow->stamps)
        flow->stamps = wmem_array_new(wmem_file_scope(), sizeof stamp);
    stamp.copy = number;
    wmem_array_append_one(flow->stamps, stamp);
}

static telemetry_analysis_t
count_mark(stored_finding_t **findings, link_t *link, const mark_t *mark, marked_flow_t *flow)
{
    frame_t *frame = mark->packet.frame;
    uint32_t number = journal_length(marks.headers);
    placement_t placement = { .number = flow->last_batch };

    drop_stranger(link, flow);
    note_tied(link, frame);
    if (flow->last_frame != capture_frames())
        keep_stamp(&flow->flow, mark->stamp, number);
    if (mark->stamp.is_later_fragment)
        return (telemetry_analysis_t){ .link = link->to.state };
    if (flow->last_frame != capture_frames()) {
        uint64_t tag = flow->flow.digest + (mark->stamp.has_sequence ? hash_mix(0, mark->stamp.sequence) : 0);
        expectation_t expected = marks_expected(link);

        flow->last_frame = capture_frames();
        flow->flow.period = expected.period;
        copy_log_add(capture_log(LOG_MARKS), number, &mark->packet,
                     &(packet_flow_t){ &flow->flow, tag, mark->loss_flag, mark->is_timed });
        placement = marked_flow_place(flow, mark, number, &expected, batch_of_copy);
    }
    return (telemetry_analysis_t){ .link = check_mark(findings, link, mark, flow, &placement),
                                   .batch = placement.number,
                                   .flow = flow };
}

static telemetry_analysis_t
judge_mark(pdu_t *pdu, const mark_t *mark)
{
    packet_facts_t *packet = &pdu->frame->packet;
    ip_address_t destination = mark->flow.source.length ? ipv6_destination_of(mark->packet.tvb) : (ip_address_t){ 0 };
    bool is_only = !packet->marks && !(packet->stack && packet->stack->flow_ids > 1);
    bool is_counted = !pdu->quoted && !packet->is_ping;
    marked_flow_t *flow = !is_counted ? NULL : marked_flow_get(&mark->flow);
    stored_finding_t *findings = NULL;
    link_t link;

    link_by_mark(&link, pdu, &(mark_origin_t){ mark->flow.flowmon_id, &mark->flow.source, &destination, is_only });
    if (!pdu->quoted && packet->marks++ == 0)
        packet->flowmon_id = mark->flow.flowmon_id;
    if (is_counted && !flow && !limit_is_reported) {
        finding_store(&findings, FINDING_LIMIT,
                      "The capture has more than %d marked flows; further ones are decoded, but not counted or checked",
                      MAX_FLOWS);
        limit_is_reported = true;
    }
    telemetry_analysis_t analysis =
        flow ? count_mark(&findings, &link, mark, flow) : (telemetry_analysis_t){ .link = link.to.state };

    return record(&marks, pdu, analysis, findings);
}

telemetry_analysis_t
analyze_mark(pdu_t *pdu, const mark_t *mark)
{
    unsigned ordinal = pdu->marks++;

    if (pdu->frame->first_pass)
        return judge_mark(pdu, mark);
    telemetry_analysis_t analysis = recall(&marks, pdu, ordinal);

    analysis.flow = analysis.batch ? marked_flow_find(&mark->flow) : NULL;
    return analysis;
}

telemetry_analysis_t
analyze_ioam(pdu_t *pdu, const ioam_t *ioam)
{
    unsigned ordinal = pdu->ioams++;
    stored_finding_t *findings = NULL;
    link_t link;

    if (!pdu->frame->first_pass)
        return recall(&ioams, pdu, ordinal);
    link_by_ioam(&link, pdu, ioam);
    telemetry_analysis_t analysis = { .link = check_ioam(&findings, &link, ioam, pdu) };

    return record(&ioams, pdu, analysis, findings);
}

const packet_analysis_t *
analyze_packet(pdu_t *pdu, bool marks_are_decoded)
{
    const packet_facts_t *packet = &pdu->frame->packet;
    packet_analysis_t analysis = { .pdu_number = pdu->number };

    if (!pdu->frame->first_pass)
        return journal_find(packets, pdu->number, 0);
    analysis.link = check_marks_of_packet(&analysis.findings, pdu, marks_are_decoded);
    analysis.missing_psid = check_path_segment_of_packet(pdu);
    bool is_tied_here = analysis.link && !packet->is_tied && !packet->has_psid;

    if (!analysis.findings && !analysis.missing_psid && !is_tied_here)
        return NULL;
    return memcpy(journal_record(packets, pdu), &analysis, sizeof analysis);
}
