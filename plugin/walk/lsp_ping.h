/* lsp_ping.h
 * The walker of LSP ping messages.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_WALK_LSP_PING_H
#define IFIT_WALK_LSP_PING_H

#include "plugin/base/pdu.h"
#include "plugin/base/tlv.h"

/* The TLVs that hold FECs. */
enum {
    PING_TARGET_FEC_STACK = 1,
    PING_REVERSE_PATH_FEC_STACK = 16,
    PING_REPLY_PATH = 21
};

typedef struct {
    pdu_t *pdu;
    bool is_request;
    uint8_t return_code;
    uint64_t exchange;       /* the sender's handle and the sequence number */
    bool has_target;         /* a Path Segment's FEC has been taken in a Target FEC Stack */
    unsigned psid_fecs_here; /* taken so far in this parent */

    bool is_done; /* there are no more sub-TLVs, and the next two mean nothing */
    int parent;   /* its type */
    tlv_t tlv;
} lsp_ping_fec_t;

void lsp_ping_walk(pdu_t *pdu);

#endif
