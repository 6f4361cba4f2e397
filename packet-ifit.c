/* packet-ifit.c
 * In-situ Flow Information Telemetry (IFIT): the protocol, and the postdissector that drives the whole plugin.
 *
 * Stock Wireshark has no hook inside a BGP attribute, a PCEP object or a label stack. So after it has dissected a
 * frame, the postdissector takes the frame through five steps, each with its folder in plugin/:
 *
 *   1. Locate  Stock fields tell where each PDU lies.
 *   2. Walk    A walker steps through the PDU, and tries each TLV on a heuristic list of our own.
 *   3. Decode  The other packet-*.c are the heuristic dissectors. They turn TLVs into plain structs.
 *   4. Judge   On the first pass, policies/, labels/ and traffic/ change their state and record the results.
 *   5. Show    On every pass, the recorded results go into the tree, the Info column and the taps.
 *
 * A message is judged once all its TLVs are decoded, so steps 4 and 5 are called from here. A header in a data packet
 * stands alone, so its heuristic dissector calls them itself. docs/architecture.md follows one of each.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/code_points.h"
#include "plugin/dissectors.h"
#include "plugin/labels/learned.h"
#include "plugin/locate/locations.h"
#include "plugin/locate/stock_fields.h"
#include "plugin/policies/judge.h"
#include "plugin/show/check.h"
#include "plugin/show/path_tree.h"
#include "plugin/show/tables/tables.h"
#include "plugin/show/taps.h"
#include "plugin/walk/bgp.h"
#include "plugin/walk/bmp.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"
#include "plugin/walk/mpls.h"
#include "plugin/walk/pcep.h"

static void
dissect_message(message_t *message)
{
    bool is_bgp = message->carrier == CARRIER_BGP;

    judge_message(message);
    learn_labels(message);
    if (protocol_is_enabled(PROTOCOL_IFIT)) {
        path_tree_show_endings(message);
        (is_bgp ? ifit_bgp_show : ifit_pcep_show)(message);
        taps_queue_message(message);
    }
    if (protocol_is_enabled(PROTOCOL_PSID))
        (is_bgp ? psid_bgp_show : psid_pcep_show)(message);
}

/* Returns whether the PDU is a message, which MESSAGE then holds. */
static bool
walk_pdu(pdu_t *pdu, message_t *message)
{
    switch (pdu->kind) {
    case PDU_BGP:
        return bgp_walk(pdu, message);
    case PDU_BMP:
        return bmp_walk(pdu, message);
    case PDU_PCEP:
        return pcep_walk(pdu, message);
    case PDU_TCP_GAP:
    case PDU_TCP_END:
        *message = message_new(pdu, CARRIER_BGP, pdu->kind == PDU_TCP_GAP ? MESSAGE_GAP : MESSAGE_CLOSE);
        return true;
    case PDU_MPLS:
        mpls_walk(pdu);
        return false;
    default:
        ipv6_walk(pdu);
        return false;
    }
}

static void
dissect_pdu(pdu_t *pdu)
{
    message_t message;

    if (walk_pdu(pdu, &message))
        dissect_message(&message);
    display_close_all(pdu);
}

static int
dissect_ifit(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    frame_t frame = { .pinfo = pinfo, .tree = tree, .first_pass = !PINFO_FD_VISITED(pinfo) };

    if (frame.first_pass)
        stock_fields_locate(&frame, tvb, dissect_pdu);
    else
        locations_recall(&frame, dissect_pdu);
    display_end_frame(&frame);
    return 0;
}

void
proto_register_ifit(void)
{
    int proto_ifit = proto_register_protocol("In-situ Flow Information Telemetry", "IFIT", "ifit");

    protocol_add(PROTOCOL_IFIT, proto_ifit);
    locations_register();
    heuristics_register(proto_ifit);
    code_points_register(protocol_preferences(PROTOCOL_IFIT));
    judge_register();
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
