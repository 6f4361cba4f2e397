/* packet-ifit-ioam.c
 * IOAM in IPv6 options (RFC 9486): Direct Export (RFC 9326), Edge-to-Edge, and both trace options (RFC 9197).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/conformance.h"
#include "plugin/decode/ioam_option.h"
#include "plugin/dissectors.h"
#include "plugin/measure/flows/timestamps.h"
#include "plugin/show/tables/taps.h"
#include "plugin/show/trees/ioam_tree.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"

static ioam_results_t
judge_ioam(const ipv6_option_info_t *info, const ioam_option_t *option)
{
    pdu_t *pdu = info->pdu;
    uint32_t namespace = option->ioam.params.value[PARAM_NAMESPACE];
    ioam_results_t results = { .is_hop_by_hop = info->readers == READ_BY_EVERY_HOP };

    if (option->has_nodes) {
        if (pdu->frame->first_pass)
            timestamps_learn(namespace, option->ioam.trace);
        results.timestamps = timestamp_format(namespace);
    }
    if (option->is_measurable) {
        ioam_t ioam = option->ioam;

        ioam.source = ipv6_source(pdu);
        ioam.destination = ipv6_final_destination(pdu);
        results.analysis = analyze_ioam(pdu, &ioam);
        ifit_note_link(pdu->frame, results.analysis.link);
        taps_queue_ioam(pdu, &ioam, &results.analysis);
    }
    return results;
}

static heur_result_t
dissect_ioam_heur(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree _U_, void *data)
{
    const ipv6_option_info_t *info = data;
    ioam_option_t option;

    if (!ioam_option_read(&option, pinfo->pool, tvb, &info->tlv))
        return false;
    ioam_results_t results = judge_ioam(info, &option);

    ioam_tree_show(info->pdu, &option, &results);
    return true;
}

void
proto_register_ifit_ioam(void)
{
    ioam_tree_register(protocol_id(PROTOCOL_IFIT));
    timestamps_register(protocol_preferences(PROTOCOL_IFIT));
}

void
proto_reg_handoff_ifit_ioam(void)
{
    heur_dissector_add(heuristic_list_name(LIST_IPV6_OPTION), dissect_ioam_heur, "IOAM in an IPv6 option", "ifit_ioam",
                       protocol_id(PROTOCOL_IFIT), HEURISTIC_ENABLE);
}
