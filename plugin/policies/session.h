/* session.h
 * BGP and PCEP sessions: one for each TCP connection, and one for each peer that a BMP connection monitors.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_POLICIES_SESSION_H
#define IFIT_POLICIES_SESSION_H

#include "plugin/decode/message.h"

#define SIDES 2

typedef struct {
    ip_address_t addresses[SIDES]; /* sorted, so that both directions agree on the sides */
    uint32_t ports[SIDES];
    uint32_t conversation; /* tells apart connections that reuse the ports */
    monitored_peer_t peer;
} session_key_t;

typedef struct session {
    session_key_t key;
    struct session *connection; /* itself, unless it is a monitored peer */
    struct session *next_peer;  /* from a connection through its monitored peers */
    const pcep_open_t *opens;   /* by side; replaced, never changed, so that messages can keep theirs */
    bool opened[SIDES];
    bool superseded;     /* a newer connection joins the same addresses */
    bool was_superseded; /* and this one turned out to be in use all the same */
    uint32_t gaps;       /* of a connection: how often the capture has lacked some of its data */
    struct path *paths;  /* those since the session last ended */
    struct request *last_request;
} session_t;

void sessions_register(void);

/* The message's session, or NULL if there is none yet. Sets the message's side. */
session_t *session_find(message_t *message);

/* The same, made if need be. First pass only. */
session_t *session_get(message_t *message);

/* Makes SESSION the newest of its carrier between its two addresses, and returns the one that was, or NULL. */
session_t *session_take_over(session_t *session, carrier_t carrier);

/* Whether this is a retransmitted copy of a message already judged. Call it once a message. */
bool session_is_repeat(const session_t *session, const message_t *message);

/* "192.0.2.1 > 192.0.2.2", from SIDE. */
const char *session_peers_text(wmem_allocator_t *scope, const session_t *session, unsigned side);

/* The TCP connection that the message came by, or NULL. */
session_t *session_find_connection(message_t *message);

#endif
