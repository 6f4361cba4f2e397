/* conformance.c
 * Ties data packets to their paths, has the rules applied, and keeps the results for later passes.
 *
 * What a path carries as its payload may have telemetry of its own (RFC 9197 section 3). Such a header is tied as if
 * the payload were the whole packet, and says nothing of the path around it. But a label stack has no room for IPv6
 * options, so those under a Path Segment are the path's if they have its FlowMonID or its namespace.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/conformance.h"

#include "plugin/base/journal.h"
#include "plugin/base/owner.h"
#include "plugin/conformance/path_match.h"
#include "plugin/conformance/ioam_rules.h"
#include "plugin/conformance/mark_rules.h"
#include "plugin/conformance/packet_rules.h"
#include "plugin/measure/flows/ioam_flows.h"
#include "plugin/measure/flows/path_packets.h"
#include "plugin/measure/metrics/verdicts.h"
#include "plugin/conformance/policy_checks.h"
#include "plugin/conformance/route.h"

#define NO_FLOW UINT32_MAX

typedef struct {
    uint32_t pdu_number;
    uint32_t batch;
    uint32_t flow; /* its number, or NO_FLOW */
    uint32_t observation;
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

DEFINE_STATE(limit_is_reported, bool, OWNER_RESULTS, NULL)

void
conformance_register(void)
{
    marks = (header_journals_t){ journal_new(sizeof(header_entry_t)), journal_new(sizeof(findings_entry_t)) };
    ioams = (header_journals_t){ journal_new(sizeof(header_entry_t)), journal_new(sizeof(findings_entry_t)) };
    packets = journal_new(sizeof(packet_analysis_t));
}

static bool
is_under_labels(const pdu_t *pdu)
{
    return pdu->kind != PDU_MPLS && pdu->frame->packet.psid_paths[0];
}

/* Whether the PDU lies inside a packet whose Path Segment or SIDs name a path. */
static bool
is_payload(const pdu_t *pdu)
{
    return is_under_labels(pdu) || (pdu->outer && pdu->outer != pdu->frame->packet.ipv6 && packet_route(pdu->frame));
}

/* A payload's PDU in a frame of its own, where what is learned of it does not reach the packet around it. */
static pdu_t *
payload_alone(const pdu_t *pdu)
{
    wmem_allocator_t *scope = pdu->frame->pinfo->pool;
    pdu_t *alone = wmem_memdup(scope, pdu, sizeof *pdu);

    alone->frame = wmem_memdup(scope, pdu->frame, sizeof *pdu->frame);
    alone->frame->packet = (packet_facts_t){ .ipv6 = pdu->outer };
    return alone;
}

static telemetry_analysis_t
recall(const header_journals_t *journals, const pdu_t *pdu, unsigned ordinal)
{
    const header_entry_t *entry = journal_find(journals->headers, pdu->number, ordinal);

    if (!entry)
        return (telemetry_analysis_t){ 0 };
    uint32_t idx = journal_index(journals->headers, entry);
    const findings_entry_t *found = journal_find(journals->findings, idx, 0);

    return (telemetry_analysis_t){ entry->link, found ? found->findings : NULL,
                                   entry->flow == NO_FLOW ? NULL : log_flows()->pdata[entry->flow], entry->observation,
                                   entry->batch };
}

static telemetry_analysis_t
record(const header_journals_t *journals, pdu_t *pdu, telemetry_analysis_t analysis, stored_finding_t *findings)
{
    uint32_t idx = journal_length(journals->headers);

    analysis.findings = findings;
    *(header_entry_t *)journal_record(journals->headers, pdu) =
        (header_entry_t){ pdu->number, analysis.batch, analysis.flow ? analysis.flow->number : NO_FLOW,
                          analysis.observation, analysis.link };
    if (findings)
        ((findings_entry_t *)journal_append(journals->findings, idx))->findings = findings;
    return analysis;
}

static void
note_tied(const path_match_t *link, frame_t *frame)
{
    if (!link->to.state || link->stop)
        return;
    note_marked(link->to.state->path, frame);
    if (!frame->packet.identified && link->comparable)
        frame->packet.identified = link->to.state->path;
}

static telemetry_analysis_t
count_mark(stored_finding_t **findings, path_match_t *link, const mark_t *mark, marked_flow_t *flow, frame_t *frame)
{
    drop_foreign_source(link, flow);
    note_tied(link, frame);
    if (mark->is_later_fragment) {
        marked_flow_skip_fragment(flow, mark);
        return (telemetry_analysis_t){ .link = link->to.state };
    }

    expectation_t expected = marks_expected(link);
    placement_t placement = marked_flow_count(flow, mark, &expected);

    return (telemetry_analysis_t){ .link = check_mark(findings, link, mark, flow, &placement),
                                   .flow = &flow->flow,
                                   .observation = placement.observation,
                                   .batch = placement.number };
}

