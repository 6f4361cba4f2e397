/* packet-ifit.c
 * In-situ Flow Information Telemetry (IFIT): the protocol, and the postdissector that drives the whole plugin.
 *
 * Stock Wireshark has no hook inside a BGP attribute, a PCEP object or a label stack. So after it has dissected a
 * frame, the postdissector takes the frame through five steps, each with its folder in plugin/:
 *
 *   1. Locate  Stock fields tell where each PDU lies.
 *   2. Walk    A walker steps through the PDU, and tries each TLV on a heuristic list of our own.
 *   3. Decode  The other packet-*.c are the heuristic dissectors. They have TLVs turned into plain structs.
 *   4. Judge   On the first pass, signalling/, labels/, measure/ and conformance/ change their state and record
 *              the results.
 *   5. Show    On every pass, the recorded results go into the tree, the Info column and the taps.
 *
 * A message is judged once all its TLVs are decoded, so steps 4 and 5 are called from here. A header in a data packet
 * stands alone, so its heuristic dissector calls them itself. docs/architecture.md follows one of each.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/link_layer.h"
#include "plugin/decode/code_points.h"
#include "plugin/base/owner.h"
#include "plugin/dissectors.h"
#include "plugin/labels/learned.h"
#include "plugin/locate/locations.h"
#include "plugin/locate/stock_fields.h"
#include "plugin/signalling/rules/evidence.h"
#include "plugin/signalling/rules/judge.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/rules/restarts.h"
#include "plugin/show/export/check.h"
#include "plugin/show/trees/packet_tree.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/tables/tables.h"
#include "plugin/show/tables/taps.h"
#include "plugin/conformance/conformance.h"
#include "plugin/measure/match/log.h"
#include "plugin/measure/match/points.h"
#include "plugin/measure/metrics/verdicts.h"
#include "plugin/walk/bgp.h"
#include "plugin/walk/bmp.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"
#include "plugin/walk/lsp_ping.h"
#include "plugin/walk/mpls.h"
#include "plugin/walk/pcep.h"

/* These follow from the settings, and not from any frame. */
static bool is_in_use, marks_are_decoded;

void
ifit_note_link(frame_t *frame, const path_state_t *link)
{
    if (link)
        frame->paths[0] = link->path;
}

/* A verdict can take the measurement of a whole flow, so it is reached only for a field that will be read. */
copy_figures_t
ifit_copy_figures(frame_t *frame, protocol_index_t protocol, uint32_t observation)
{
    copy_figures_t figures = { 0 };

    if (copy_figures_want_point(frame, protocol))
        figures.point = point_of(frame)->name;
    if (copy_figures_want_verdict(frame, protocol))
        figures.verdict = verdict_of(frame, observation);
    return figures;
}

/* Later passes must come to a PDU again if something of it was shown. */
static void
keep_if_shown(pdu_t *pdu)
{
    if (display_is_open(pdu))
        pdu->kept = pdu->frame->is_shown = true;
}

/* A router tells its BMP station of what it was sent, unless the view is of what it sends. */
static ip_address_t
receiver_of(const message_t *message)
{
    const packet_info *pinfo = message_pinfo(message);

    if (view_is_adj_rib_out(message->view))
        return message->peer.address;
    return ip_address_from(message->view == VIEW_NONE ? &pinfo->dst : &pinfo->src);
}

static void
dissect_message(pdu_t *pdu, bool (*walk)(pdu_t *pdu, message_t *message))
{
    message_t message;

    if (!walk(pdu, &message))
        return;
    bool is_bgp = message.carrier == CARRIER_BGP;

    if (message.view == VIEW_PRE_POLICY || message.view == VIEW_POST_POLICY)
        pdu->speaker = wmem_memdup(pdu->frame->pinfo->pool, &message.peer.address, sizeof message.peer.address);
    pdu->receiver = receiver_of(&message);
    judge_message(&message);
    learn_labels(&message);
    path_tree_show_events(pdu, message.span);
    if (protocol_is_enabled(PROTOCOL_IFIT))
        (is_bgp ? ifit_bgp_show : ifit_pcep_show)(&message);
    if (protocol_is_enabled(PROTOCOL_PSID))
        (is_bgp ? psid_bgp_show : psid_pcep_show)(&message);
    keep_if_shown(pdu);
    taps_queue_signalling(pdu, message.updates);
}

