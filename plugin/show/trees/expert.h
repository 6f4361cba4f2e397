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
struct path_state;
struct path_update;

/* The tap of this name gets the first finding of each frame, and the others are linked to it. */
#define TAP_FINDINGS "ifit.findings"

/* Where the path of a message is in effect, and which other paths are meant with it. */
typedef struct {
    const ip_address_t *headends;
    unsigned headend_count;
    const struct path_update *sharers; /* the first of the NLRIs whose common attributes are meant; or NULL */
} finding_reach_t;

typedef struct finding_event {
    finding_t finding;
    const char *text; /* its sentence */
    frame_t *frame;
    bool is_of_packet;              /* and not of signalling */
    const ip_address_t *sender;     /* of the message, if that is not the frame's; or NULL */
    ip_address_t receiver;          /* of the message; of length 0 if there is none */
    const struct identity *subject; /* the path in a message, or NULL */
    finding_reach_t reach;          /* of that */
    const struct path_state *link;  /* that a data packet had been tied to by then; or NULL */
    struct finding_event *next;
} finding_event_t;

/* Registers a protocol's expert fields, and its "severity" and "finding" fields. */
void findings_register(protocol_index_t protocol, int proto_id);

/* Hangs a finding on ITEM, which may be NULL. */
void finding_attach(packet_info *pinfo, proto_item *item, const finding_t *finding);

/* Gives the tap a copy of EVENT, with its text filled in. */
void finding_queue(const finding_event_t *event);

#endif
