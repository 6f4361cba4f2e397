/* conformance.h
 * Holds data packets to what was signalled for their path. The first pass decides; every pass reports.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_CONFORMANCE_H
#define IFIT_MEASURE_CONFORMANCE_H

#include "plugin/core/report.h"
#include "plugin/measure/batches.h"
#include "plugin/paths/path.h"

/* An Alternate Marking header in any encoding. */
typedef struct {
    flow_key_t flow;
    bool colour, timed; /* the L and D flags */
    uint32_t mode;      /* MODE_HOP_BY_HOP or MODE_END_TO_END; 0 if it may serve either */
} mark_t;

/* An IOAM option in a packet. */
typedef struct {
    option_type_t option;
    option_params_t params;
    bool has_flow_id;
    ip_address_t destination;
} ioam_t;

typedef struct {
    uint32_t moment;
    uint32_t batch;        /* 0 if the packet is in none */
    const verdict_t *link; /* or NULL */
    struct complaint *complaints;
} assessment_t;

void conformance_register(void);

/* Call once for each header of a site, in order. NUMBER gets one that is the mark's own in the capture.
 * The result lasts until the next call. */
const assessment_t *assess_mark(site_t *site, const mark_t *mark, unsigned *number);
const assessment_t *assess_ioam(site_t *site, const ioam_t *ioam);

void assessment_report(report_t *report, proto_item *item, const assessment_t *assessment);

#endif
