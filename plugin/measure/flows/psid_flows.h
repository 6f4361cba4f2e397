/* psid_flows.h
 * The packets of each Path Segment label, as flows in the log. population.h sorts them by their paths.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_FLOWS_PSID_FLOWS_H
#define IFIT_MEASURE_FLOWS_PSID_FLOWS_H

#include "plugin/labels/recognize.h"
#include "plugin/measure/match/log.h"

typedef struct {
    uint32_t label;
    flow_t flow;
    const ip_address_t *sid; /* that the label stands for, or NULL */
} psid_flow_t;

/* FLOW is of the kind FLOW_LABELLED. */
static inline const psid_flow_t *
psid_flow_of(const flow_t *flow)
{
    return (const psid_flow_t *)(const void *)((const char *)flow - offsetof(psid_flow_t, flow));
}

/* Where a Path Segment in one packet is counted. */
typedef struct {
    const flow_t *flow;
    const label_use_t *use; /* NULL if it is ambiguous */
    uint32_t observation;   /* or NO_OBSERVATION */
} psid_count_t;

void psid_flows_register(void);

/* The first pass logs the packet. NUMBER is the one that recognize.h gave. */
psid_count_t count_psid(const packet_view_t *packet, const psid_t *psid, uint32_t label, uint32_t number);

#endif
