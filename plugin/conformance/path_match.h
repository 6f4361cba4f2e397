/* path_match.h
 * Ties a data packet to the path whose signalling asked for its telemetry. First pass only.
 *
 * The value in the packet's header (a FlowMonID, a DEX flow id or a namespace) gives the paths that it may be on. Its
 * Path Segment or SIDs (route.h) and its addresses narrow those down. If one policy is left, the packet is tied to its
 * best candidate path. It is held to that path's options only if the capture leaves no doubt of what was in effect.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CONFORMANCE_PATH_MATCH_H
#define IFIT_CONFORMANCE_PATH_MATCH_H

#include "plugin/base/address.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/config.h"
#include "plugin/decode/ioam.h"
#include "plugin/signalling/paths/path_state.h"

#define MAX_ALTERNATIVES 8

/* A path, or one of its segment lists, with what is in effect there. */
typedef struct {
    const path_state_t *state; /* NULL for none */
    config_view_t view;
} signalled_t;

typedef struct {
    signalled_t to;           /* what is in effect, or was until it was stopped */
    const path_state_t *stop; /* what stopped it, or NULL */
    bool comparable;          /* the packet can be held to it */
    bool follows;             /* the packet is on the path's segments, or goes to its endpoint */
    int64_t changed_at;       /* when what is in effect last changed */
    bool was_running;         /* that change altered telemetry that was on */
    int64_t period_before;    /* the marking period before it */

    /* The policy's other candidate paths that the packet may be on. Which are valid is not on the wire. */
    signalled_t alternatives[MAX_ALTERNATIVES];
    unsigned alternative_count;
} path_match_t;

/* A mark, as far as it tells whose it is. */
typedef struct {
    uint32_t flowmon_id;
    const ip_address_t *source, *destination; /* of length 0 in MPLS */
    bool is_only;                             /* the packet has no other */
} mark_origin_t;

void match_by_mark(path_match_t *match, const pdu_t *pdu, const mark_origin_t *mark);
void match_by_ioam(path_match_t *match, const pdu_t *pdu, const ioam_t *ioam);

/* By the packet's Path Segment or SIDs alone. It is comparable only if every path that those fit has the METHODS. */
void match_by_route(path_match_t *match, const pdu_t *pdu, methods_t methods);

#endif
