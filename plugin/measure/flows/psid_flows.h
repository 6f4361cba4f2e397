/* psid_flows.h
 * The packets of each Path Segment, as flows in the log.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_FLOWS_PSID_FLOWS_H
#define IFIT_MEASURE_FLOWS_PSID_FLOWS_H

#include "plugin/labels/recognize.h"
#include "plugin/labels/row.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/match/signature.h"

typedef struct {
    flow_t flow;

    uint32_t label;
    const ip_address_t *sid; /* that the label stands for, or NULL */
    int64_t last_time;
} psid_flow_t;

/* The flow that a Path Segment is counted for. The first pass logs the packet, as copy NUMBER. */
const psid_flow_t *count_psid(const packet_view_t *packet, const psid_t *psid, uint32_t label, uint32_t number);

/* NULL if no packet has had that label. */
const psid_flow_t *psid_flow_find(const label_row_t *row, uint32_t label);

#endif