static void
dissect_event(pdu_t *pdu)
{
    judge_event(pdu);
    path_tree_show_events(pdu, NO_SPAN);
    keep_if_shown(pdu);
    taps_queue_signalling(pdu, NULL);
}

/* What can be said only after a packet's last header. */
static void
finish_packet(pdu_t *pdu)
{
    const packet_analysis_t *analysis = analyze_packet(pdu, marks_are_decoded);

    if (!analysis)
        return;
    if (analysis->link && protocol_is_enabled(PROTOCOL_IFIT)) {
        packet_view_t packet = packet_of(pdu);

        if (analysis->findings)
            ifit_note_link(pdu->frame, analysis->link);
        taps_queue_bare_packet(&packet, analysis);
    }
    packet_tree_show(pdu, analysis);
}

static void
dissect_packet(pdu_t *pdu, void (*walk)(pdu_t *pdu))
{
    walk(pdu);
    if (pdu->is_last)
        finish_packet(pdu);
    keep_if_shown(pdu);
}

static void
dissect_pdu(pdu_t *pdu)
{
    switch (pdu->kind) {
    case PDU_BGP:
        dissect_message(pdu, bgp_walk);
        break;
    case PDU_BMP:
        dissect_message(pdu, bmp_walk);
        break;
    case PDU_PCEP:
        dissect_message(pdu, pcep_walk);
        break;
    case PDU_TIMER:
    case PDU_TCP_EVENT:
        dissect_event(pdu);
        break;
    case PDU_MPLS:
        dissect_packet(pdu, mpls_walk);
        break;
    case PDU_LSP_PING:
        lsp_ping_walk(pdu);
        keep_if_shown(pdu);
        break;
    default:
        dissect_packet(pdu, ipv6_walk);
    }
    display_close_all(pdu);
}

static void
dissect_first_time(frame_t *frame)
{
    link_layer_read(frame->pinfo, frame->tvb, &frame->link);
    points_take_frame(frame);
    locations_begin_frame(frame->pinfo);
    if (restart_timer_is_due(frame->pinfo))
        location_add_event(frame, PDU_TIMER, dissect_pdu);
    stock_fields_locate(frame, dissect_pdu);
    if (judge_segment(frame))
        location_add_event(frame, PDU_TCP_EVENT, dissect_pdu);
    if (frame->connection && srv6_blocks_in_use())
        stock_fields_want_ipv6();
}

static int
dissect_ifit(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    if (!is_in_use)
        return 0;
    frame_t *frame = wmem_new(pinfo->pool, frame_t); /* the tables read it after the dissection */

    *frame = (frame_t){ .pinfo = pinfo, .tvb = tvb, .tree = tree, .first_pass = !PINFO_FD_VISITED(pinfo) };
    if (frame->first_pass)
        dissect_first_time(frame);
    else
        locations_recall(frame, dissect_pdu);
    /* Labels do not say who pushed them, so a finding names the point where they were seen. */
    if (frame->raised && frame->packet.stack)
        point_of(frame);
    display_end_frame(frame);
    evidence_mark(frame);
    taps_end_frame(frame);
    return 0;
}

static void
begin_capture(void)
{
    is_in_use = protocol_is_enabled(PROTOCOL_IFIT) || protocol_is_enabled(PROTOCOL_PSID);
    /* A mark that no heuristic looks for is not a missing one. */
    marks_are_decoded = protocol_is_enabled(PROTOCOL_IFIT) && heuristics_of_packets_are_enabled();
}

void
proto_register_ifit(void)
{
    int proto_ifit = proto_register_protocol("In-situ Flow Information Telemetry", "IFIT", "ifit");

    protocol_add(PROTOCOL_IFIT, proto_ifit);
    owners_register();
    locations_register();
    heuristics_register(proto_ifit);
    code_points_register(protocol_preferences(PROTOCOL_IFIT));
    judge_register();
    points_register();
    log_register(protocol_preferences(PROTOCOL_IFIT));
    conformance_register();
    register_init_routine(begin_capture);
    display_register(PROTOCOL_IFIT);
    path_tree_register(proto_ifit);
    taps_register();
}

void
proto_reg_handoff_ifit(void)
{
    stock_fields_want(dissect_ifit);
    tables_register();
    check_register();
}
