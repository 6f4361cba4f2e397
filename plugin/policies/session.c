/* session.c
 * BGP and PCEP sessions.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/policies/session.h"

#include <epan/conversation.h>

#include "plugin/base/map.h"

DEFINE_MAP_KEY(session_key, session_key_t)

static GHashTable *sessions;
static GHashTable *newest_sessions; /* by addresses alone */
static GHashTable *digests;         /* of the messages judged */

static const pcep_open_t no_opens[SIDES];

void
sessions_register(void)
{
    sessions = capture_map_new(session_key_hash, session_key_equal);
    newest_sessions = capture_map_new(session_key_hash, session_key_equal);
    digests = capture_map_new(g_direct_hash, g_direct_equal);
}

static session_key_t
connection_key(message_t *message)
{
    packet_info *pinfo = message->pdu->frame->pinfo;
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
    message->side = side;
    return key;
}

session_t *
session_find(message_t *message)
{
    session_key_t key = connection_key(message);

    key.peer = message->peer;
    return g_hash_table_lookup(sessions, &key);
}

static session_t *
find_or_add(const session_key_t *key, session_t *connection)
{
    session_t *session = g_hash_table_lookup(sessions, key);

    if (session)
        return session;
    session = wmem_new(wmem_file_scope(), session_t);
    *session = (session_t){ .key = *key, .connection = connection ? connection : session, .opens = no_opens };
    if (connection) {
        session->next_peer = connection->next_peer;
        connection->next_peer = session;
    }
    g_hash_table_insert(sessions, &session->key, session);
    return session;
}

session_t *
session_get(message_t *message)
{
    session_key_t key = connection_key(message);
    session_t *connection = find_or_add(&key, NULL);

    key.peer = message->peer;
    return key.peer.type ? find_or_add(&key, connection) : connection;
}

session_t *
session_take_over(session_t *session, carrier_t carrier)
{
    session_key_t key = session->key;

    memset(key.ports, 0, sizeof key.ports);
    key.conversation = carrier;

    session_t *older = g_hash_table_lookup(newest_sessions, &key);

    g_hash_table_insert(newest_sessions, older ? &key : wmem_memdup(wmem_file_scope(), &key, sizeof key), session);
    return older == session ? NULL : older;
}

bool
session_is_repeat(const session_t *session, const message_t *message)
{
    int length = message->span.length;
    uint64_t origin = hash_mix(hash_mix((uintptr_t)session, message->side), message->view);
    void *digest = GSIZE_TO_POINTER(hash_bytes(origin, tvb_get_ptr(message->pdu->tvb, 0, length), (size_t)length));

    return !g_hash_table_add(digests, digest) && message->pdu->resent;
}

const char *
session_peers_text(wmem_allocator_t *scope, const session_t *session, unsigned side)
{
    const char *sender = ip_address_text(scope, &session->key.addresses[side]);

    if (session->key.peer.type)
        return wmem_strdup_printf(scope, "%s, peer %s (BMP)", sender,
                                  ip_address_text(scope, &session->key.peer.address));
    return wmem_strdup_printf(scope, "%s > %s", sender, ip_address_text(scope, &session->key.addresses[!side]));
}

session_t *
session_find_connection(message_t *message)
{
    session_key_t key = connection_key(message);

    return g_hash_table_lookup(sessions, &key);
}
