/* packet-ifit-mpls.c
 * Alternate Marking in MPLS: the Flow-ID label (RFC 9714), and the flow word after an indicator label.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/decode/mark_mpls.h"
#include "plugin/dissectors.h"
#include "plugin/show/trees/mark_mpls_tree.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/mpls.h"

typedef bool (*mark_reader_t)(mpls_mark_t *mark, tvbuff_t *tvb, const label_stack_t *stack, unsigned idx);

static bool
dissect_mark(tvbuff_t *tvb, const mpls_extension_t *extension, mark_reader_t read_mark)
{
    const label_stack_t *stack = extension->stack;
    mpls_mark_t mark;

    if (!read_mark(&mark, tvb, stack, extension->idx))
        return false;
    mark_results_t results = ifit_judge_mark(stack->pdu, &mark.header, packet_under_labels(stack), (ip_address_t){ 0 });

    mark_mpls_tree_show(stack->pdu, &mark, &results);
    return true;
}

static heur_result_t
dissect_flow_id_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    return dissect_mark(tvb, data, mpls_flow_id_read);
}

static heur_result_t
dissect_indicator_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    return dissect_mark(tvb, data, mpls_flow_word_read);
}

void
proto_register_ifit_mpls(void)
{
    mark_mpls_tree_register(protocol_id(PROTOCOL_IFIT));
    mpls_register(protocol_preferences(PROTOCOL_IFIT));
}

void
proto_reg_handoff_ifit_mpls(void)
{
    heur_dissector_add(heuristic_list_name(LIST_MPLS_EXTENSION), dissect_flow_id_heur,
                       "Alternate Marking in an MPLS Flow-ID", "ifit_mpls", protocol_id(PROTOCOL_IFIT),
                       HEURISTIC_ENABLE);
    heur_dissector_add(heuristic_list_name(LIST_MPLS_EXTENSION), dissect_indicator_heur,
                       "Alternate Marking after an MPLS indicator label", "ifit_indicator", protocol_id(PROTOCOL_IFIT),
                       HEURISTIC_ENABLE);
}
