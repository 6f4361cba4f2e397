/* conformance.h
 * Holds data packets to what was signalled for their path. The first pass decides; every pass reports.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TRAFFIC_CONFORMANCE_H
#define IFIT_TRAFFIC_CONFORMANCE_H

#include "plugin/decode/ioam.h"
#include "plugin/policies/path.h"
#include "plugin/traffic/batches.h"

/* An Alternate Marking header in any encoding. */
typedef struct {
    flow_key_t flow;
    bool colour, timed; /* the L and D flags */
    uint32_t mode;      /* MODE_HOP_BY_HOP or MODE_END_TO_END; 0 if it may serve either */
} mark_t;

typedef struct {
    uint32_t pdu_number;
    uint32_t batch;           /* 0 if the packet is in none */
    const path_state_t *link; /* or NULL */
    stored_finding_t *findings;
} telemetry_analysis_t;

void conformance_register(void);

/* Call once for each header of a PDU, in order. NUMBER gets one that is the mark's own in the capture.
 * The result lasts until the next call. */
const telemetry_analysis_t *analyze_mark(pdu_t *pdu, const mark_t *mark, unsigned *number);
const telemetry_analysis_t *analyze_ioam(pdu_t *pdu, const ioam_t *ioam);

#endif
