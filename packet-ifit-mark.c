/* packet-ifit-mark.c
 * Alternate Marking in IPv6: the option (RFC 9343), the SRH TLV (RFC 9947), and their older and longer forms.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/clock.h"
#include "plugin/base/text.h"
#include "plugin/decode/mark_ipv6.h"
#include "plugin/dissectors.h"
#include "plugin/show/tables/taps.h"
#include "plugin/show/trees/mark_extension_tree.h"
#include "plugin/show/trees/mark_ipv6_tree.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"

#define OPTION_ALTMARK 0x12

static unsigned srh_type = 124;

mark_results_t
ifit_judge_mark(pdu_t *pdu, const mark_header_t *header, packet_view_t packet, ip_address_t source)
{
    mark_results_t results = { 0 };

    if (!header->is_measurable)
        return results;
    mark_t mark = {
        .flow = { .flowmon_id = header->flowmon_id,
                  .extended_id = header->has_extended_id ? header->extended_id + 1 : 0,
                  .source = source },
        .loss_flag = header->loss_flag,
        .is_timed = header->delay_flag,
        .mode = header->mode,
        .packet = packet,
        .stamp = { .has_sequence = header->has_sequence, .sequence = header->sequence },
        .is_later_fragment = header->is_later_fragment,
    };

    mark.stamp.has_age = mark_age(header, frame_time(pdu->frame->pinfo), &mark.stamp.age);
    results.analysis = analyze_mark(pdu, &mark);
    ifit_note_link(pdu->frame, results.analysis.link);
    if (results.analysis.batch)
        results.figures = ifit_copy_figures(pdu->frame, PROTOCOL_IFIT, results.analysis.observation);
    taps_queue_mark(&mark, &results.analysis);
    return results;
}

static void
dissect_mark(tvbuff_t *tvb, const ipv6_option_info_t *info, encoding_t encoding)
{
    static const uint32_t modes[] = {
        [READ_BY_EVERY_HOP] = MODE_HOP_BY_HOP, [READ_BY_EVERY_ENDPOINT] = 0, [READ_BY_DESTINATION] = MODE_END_TO_END
    };
    ipv6_mark_t mark;

    ipv6_mark_read(&mark, tvb, &info->tlv, encoding, modes[info->readers]);
    mark_results_t results = ifit_judge_mark(info->pdu, &mark.header, packet_around(info->pdu), ipv6_source(info->pdu));

    mark_ipv6_tree_show(info->pdu, &mark, &results);
}

static heur_result_t
dissect_mark_option_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const ipv6_option_info_t *info = data;

    if (info->tlv.type != OPTION_ALTMARK)
        return false;
    dissect_mark(tvb, info, info->readers == READ_BY_EVERY_HOP ? ENCODING_HOP_BY_HOP : ENCODING_DESTINATION);
    return true;
}

static heur_result_t
dissect_mark_srh_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const ipv6_option_info_t *info = data;

    if ((unsigned)info->tlv.type != srh_type)
        return false;
    dissect_mark(tvb, info, ENCODING_SRH);
    return true;
}

void
proto_register_ifit_mark(void)
{
    int proto_ifit = protocol_id(PROTOCOL_IFIT);

    mark_ipv6_tree_register(proto_ifit);
    mark_tree_register(proto_ifit);
    mark_extension_tree_register(proto_ifit);
    prefs_register_uint_preference(protocol_preferences(PROTOCOL_IFIT), "srh_type", "SRH AltMark TLV type",
                                   "One of the experimental types 124 to 126.", DECIMAL, &srh_type);
}

void
proto_reg_handoff_ifit_mark(void)
{
    heur_dissector_add(heuristic_list_name(LIST_IPV6_OPTION), dissect_mark_option_heur,
                       "Alternate Marking in an IPv6 option", "ifit_ipv6", protocol_id(PROTOCOL_IFIT),
                       HEURISTIC_ENABLE);
    heur_dissector_add(heuristic_list_name(LIST_SRH_TLV), dissect_mark_srh_heur, "Alternate Marking in an SRH TLV",
                       "ifit_srh", protocol_id(PROTOCOL_IFIT), HEURISTIC_ENABLE);
}
