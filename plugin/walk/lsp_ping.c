/* lsp_ping.c
 * Steps through an LSP ping (RFC 8029) to the sub-TLVs that name a FEC.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/walk/lsp_ping.h"

#include "plugin/walk/heuristics.h"

#define HEADER_SIZE        32
#define TYPE_OFFSET        4
#define RETURN_CODE_OFFSET 6
#define HANDLE_OFFSET      8
#define ECHO_REQUEST       1
#define REPLY_PATH_FIXED   4 /* a return code and flags */

static void
walk_fecs(lsp_ping_fec_t *fec, const tlv_t *parent)
{
    tlv_reader_t reader =
        tlv_children(fec->pdu->tvb, &tlv_format_pcep, parent, parent->type == PING_REPLY_PATH ? REPLY_PATH_FIXED : 0);

    fec->parent = parent->type;
    fec->psid_fecs_here = 0;
    while (tlv_next(&reader, &fec->tlv))
        heuristics_try(LIST_LSP_PING_FEC, fec->pdu, fec);
}

void
lsp_ping_walk(pdu_t *pdu)
{
    tvbuff_t *tvb = pdu->tvb;
    bool is_cut = (int)tvb_captured_length(tvb) == pdu->length;
    tlv_reader_t reader =
        tlv_reader(tvb, &tlv_format_pcep, HEADER_SIZE, is_cut ? (int)tvb_reported_length(tvb) : pdu->length);
    tlv_t tlv;

    if (pdu->length < HANDLE_OFFSET + (int)sizeof(uint64_t))
        return;
    lsp_ping_fec_t fec = { .pdu = pdu,
                           .is_request = tvb_get_uint8(tvb, TYPE_OFFSET) == ECHO_REQUEST,
                           .return_code = tvb_get_uint8(tvb, RETURN_CODE_OFFSET),
                           .exchange = tvb_get_ntoh64(tvb, HANDLE_OFFSET) };

    while (tlv_next(&reader, &tlv)) {
        if (tlv.type == PING_TARGET_FEC_STACK || tlv.type == PING_REVERSE_PATH_FEC_STACK || tlv.type == PING_REPLY_PATH)
            walk_fecs(&fec, &tlv);
    }
    fec.is_done = true;
    heuristics_try(LIST_LSP_PING_FEC, pdu, &fec);
}
