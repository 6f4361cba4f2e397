/* pings.h
 * Holds an LSP ping's Path Segment to the path that its FEC names, and ties replies to requests (RFC 9884).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_LABELS_PINGS_H
#define IFIT_LABELS_PINGS_H

#include "plugin/base/address.h"
#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/psid_fec.h"

typedef struct {
    ip_address_t headend, endpoint;
    uint32_t color;
} fec_policy_t;

typedef struct {
    uint32_t pdu_number;
    uint32_t request_frame; /* of a reply */
    fec_policy_t policy;    /* that the request names */
    stored_finding_t *findings;
} ping_analysis_t;

void pings_register(void);

/* Both are for any pass. The second returns NULL unless the request named a Path Segment. */
const ping_analysis_t *analyze_ping_request(pdu_t *pdu, uint64_t exchange, const psid_fec_t *fec);
const ping_analysis_t *analyze_ping_reply(pdu_t *pdu, uint64_t exchange);

/* "color 100 from 192.0.2.3 to 192.0.2.9" */
const char *fec_policy_text(wmem_allocator_t *scope, const fec_policy_t *policy);

#endif
