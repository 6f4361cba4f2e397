/* session.c
 * BGP and PCEP sessions.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/sessions/session.h"

#include <epan/conversation.h>

#include "plugin/base/address.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/stream.h"

/* What a session has in common with the one that takes its place. */
typedef struct {
    ip_address_t addresses[SIDES];
    monitored_peer_t peer;
    carrier_t carrier;
} peering_key_t;

typedef struct {
    peering_key_t key;
    session_t *newest;
} peering_t;

DEFINE_MAP_KEY(session_key_type, session_key_t);
DEFINE_MAP_KEY(peering_key_type, peering_key_t);

typedef struct {
    map_t *sessions, *peerings;
} session_table_t;

static void
init_sessions(session_table_t *table, wmem_allocator_t *scope)
{
    *table = (session_table_t){ map_new(scope, &session_key_type), map_new(scope, &peering_key_type) };
}

DEFINE_STATE(session_table, session_table_t, OWNER_NETWORK, init_sessions)

static const session_open_t no_opens[SIDES];

session_key_t
connection_key(packet_info *pinfo, unsigned *side)
{
    const conversation_t *conversation = find_conversation_pinfo(pinfo, 0);
    ip_address_t source = ip_address_from(&pinfo->src);
    ip_address_t destination = ip_address_from(&pinfo->dst);
    int order = memcmp(&source, &destination, sizeof source);
    unsigned sender = order > 0 || (order == 0 && pinfo->srcport > pinfo->destport);
    session_key_t key = { .conversation = conversation ? conversation->conv_index : 0 };

    key.addresses[sender] = source;
    key.ports[sender] = pinfo->srcport;
    key.addresses[!sender] = destination;
    key.ports[!sender] = pinfo->destport;
    *side = sender;
    return key;
}

static session_t *
add_session(const session_key_t *key, carrier_t carrier, session_t *connection)
{
    session_t *session = wmem_new(network_scope(), session_t);

    *session = (session_t){ .key = *key,
                            .carrier = carrier,
                            .connection = connection ? connection : session,
                            .first = session,
                            .opens = no_opens };
    if (connection) {
        session->next_peer = connection->next_peer;
        connection->next_peer = session;
    }
    map_put(session_table()->sessions, session);
    return session;
}

/* MESSAGE is NULL if no connection is to be made. */
static session_t *
attach_frame(frame_t *frame, const message_t *message)
{
    if (frame->connection)
        return frame->connection;

    session_key_t key = connection_key(frame->pinfo, &frame->side);

    frame->connection = map_find(session_table()->sessions, &key);
    if (!frame->connection && message)
        frame->connection = add_session(&key, message->carrier, NULL);
    if (frame->connection)
        stream_take_segment(&frame->connection->streams[frame->side], frame);
    return frame->connection;
}

session_t *
connection_find(frame_t *frame)
{
    return attach_frame(frame, NULL);
}

static peering_key_t
peering_key_of(const session_t *session)
{
    const session_key_t *key = &session->key;

    return (peering_key_t){ { key->addresses[0], key->addresses[1] }, key->peer, session->carrier };
}

const session_t *
session_predecessor(const session_t *session)
{
    peering_key_t key = peering_key_of(session);
    const peering_t *peering = map_find(session_table()->peerings, &key);

    return peering ? peering->newest : NULL;
}

bool
session_skips_synchronisation(const session_t *session)
{
    const session_open_t *opens = session->opens;

    return opens[0].database_version && opens[1].database_version &&
           (opens[0].database_version == opens[1].database_version ||
            (opens[0].offers_delta_sync && opens[1].offers_delta_sync));
}

const ip_address_t *
session_sender(const session_t *session, unsigned side, bmp_view_t view)
{
    return view_is_adj_rib_in(view) ? &session->key.peer.address : &session->key.addresses[side];
}

const ip_address_t *
session_receiver(const session_t *session, unsigned side, bmp_view_t view)
{
    if (view_is_adj_rib_out(view))
        return &session->key.peer.address;
    return &session->key.addresses[view == VIEW_NONE ? !side : side];
}

session_t *
session_get(message_t *message)
{
    frame_t *frame = message->pdu->frame;
    session_t *connection = attach_frame(frame, message);

    message->side = frame->side;
    if (!message->peer.type)
        return connection;

    session_key_t key = connection->key;

    key.peer = message->peer;

    session_t *session = map_find(session_table()->sessions, &key);

    return session ? session : add_session(&key, message->carrier, connection);
}

session_t *
session_take_over(session_t *session)
{
    peering_key_t key = peering_key_of(session);
    peering_t *peering = map_get(session_table()->peerings, &key, sizeof *peering);
    session_t *older = peering->newest;

    peering->newest = session;
    return older == session ? NULL : older;
}

const char *
session_peers_text(wmem_allocator_t *scope, const session_t *session, unsigned side, bmp_view_t view)
{
    static const char *const views[] = {
        [VIEW_PRE_POLICY] = "pre-policy",
        [VIEW_POST_POLICY] = "post-policy",
        [VIEW_LOC_RIB] = "Loc-RIB",
        [VIEW_OUT_PRE_POLICY] = "Adj-RIB-Out pre-policy",
        [VIEW_OUT_POST_POLICY] = "Adj-RIB-Out post-policy",
    };
    const char *sender = ip_address_text(scope, &session->key.addresses[side]);

    if (view == VIEW_NONE)
        return wmem_strdup_printf(scope, "%s > %s", sender, ip_address_text(scope, &session->key.addresses[!side]));
    if (view == VIEW_LOC_RIB)
        return wmem_strdup_printf(scope, "%s (BMP) %s", sender, views[view]);
    return wmem_strdup_printf(scope, "%s, peer %s (BMP) %s", sender, ip_address_text(scope, &session->key.peer.address),
                              views[view]);
}
