/* session.c
 * BGP and PCEP sessions.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/sessions/session.h"

#include <epan/conversation.h>

#include "plugin/base/address.h"
#include "plugin/base/arena.h"
#include "plugin/base/old_map.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/stream.h"

DEFINE_OLD_MAP_KEY(session_key, session_key_t)

static GHashTable *sessions;
static GHashTable *newest_sessions; /* by addresses alone */

static const session_open_t no_opens[SIDES];

static session_t *last_connection;

static void
forget_last_connection(void)
{
    last_connection = NULL;
}

void
sessions_register(void)
{
    register_cleanup_routine(forget_last_connection);
    sessions = capture_map_new(session_key_hash, session_key_equal);
    newest_sessions = capture_map_new(session_key_hash, session_key_equal);
}

static session_key_t
connection_key(packet_info *pinfo, unsigned *sender)
{
    const conversation_t *conversation = find_conversation_pinfo(pinfo, 0);
    ip_address_t source = ip_address_from(&pinfo->src);
    ip_address_t destination = ip_address_from(&pinfo->dst);
    int order = memcmp(&source, &destination, sizeof source);
    unsigned side = order > 0 || (order == 0 && pinfo->srcport > pinfo->destport);
    session_key_t key = { .conversation = conversation ? conversation->conv_index : 0 };

    key.addresses[side] = source;
    key.ports[side] = pinfo->srcport;
    key.addresses[!side] = destination;
    key.ports[!side] = pinfo->destport;
    *sender = side;
    return key;
}

uint64_t
connection_digest(packet_info *pinfo)
{
    unsigned side;
    session_key_t key = connection_key(pinfo, &side);

    return hash_bytes(0, &key, sizeof key);
}

static session_t *
add_session(const session_key_t *key, carrier_t carrier, session_t *connection)
{
    session_t *session = wmem_new(wmem_file_scope(), session_t);

    *session = (session_t){ .key = *key,
                            .carrier = carrier,
                            .connection = connection ? connection : session,
                            .first = session,
                            .opens = no_opens };
    if (connection) {
        session->next_peer = connection->next_peer;
        connection->next_peer = session;
    }
    g_hash_table_insert(sessions, &session->key, session);
    return session;
}

static bool
is_address(const address *wireshark, const ip_address_t *own)
{
    return (unsigned)wireshark->len == own->length && own->length &&
           memcmp(wireshark->data, own->bytes, own->length) == 0;
}

/* It spares most frames the search for their conversation, which only a SYN can begin anew. Sets the frame's side. */
static bool
continues_last_connection(frame_t *frame)
{
    const packet_info *pinfo = frame->pinfo;

    if (!last_connection || !frame->segment.source || frame->segment.syn)
        return false;
    const session_key_t *key = &last_connection->key;
    unsigned side = frame->side = pinfo->srcport != key->ports[0];

    return pinfo->srcport == key->ports[side] && pinfo->destport == key->ports[!side] &&
           is_address(&pinfo->src, &key->addresses[side]) && is_address(&pinfo->dst, &key->addresses[!side]);
}

/* MESSAGE is NULL if no connection is to be made. */
static session_t *
attach_frame(frame_t *frame, const message_t *message)
{
    if (frame->connection)
        return frame->connection;

    if (!continues_last_connection(frame)) {
        session_key_t key = connection_key(frame->pinfo, &frame->side);

        last_connection = g_hash_table_lookup(sessions, &key);
        if (!last_connection && message)
            last_connection = add_session(&key, message->carrier, NULL);
    }
    frame->connection = last_connection;
    if (frame->connection)
        stream_take_segment(&frame->connection->streams[frame->side], frame);
    return frame->connection;
}

session_t *
connection_find(frame_t *frame)
{
    return attach_frame(frame, NULL);
}

static session_key_t
key_without_ports(const session_t *session)
{
    session_key_t key = session->key;

    memset(key.ports, 0, sizeof key.ports);
    key.conversation = session->carrier;
    return key;
}

const session_t *
session_predecessor(const session_t *session)
{
    session_key_t key = key_without_ports(session);

    return g_hash_table_lookup(newest_sessions, &key);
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
    return view == VIEW_PRE_POLICY || view == VIEW_POST_POLICY ? &session->key.peer.address
                                                               : &session->key.addresses[side];
}

const ip_address_t *
session_receiver(const session_t *session, unsigned side, bmp_view_t view)
{
    if (view >= VIEW_OUT_PRE_POLICY)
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

    session_t *session = g_hash_table_lookup(sessions, &key);

    return session ? session : add_session(&key, message->carrier, connection);
}

session_t *
session_take_over(session_t *session)
{
    session_key_t key = key_without_ports(session);
    session_t *older = g_hash_table_lookup(newest_sessions, &key);

    g_hash_table_insert(newest_sessions, older ? &key : arena_copy(&key, sizeof key), session);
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