static void
report_limit(stored_finding_t **findings)
{
    if (!*limit_is_reported())
        finding_keep(findings,
                     &(finding_t){ .id = FINDING_LIMIT,
                                   .seen = "The capture has more than " G_STRINGIFY(MAX_FLOWS) " marked flows",
                                   .effect = "further ones are decoded, but not counted or checked" });
    *limit_is_reported() = true;
}

/* Returns the PDU that the mark is judged in: PDU itself, or else that of the payload alone. */
static pdu_t *
match_mark(path_match_t *link, pdu_t *pdu, const mark_origin_t *origin)
{
    packet_facts_t *packet = &pdu->frame->packet;
    bool fitted_before = packet->mark_fits;

    packet->mark_fits = false;
    match_by_mark(link, pdu, origin);

    bool fits = packet->mark_fits;

    packet->mark_fits |= fitted_before;
    if (fits || !is_payload(pdu))
        return pdu;
    pdu_t *alone = payload_alone(pdu);

    match_by_mark(link, alone, origin);
    return alone;
}

static telemetry_analysis_t
judge_mark(pdu_t *pdu, const mark_t *mark)
{
    const packet_facts_t *packet = &pdu->frame->packet;
    ip_address_t destination = mark->flow.source.length ? ipv6_destination_of(mark->packet.tvb) : (ip_address_t){ 0 };
    bool is_only = !packet->marks && !(packet->stack && packet->stack->flow_ids > 1);
    bool is_counted = !pdu->quoted && !packet->is_ping;
    marked_flow_t *flow = is_counted ? marked_flow_get(&mark->flow) : NULL;
    stored_finding_t *findings = NULL;
    path_match_t link;
    frame_t *frame =
        match_mark(&link, pdu, &(mark_origin_t){ mark->flow.flowmon_id, &mark->flow.source, &destination, is_only })
            ->frame;

    if (!pdu->quoted && frame->packet.marks++ == 0)
        frame->packet.flowmon_id = mark->flow.flowmon_id;
    if (is_counted && !flow)
        report_limit(&findings);

    telemetry_analysis_t analysis =
        flow ? count_mark(&findings, &link, mark, flow, frame) : (telemetry_analysis_t){ .link = link.to.state };

    frame->packet.is_tied |= analysis.link && !pdu->quoted;
    return record(&marks, pdu, analysis, findings);
}

telemetry_analysis_t
analyze_mark(pdu_t *pdu, const mark_t *mark)
{
    unsigned ordinal = pdu->marks++;

    return pdu->frame->first_pass ? judge_mark(pdu, mark) : recall(&marks, pdu, ordinal);
}

/* Returns the PDU that the option is judged in, as for a mark. */
static pdu_t *
match_ioam(path_match_t *link, pdu_t *pdu, const ioam_t *ioam)
{
    if (is_under_labels(pdu)) {
        match_by_ioam(link, pdu, ioam);
        if (ioam_is_in_signalled_namespace(link, ioam))
            return pdu;
    }
    pdu_t *judged = is_payload(pdu) ? payload_alone(pdu) : pdu;

    match_by_ioam(link, judged, ioam);
    if (ioam_is_of_other_domain(link, ioam, pdu))
        *link = (path_match_t){ 0 };
    return judged;
}

telemetry_analysis_t
analyze_ioam(pdu_t *pdu, const ioam_t *ioam)
{
    unsigned ordinal = pdu->ioams++;
    stored_finding_t *findings = NULL;
    path_match_t link;

    if (!pdu->frame->first_pass)
        return recall(&ioams, pdu, ordinal);
    const pdu_t *judged = match_ioam(&link, pdu, ioam);
    telemetry_analysis_t analysis = { .link = check_ioam(&findings, &link, ioam, pdu) };

    if (!pdu->quoted) {
        packet_view_t packet = packet_around(pdu);
        const ioam_flow_t *flow = ioam_flow_count(&packet, ioam, analysis.link);

        judged->frame->packet.is_tied |= analysis.link != NULL;
        analysis.flow = &flow->flow;
        analysis.observation = flow->last_observation;
    }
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

    packet_view_t view = packet_of(pdu);

    analysis.observation = analysis.link ? observe_unmeasured(&view) : NO_OBSERVATION;
    return memcpy(journal_record(packets, pdu), &analysis, sizeof analysis);
}
