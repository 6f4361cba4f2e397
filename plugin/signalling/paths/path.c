/* path.c
 * A candidate path or an LSP, as one session knows it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/path.h"

#include "plugin/base/address.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/base/text.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/bgp_copy.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/signalling/sessions/stream.h"

/* The longest name that is kept. Without a limit, each NLRI of an UPDATE could keep a copy of most of it. */
#define MAX_NAME_LENGTH 255

DEFINE_MAP_KEY(path_key_type, path_key_t);

typedef struct {
    map_t *published;
    uint64_t count; /* of all that were made */
} path_table_t;

static void
init_paths(path_table_t *table, wmem_allocator_t *scope)
{
    table->published = map_new(scope, &path_key_type);
}

DEFINE_STATE(path_table, path_table_t, OWNER_NETWORK, init_paths)

path_key_t
path_key_of(const session_t *session, const message_t *message, const identity_t *identity)
{
    if (message->carrier == CARRIER_PCEP)
        return (path_key_t){ .session = session->first, .id = identity->plsp_id };
    /* The router is the only side that speaks BMP. */
    return (path_key_t){
        .session = session->first,
        .view = message->view,
        .side = message->view == VIEW_NONE ? message->side : 0,
        .id = identity->path_id,
        .distinguisher = identity->distinguisher,
        .color = identity->color,
        .endpoint = identity->endpoint,
    };
}

path_t *
path_find(const path_key_t *key)
{
    return map_find(path_table()->published, key);
}

bool
path_has_key(const path_t *path, const path_key_t *key)
{
    return path_key_type.equal(&path->key, key);
}

path_t *
path_new(session_t *session, unsigned side)
{
    path_t *path = wmem_new0(network_scope(), path_t);

    path->number = ++path_table()->count;
    path->session = session;
    path->side = side;
    path->preference = DEFAULT_PREFERENCE;
    path->operation = OPERATION_UNREPORTED;
    return path;
}

void
path_publish(path_t *path, const path_key_t *key)
{
    if (path_was_published(path))
        path_forget(path);
    path->key = *key;
    map_put(path_table()->published, path);
}

void
path_forget(path_t *path)
{
    if (path_find(&path->key) == path)
        map_remove(path_table()->published, &path->key);
}

static bool
identity_equal(const identity_t *a, const identity_t *b)
{
    return a->has_policy == b->has_policy && a->has_color == b->has_color && a->color == b->color &&
           ip_address_equal(&a->endpoint, &b->endpoint) && a->distinguisher == b->distinguisher &&
           a->protocol_origin == b->protocol_origin &&
           memcmp(&a->originator, &b->originator, sizeof a->originator) == 0 && a->plsp_id == b->plsp_id &&
           g_strcmp0(a->name, b->name) == 0 && g_strcmp0(a->policy_name, b->policy_name) == 0;
}

static const char *
clip_name(const message_t *message, const char *name)
{
    return name ? text_clip(message->pdu->frame->pinfo->pool, name, MAX_NAME_LENGTH) : NULL;
}

static const char *
keep_name(const char *name)
{
    return name ? wmem_strdup(network_scope(), name) : NULL;
}

/* A vendor's color and the LSP's endpoint may come in different messages. */
static void
carry_over_policy(identity_t *identity, const identity_t *known)
{
    if (!identity->has_color) {
        identity->has_color = known->has_color;
        identity->color = known->color;
    }
    if (known->has_policy || !identity->endpoint.length)
        identity->endpoint = known->endpoint;
    identity->has_policy = known->has_policy || (identity->has_color && identity->endpoint.length);
}

/* An announcement replaces all that was known. A withdrawal has no name, and PCEP need not repeat itself. */
static void
carry_over(identity_t *identity, const identity_t *known, const path_update_t *update)
{
    bool is_pcep = identity->carrier == CARRIER_PCEP;

    if (!identity->name && (is_pcep || update->withdrawn || update->attrs->cut))
        identity->name = known->name;
    if (is_pcep && known->name && !update->attrs->names[NAME_SYMBOLIC].length)
        identity->name = known->name;
    identity->headends = known->headends;
    identity->headend_count = known->headend_count;
    if (!identity->policy_name)
        identity->policy_name = known->policy_name;
    if (!identity->plsp_id)
        identity->plsp_id = known->plsp_id;
    if (is_pcep ? !identity->protocol_origin : update->withdrawn) {
        identity->protocol_origin = known->protocol_origin;
        identity->originator = known->originator;
        identity->distinguisher = known->distinguisher;
    }
    if (!identity->has_policy)
        carry_over_policy(identity, known);
}

void
path_adopt(path_t *path, session_t *session, const message_t *message, path_update_t *update)
{
    identity_t identity = update->stated;

    identity.name = clip_name(message, path_attrs_best_name(message, update->attrs));
    if (message->carrier == CARRIER_PCEP)
        identity.policy_name = clip_name(message, path_attrs_name(message, update->attrs, NAME_POLICY));
    if (update->attrs->route) {
        identity.originator = bgp_originator_of(session, message, update->attrs->route);
        path->copy = bgp_copy_of(session, message, update->attrs->route);
    }
    if (path->identity)
        carry_over(&identity, path->identity, update);
    if (!path->identity || !identity_equal(&identity, path->identity)) {
        identity.name = keep_name(identity.name);
        identity.policy_name = keep_name(identity.policy_name);
        path->identity = wmem_memdup(network_scope(), &identity, sizeof identity);
    }
    if (!path->listed) {
        path->listed = true;
        path->session = session;
        path->next = session->paths;
        session->paths = path;
    }
    path->view = message->view;
    path->stale = path->is_long_stale = path->unconfirmed = path->overtaken = false;
    update->path = path;
    update->identity = path->identity;
}

void
path_note_position(path_t *path, const message_t *message, const path_attrs_t *attrs)
{
    const stream_t *streams = path->session->connection->streams;
    const stream_t *other = &streams[!message->side];

    if (path_is_newer_than(path, message))
        return;
    path->cut = attrs->signal.cut;
    path->positions[message->side] = streams[message->side].end;
    path->positions[!message->side] = position_precedes(other->next, other->seen) ? other->seen : other->next;
}

bool
path_is_newer_than(const path_t *path, const message_t *message)
{
    return message->is_late &&
           position_precedes(path->session->connection->streams[message->side].end, path->positions[message->side]);
}

bool
path_is_certain(const path_t *path)
{
    if (!path->session)
        return true;

    const stream_t *streams = path->session->connection->streams;

    return !path->cut && stream_is_whole_since(&streams[path->side], path->positions[path->side]) &&
           (path->session->carrier == CARRIER_BGP ||
            stream_is_whole_since(&streams[!path->side], path->positions[!path->side]));
}

bool
path_is_pre_policy(const path_t *path)
{
    return path->view == VIEW_PRE_POLICY || (path->view == VIEW_OUT_PRE_POLICY && path->session->shows_out_post_policy);
}
