/* path.c
 * Candidate paths and LSPs, and their states.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/policies/path.h"

#include "plugin/base/clock.h"
#include "plugin/base/map.h"
#include "plugin/base/text.h"

/* The longest name that is kept. Without a limit, each NLRI of an UPDATE could keep a copy of most of it. */
#define MAX_NAME_LENGTH 255

DEFINE_MAP_KEY(path_key, path_key_t)

static GHashTable *paths;

void
paths_register(void)
{
    paths = capture_map_new(path_key_hash, path_key_equal);
}

path_key_t
path_key_of(session_t *session, const message_t *message, const identity_t *identity)
{
    if (message->carrier == CARRIER_PCEP)
        return (path_key_t){ .session = session, .number = identity->plsp_id, .carrier = CARRIER_PCEP };
    return (path_key_t){
        .session = session,
        .source = message->view | message->side,
        .number = identity->distinguisher,
        .path_id = identity->path_id,
        .color = identity->color,
        .endpoint = identity->endpoint,
        .carrier = CARRIER_BGP,
    };
}

path_t *
path_find(const path_key_t *key)
{
    return g_hash_table_lookup(paths, key);
}

path_t *
path_new(const path_key_t *key, unsigned side)
{
    path_t *path = wmem_new0(wmem_file_scope(), path_t);

    path->key = *key;
    path->side = (uint8_t)side;
    return path;
}

void
path_publish(path_t *path)
{
    g_hash_table_insert(paths, &path->key, path);
}

void
path_forget(path_t *path)
{
    if (path_find(&path->key) == path)
        g_hash_table_remove(paths, &path->key);
}

static bool
identity_equal(const identity_t *a, const identity_t *b)
{
    return a->has_policy == b->has_policy && a->color == b->color && ip_address_equal(&a->endpoint, &b->endpoint) &&
           a->plsp_id == b->plsp_id && g_strcmp0(a->name, b->name) == 0;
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
    if (!identity->plsp_id)
        identity->plsp_id = known->plsp_id;
    if (!identity->has_policy && (known->has_policy || !identity->endpoint.length)) {
        identity->has_policy = known->has_policy;
        identity->color = known->color;
        identity->endpoint = known->endpoint;
    }
}

static void
list_in_session(path_t *path)
{
    session_t *session = path->key.session;

    if (path->listed)
        return;
    path->listed = true;
    path->next = session->paths;
    session->paths = path;
}

void
path_adopt(path_t *path, const message_t *message, path_update_t *update)
{
    identity_t identity = update->stated;

    identity.name = path_attrs_best_name(message, update->attrs);
    if (identity.name)
        identity.name = text_clip(message->pdu->frame->pinfo->pool, identity.name, MAX_NAME_LENGTH);
    if (path->identity)
        carry_over(&identity, path->identity, update);
    if (!path->identity || !identity_equal(&identity, path->identity)) {
        identity.name = identity.name ? wmem_strdup(wmem_file_scope(), identity.name) : NULL;
        path->identity = wmem_memdup(wmem_file_scope(), &identity, sizeof identity);
    }
    list_in_session(path);
    update->path = path;
    update->identity = path->identity;
}

bool
path_is_certain(const path_t *path)
{
    return path->gaps == path->key.session->connection->gaps;
}

path_state_t *
path_state_new(const pdu_t *pdu, path_t *path, const identity_t *identity)
{
    path_state_t *previous = path ? path->state : NULL;
    path_state_t *state = wmem_new(wmem_file_scope(), path_state_t);

    *state = (path_state_t){
        .path = path,
        .identity = identity,
        .config = previous ? previous->config : &config_none,
        .previous = previous,
        .since = previous ? previous->since : state,
        .time = frame_time(pdu->frame->pinfo),
        .frame = pdu->frame->pinfo->num,
        .change = path ? CHANGE_UNCHANGED : CHANGE_NONE,
        .status = previous ? previous->status : STATUS_NOT_CAPTURED,
        .active = previous ? previous->active : 0,
        .certain = previous && path_is_certain(path) ? previous->certain : 0,
    };
    return state;
}

config_view_t
path_state_view(const path_state_t *state)
{
    return state ? (config_view_t){ state->config, state->active } : (config_view_t){ &config_none, 0 };
}

static change_t
change_of(const path_state_t *state)
{
    config_view_t before = path_state_view(state->previous);

    if (status_is_gone(state->status))
        return CHANGE_WITHDRAWN;
    /* The first that is seen of a path may be the end of what was signalled before the capture began. */
    if (!state->previous && state->status == STATUS_STOPPED)
        return CHANGE_STOPPED;
    if (config_equal(before, path_state_view(state)))
        return CHANGE_UNCHANGED;
    if (!state->active)
        return CHANGE_STOPPED;
    return before.methods ? CHANGE_MODIFIED : CHANGE_ENABLED;
}

void
path_state_settle(path_state_t *state, const ifit_config_t *config, methods_t active, path_status_t if_off)
{
    config_view_t kept = { state->config, state->config->methods };

    if (!config->methods)
        state->config = &config_none;
    else if (!config_equal(kept, (config_view_t){ config, config->methods }))
        state->config = wmem_memdup(wmem_file_scope(), config, sizeof *config);
    state->active = active;
    state->status = (uint8_t)(active ? STATUS_ACTIVE : if_off);
    if (state->path)
        state->change = (uint8_t)change_of(state);
    if (!config_equal(path_state_view(state->previous), path_state_view(state)))
        state->since = state;
}

int64_t
path_state_period(const path_state_t *state)
{
    if (!state || !(state->active & METHOD(OPTION_EAM)))
        return 0;
    return config_params(state->config, OPTION_EAM)->value[PARAM_PERIOD] * NS_PER_SECOND;
}
