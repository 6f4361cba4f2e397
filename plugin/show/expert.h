/* expert.h
 * Findings as expert information: their names and severities. docs/findings.md says what to do about each.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_EXPERT_H
#define IFIT_SHOW_EXPERT_H

#include "plugin/base/findings.h"
#include "plugin/base/protocols.h"

/* What the tap of this name gets for each finding. */
#define TAP_FINDINGS "ifit.findings"

typedef struct {
    unsigned severity; /* 1 note, 2 warning, 3 error */
    const char *name, *text;
} finding_event_t;

/* Registers a protocol's expert fields, and its "severity" and "finding" fields. */
void findings_register(protocol_index_t protocol, int proto_id);

protocol_index_t finding_protocol(finding_id_t finding);

/* Hangs a finding on ITEM, which may be NULL. */
void finding_attach(packet_info *pinfo, proto_item *item, finding_id_t finding, const char *text);

/* The findings' names without their protocol, such as "conflict, reserved". */
const char *findings_text(wmem_allocator_t *scope, finding_set_t findings);

#endif
