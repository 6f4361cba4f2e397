/* conformance.h
 * Ties data packets to their paths and holds them to what was signalled. The first pass decides; every pass reports.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CONFORMANCE_CONFORMANCE_H
#define IFIT_CONFORMANCE_CONFORMANCE_H

#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/ioam.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/measure/flows/marked_flows.h"

typedef struct {
    const path_state_t *link; /* or NULL */
    const stored_finding_t *findings;

    const flow_t *flow;   /* NULL if the packet is not counted */
    uint32_t observation; /* or NO_OBSERVATION */
    uint32_t batch;       /* of a mark that is counted; otherwise 0 */
} telemetry_analysis_t;

void conformance_register(void);

/* Call these once for each header of a PDU, in order. */
telemetry_analysis_t analyze_mark(pdu_t *pdu, const mark_t *mark);
telemetry_analysis_t analyze_ioam(pdu_t *pdu, const ioam_t *ioam);

typedef struct {
    uint32_t pdu_number;
    uint32_t observation;     /* if it has a link; or NO_OBSERVATION */
    const path_state_t *link; /* if only its SRv6 SIDs tie it to a path, or it has a finding */
    stored_finding_t *findings;
    const stored_finding_t *missing_psid;
} packet_analysis_t;

/* Call it after a packet's last PDU has been walked. NULL if there is nothing to show. */
const packet_analysis_t *analyze_packet(pdu_t *pdu, bool marks_are_decoded);

#endif
