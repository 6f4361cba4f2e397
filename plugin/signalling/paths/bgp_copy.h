/* bgp_copy.h
 * A copy of a BGP route as its receiver sees it, and which of two copies that receiver prefers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_BGP_COPY_H
#define IFIT_SIGNALLING_PATHS_BGP_COPY_H

#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/session.h"

typedef enum {
    PEERING_UNKNOWN,
    PEERING_INTERNAL,
    PEERING_EXTERNAL
} peering_kind_t;

/* It has no padding, and so is compared as a whole. */
typedef struct bgp_copy {
    route_metrics_t metrics;
    as_path_t as_path;
    peering_kind_t peering;
    ip_address_t router_id; /* the ORIGINATOR_ID, or else the sender's BGP Identifier; or none */
    ip_address_t peer;
} bgp_copy_t;

peering_kind_t bgp_peering_of(const session_t *session, const message_t *message);

/* The size that the session has agreed on. Where that is not known, one with which the AS_PATH can be read. */
as_size_t bgp_as_size_of(const session_t *session, const message_t *message, const route_attributes_t *route);

/* The network's copy. Routes that follow one another on a session share it if they can. */
const bgp_copy_t *bgp_copy_of(session_t *session, const message_t *message, const route_attributes_t *route);

/* RFC 9830 section 2.1 */
originator_t bgp_originator_of(const session_t *session, const message_t *message, const route_attributes_t *route);

/* Whether the capture shows that a router with both would choose A (RFC 4271 section 9.1.2.2, RFC 4456 section 9). */
bool bgp_copy_beats(const bgp_copy_t *a, const bgp_copy_t *b);

#endif
