/* packet-psid.c
 * Path Segments (PSID): the protocol, and its label or SRv6 SID in data packets.
 *
 * draft-ietf-spring-mpls-path-segment-07, with the changes of RFC 9545; draft-ietf-spring-srv6-path-segment-03.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/dissectors.h"
#include "plugin/labels/learned.h"
#include "plugin/labels/table.h"
#include "plugin/measure/flows/psid_flows.h"
#include "plugin/measure/match/packet_view.h"
#include "plugin/show/tables/taps.h"
#include "plugin/show/trees/psid_tree.h"
#include "plugin/show/trees/segment_tree.h"
#include "plugin/show/trees/stack_rules.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"

static void
note_path(frame_t *frame, const psid_t *psid)
{
    const label_row_t *row = psid->learned ? psid->learned : psid->row;

    if (row->path)
        frame->paths[0] = row->path;
    if (psid->ambiguous)
        frame->paths[1] = psid->other->path;
    else if (psid->row->name)
        frame->psid_name = psid->row->name;
}

static copy_figures_t
judge_psid(packet_view_t packet, const psid_t *psid, uint32_t label, unsigned number)
{
    note_path(packet.frame, psid);
    if (psid->is_uncounted)
        return (copy_figures_t){ 0 };

    psid_count_t count = count_psid(&packet, psid, label, number);

    taps_queue_psid(&packet, psid, &count);
    return ifit_copy_figures(packet.frame, PROTOCOL_PSID, count.observation);
}

static heur_result_t
dissect_psid_mpls_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *root _U_, void *data)
{
    label_stack_t *stack = data;
    const psid_t *psids;
    copy_figures_t figures[MAX_PSIDS_PER_STACK];
    unsigned first_number;
    unsigned count = recognize_psids(stack, &psids, &first_number);

    if (count == 0)
        return false;
    for (unsigned i = 0; i < count; i++)
        figures[i] =
            judge_psid(packet_under_labels(stack), &psids[i], stack_label(stack, psids[i].idx), first_number + i);
    psid_tree_show_labels(stack, psids, figures, count);
    return true;
}

static heur_result_t
dissect_psid_srv6_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *root _U_, void *data)
{
    const ipv6_option_info_t *info = data;
    span_t span = info->tlv.span;
    ip_address_t sid = ip_address_read(tvb, span.offset, span.length);
    unsigned number = 0;
    const psid_t *psid = recognize_srv6_psid(info->pdu, &sid, &number);

    if (!psid)
        return false;
    copy_figures_t figures = judge_psid(packet_around(info->pdu), psid, psid->row->label, number);

    psid_tree_show_sid(info->pdu, span, &sid, psid, &figures);
    return true;
}

void
proto_register_psid(void)
{
    int proto_id = proto_register_protocol("Segment Routing Path Segment", "PSID", "psid");
    protocol_add(PROTOCOL_PSID, proto_id);
    module_t *preferences = protocol_preferences(PROTOCOL_PSID);

    psid_tree_register(proto_id);
    display_register(PROTOCOL_PSID);
    segment_tree_register(proto_id);
    label_table_register(preferences);
    learned_register(preferences);
    recognize_register();
    psid_flows_register();
    stack_rules_register(preferences);
}

void
proto_reg_handoff_psid(void)
{
    heur_dissector_add(heuristic_list_name(LIST_MPLS_STACK), dissect_psid_mpls_heur, "Path Segments in MPLS",
                       "psid_mpls", protocol_id(PROTOCOL_PSID), HEURISTIC_ENABLE);
    heur_dissector_add(heuristic_list_name(LIST_SRH), dissect_psid_srv6_heur, "Path Segments in SRv6", "psid_srv6",
                       protocol_id(PROTOCOL_PSID), HEURISTIC_ENABLE);
}
