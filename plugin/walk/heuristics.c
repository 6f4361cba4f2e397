/* heuristics.c
 * The heuristic lists that stock Wireshark lacks.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/walk/heuristics.h"

static const char *const names[LIST_COUNT] = {
    [LIST_BGP_SUBTLV] = "ifit.bgp.subtlv",
    [LIST_PCEP_TLV] = "ifit.pcep.tlv",
    [LIST_MPLS_STACK] = "ifit.mpls.stack",
    [LIST_MPLS_EXTENSION] = "ifit.mpls.extension",
    [LIST_IPV6_OPTION] = "ifit.ipv6.option",
    [LIST_SRH_TLV] = "ifit.ipv6.srh_tlv",
    [LIST_SRH] = "ifit.ipv6.srh",
    [LIST_LSP_PING_FEC] = "ifit.lsp_ping.fec",
};

static heur_dissector_list_t lists[LIST_COUNT];

void
heuristics_register(int proto_id)
{
    for (heuristic_list_t list = 0; list < LIST_COUNT; list++)
        lists[list] = register_heur_dissector_list(names[list], proto_id);
}

const char *
heuristic_list_name(heuristic_list_t list)
{
    return names[list];
}

bool
heuristics_try(heuristic_list_t list, pdu_t *pdu, void *data)
{
    packet_info *pinfo = pdu->frame->pinfo;
    unsigned layers = wmem_list_count(pinfo->layers);
    uint8_t layer_number = pinfo->curr_layer_num;
    heur_dtbl_entry_t *entry;
    bool taken = dissector_try_heuristic(lists[list], pdu->tvb, pinfo, pdu->frame->tree, &entry, data);

    /* A TLV is no protocol layer, and Wireshark gives up on a frame with more than 500 of those. */
    while (wmem_list_count(pinfo->layers) > layers)
        wmem_list_remove_frame(pinfo->layers, wmem_list_tail(pinfo->layers));
    pinfo->curr_layer_num = layer_number;
    return taken;
}

static void
check_enabled(const char *list _U_, heur_dtbl_entry_t *entry, void *all_enabled)
{
    *(bool *)all_enabled &= entry->enabled || strcmp(entry->short_name, "ifit_ioam") == 0;
}

bool
heuristics_of_packets_are_enabled(void)
{
    static const heuristic_list_t of_marks[] = { LIST_MPLS_EXTENSION, LIST_IPV6_OPTION, LIST_SRH_TLV };
    bool all_enabled = true;

    for (size_t i = 0; i < G_N_ELEMENTS(of_marks); i++)
        heur_dissector_table_foreach(names[of_marks[i]], check_enabled, &all_enabled);
    return all_enabled;
}
