/* expert.h
 * Findings as expert information: their names and severities. docs/findings.md says what to do about each.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_EXPERT_H
#define IFIT_SHOW_TREES_EXPERT_H

#include "plugin/base/address.h"
#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/base/protocols.h"

struct identity;

enum {
    SEVERITY_NOTE = 1,
    SEVERITY_WARNING,
    SEVERITY_ERROR
};

/* What the tap of this name gets for each finding. */
#define TAP_FINDINGS "ifit.findings"

typedef struct {
    unsigned severity;
    const char *name, *text;
    finding_id_t id;
    frame_t *frame;
    bool is_of_packet;              /* and not of signalling */
    const ip_address_t *speaker;    /* as in the PDU */
    const struct identity *subject; /* the path in a message, or NULL */
} finding_event_t;

/* Registers a protocol's expert fields, and its "severity" and "finding" fields. */
void findings_register(protocol_index_t protocol, int proto_id);

protocol_index_t finding_protocol(finding_id_t finding);

/* Hangs a finding on ITEM, which may be NULL. */
void finding_attach(const pdu_t *pdu, const struct identity *subject, proto_item *item, finding_id_t finding,
                    const char *text);

const char *finding_name(finding_id_t finding);
unsigned finding_severity(finding_id_t finding);

/* The findings' names without their protocol, such as "conflict, reserved". */
const char *findings_text(wmem_allocator_t *scope, finding_set_t findings);

#endif
