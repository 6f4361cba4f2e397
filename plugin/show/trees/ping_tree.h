/* ping_tree.h
 * The FECs of Path Segments in an LSP ping, and what a reply's return code means.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_PING_TREE_H
#define IFIT_SHOW_TREES_PING_TREE_H

#include "plugin/decode/psid_fec.h"
#include "plugin/labels/pings.h"
#include "plugin/show/trees/display.h"

/* What a FEC is good for, by its place in the message. */
typedef enum {
    FEC_IS_TARGET,
    FEC_IS_RETURN_PATH,
    FEC_IS_IN_REPLY,
    FEC_IS_IGNORED /* only the first of a stack counts */
} fec_role_t;

typedef struct {
    int parent; /* the type of the TLV that holds the FEC */
    fec_role_t role;
    fec_policy_t policy;
    const stored_finding_t *findings;
} fec_results_t;

/* PARENTS names the TLVs that hold FECs. */
void ping_tree_register(int proto_id, const value_string *parents);

void ping_tree_show_fec(pdu_t *pdu, const psid_fec_t *fec, const fec_results_t *results);

/* REQUEST is NULL if that was not captured. */
void ping_tree_show_reply(pdu_t *pdu, uint8_t return_code, const ping_analysis_t *request);

#endif
