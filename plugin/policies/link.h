/* link.h
 * Ties a data packet to the path whose signalling asked for its telemetry. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_POLICIES_LINK_H
#define IFIT_POLICIES_LINK_H

#include "plugin/policies/path.h"

typedef struct {
    path_state_t *state;      /* what is in effect, or was until it was stopped; NULL if the path is not certain */
    const path_state_t *stop; /* what stopped it, or NULL */
    bool comparable;          /* the packet can be held to the state */
    int64_t changed_at;       /* when what is in effect last changed */
    bool was_running;         /* that change altered telemetry that was on */
    int64_t period_before;    /* the marking period before it */
} link_t;

link_t link_by_flowmon_id(const pdu_t *pdu, uint32_t flowmon_id);

/* FLOW_ID is NULL unless the packet has a DEX flow id. */
link_t link_by_ioam(const pdu_t *pdu, uint32_t namespace, const uint32_t *flow_id, const ip_address_t *destination);

#endif
