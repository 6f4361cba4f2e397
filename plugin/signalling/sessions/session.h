/* session.h
 * BGP and PCEP sessions: one for each TCP connection, and one for each peer that a BMP connection monitors.
 *
 * A connection's two ends are sorted, and called side 0 and side 1. Each side has its OPEN, and a stream (stream.h)
 * that tells whether a message is new, late or repeated, and whether data before it is missing. A later session between
 * the same two addresses takes the place of an earlier one, and may take over its stale paths. A session lists its
 * paths, but nothing in this folder looks into them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_SESSIONS_SESSION_H
#define IFIT_SIGNALLING_SESSIONS_SESSION_H

#include "plugin/base/address.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/stream.h"

#define SIDES 2

typedef struct {
    ip_address_t addresses[SIDES]; /* sorted, so that both directions agree on the sides */
    uint32_t ports[SIDES];
    uint32_t conversation; /* tells apart connections that reuse the ports */
    monitored_peer_t peer;
} session_key_t;

/* When the restart time ends, and when the long-lived time after it does. */
typedef struct {
    int64_t restart_ends, ends;
} retention_t;

typedef struct session {
    session_key_t key;
    carrier_t carrier;
    struct session *connection; /* itself, unless it is a monitored peer */
    struct session *next_peer;  /* from a connection through its monitored peers */
    const struct session
        *first; /* itself, or the one whose stale paths it took over, and so on; paths are filed under it */
    const session_open_t *opens; /* by side; replaced, never changed, so that messages can keep theirs */
    struct path *paths;          /* those since the session last ended, newest first */

    uint8_t keepalives[SIDES];
    bool is_established;
    bool has_spoken; /* of a path */
    bool is_closed;
    bool closed_by[SIDES];
    bool superseded;                            /* a newer connection joins the same addresses */
    bool was_superseded;                        /* and this one turned out to be in use all the same */
    bool shows_out_post_policy;                 /* BMP */
    int64_t restart_deadline;                   /* BGP: when its next stale paths go; 0 for none */
    retention_t retention[SIDES][FAMILY_COUNT]; /* BGP: of the stale paths of each sender and family */
    struct session *next_lost;                  /* PCEP: among those of its PCC that have stale paths */
    bool is_listed_as_lost;
    struct request *last_request;
    struct request *first_awaited, *last_awaited; /* PCEP: those that must be answered in time, oldest first */
    uint16_t attributes_types[SIDES];             /* PCEP: the one that each side used last; 0 for none */
    const struct bgp_copy *last_copy;

    /* Of a connection. */
    stream_t streams[SIDES];
    stream_order_t order; /* of the message being judged */
    bool has_telemetry;   /* it has carried IFIT or a Path Segment */
    bool is_incomplete;   /* that has been reported */
    bool is_watched;      /* it is among those that lack data */
} session_t;

/* The TCP connection that the frame belongs to, or NULL if there is none yet. Sets the frame's side.
 * These are for the first pass only. */
session_t *connection_find(frame_t *frame);

/* The message's session, made if need be. Sets the message's side. */
session_t *session_get(message_t *message);

/* Makes SESSION the newest of its carrier between its two addresses, and returns the one that was, or NULL. */
session_t *session_take_over(session_t *session);
const session_t *session_predecessor(const session_t *session);

/* The key of the frame's TCP connection, the same on every pass. SIDE gets that of the frame's sender. */
session_key_t connection_key(packet_info *pinfo, unsigned *side);

static inline bool
session_is_opened(const session_t *session)
{
    return open_was_captured(&session->opens[0]) && open_was_captured(&session->opens[1]);
}

/* Whether a PCC will not report all its LSPs again, but none or only the changed ones (RFC 8232 sections 3.2 and 4.2).
 */
bool session_skips_synchronisation(const session_t *session);

/* The router that sends and the router that takes a route, which came from SIDE or was monitored in VIEW. */
const ip_address_t *session_sender(const session_t *session, unsigned side, bmp_view_t view);
const ip_address_t *session_receiver(const session_t *session, unsigned side, bmp_view_t view);

/* "192.0.2.1 > 192.0.2.2", from SIDE. */
const char *session_peers_text(wmem_allocator_t *scope, const session_t *session, unsigned side, bmp_view_t view);

#endif
