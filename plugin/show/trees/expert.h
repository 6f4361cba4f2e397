/* expert.h
 * Findings as expert information, as fields, and as tap events.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_EXPERT_H
#define IFIT_SHOW_TREES_EXPERT_H

#include "plugin/base/pdu.h"
#include "plugin/findings/catalogue.h"
#include "plugin/findings/finding.h"

struct identity;

/* What the tap of this name gets for each finding. */
#define TAP_FINDINGS "ifit.findings"

typedef struct {
    finding_t finding;
    const char *text; /* its sentence */
    const frame_t *frame;
    bool is_of_packet;              /* and not of signalling */
    const ip_address_t *sender;     /* of the message, if that is not the frame's; or NULL */
    const struct identity *subject; /* the path in a message, or NULL */
} finding_event_t;

/* Registers a protocol's expert fields, and its "severity" and "finding" fields. */
void findings_register(protocol_index_t protocol, int proto_id);

/* Hangs a finding on ITEM, which may be NULL. */
void finding_attach(packet_info *pinfo, proto_item *item, const finding_event_t *event);

#endif
