/* packet-psid-ping.c
 * LSP ping for Path Segments: the six FEC sub-TLVs of RFC 9884, and what a reply's return code means.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/decode/psid_fec.h"
#include "plugin/dissectors.h"
#include "plugin/labels/pings.h"
#include "plugin/show/trees/ping_tree.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/lsp_ping.h"

static const value_string parent_types[] = {
    { PING_TARGET_FEC_STACK, "Target FEC Stack" },
    { PING_REVERSE_PATH_FEC_STACK, "Reverse-path Target FEC Stack" },
    { PING_REPLY_PATH, "Reply Path" },
    { 0, NULL },
};

static fec_role_t
role_of(const lsp_ping_fec_t *ping)
{
    if (ping->psid_fecs_here)
        return FEC_IS_IGNORED;
    if (!ping->is_request)
        return FEC_IS_IN_REPLY;
    return ping->parent == PING_TARGET_FEC_STACK && !ping->has_target ? FEC_IS_TARGET : FEC_IS_RETURN_PATH;
}

static fec_results_t
judge_fec(const lsp_ping_fec_t *ping, const psid_fec_t *fec)
{
    fec_results_t results = {
        .parent = ping->parent,
        .role = role_of(ping),
        .policy = { .headend = fec->headend, .endpoint = fec->endpoint, .color = fec->color },
    };
    const ping_analysis_t *analysis =
        results.role == FEC_IS_TARGET ? analyze_ping_request(ping->pdu, ping->exchange, fec) : NULL;

    if (analysis && fec->tlv.length == fec->needed_length)
        results.findings = analysis->findings;
    return results;
}

/* A reply is ours if it has one of our FECs, or its request had. */
static bool
dissect_reply(const lsp_ping_fec_t *ping)
{
    const ping_analysis_t *request = analyze_ping_reply(ping->pdu, ping->exchange);

    if (!request && !ping->has_target)
        return false;
    ping_tree_show_reply(ping->pdu, ping->return_code, request);
    return true;
}

static heur_result_t
dissect_psid_ping_heur(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    lsp_ping_fec_t *ping = data;
    psid_fec_t fec;

    if (ping->is_done)
        return !ping->is_request && dissect_reply(ping);
    if (!psid_fec_read(&fec, tvb, &ping->tlv))
        return false;
    fec_results_t results = judge_fec(ping, &fec);

    ping_tree_show_fec(ping->pdu, &fec, &results);
    ping->psid_fecs_here++;
    ping->has_target |= ping->parent == PING_TARGET_FEC_STACK;
    return true;
}

void
proto_register_psid_ping(void)
{
    ping_tree_register(protocol_id(PROTOCOL_PSID), parent_types);
    pings_register();
}

void
proto_reg_handoff_psid_ping(void)
{
    heur_dissector_add(heuristic_list_name(LIST_LSP_PING_FEC), dissect_psid_ping_heur, "Path Segments in LSP ping",
                       "psid_ping", protocol_id(PROTOCOL_PSID), HEURISTIC_ENABLE);
}
