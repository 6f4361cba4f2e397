/* path.c
 * Candidate paths and LSPs, and their verdicts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/path.h"

#include "plugin/core/text.h"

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
carry_over(identity_t *identity, const identity_t *known, const mention_t *mention)
{
    bool is_pcep = identity->carrier == CARRIER_PCEP;

    if (!identity->name && (is_pcep || mention->withdrawn || mention->description->cut))
        identity->name = known->name;
    if (is_pcep && known->name && !mention->description->names[NAME_SYMBOLIC].length)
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
path_adopt(path_t *path, const message_t *message, mention_t *mention)
{
    identity_t identity = mention->stated;

    identity.name = description_best_name(message, mention->description);
    if (identity.name)
        identity.name = text_clip(message->site->visit->pinfo->pool, identity.name, MAX_NAME_LENGTH);
    if (path->identity)
        carry_over(&identity, path->identity, mention);
    if (!path->identity || !identity_equal(&identity, path->identity)) {
        identity.name = identity.name ? wmem_strdup(wmem_file_scope(), identity.name) : NULL;
        path->identity = wmem_memdup(wmem_file_scope(), &identity, sizeof identity);
    }
    list_in_session(path);
    mention->path = path;
    mention->identity = path->identity;
}

bool
path_is_certain(const path_t *path)
{
    return path->gaps == path->key.session->connection->gaps;
}

verdict_t *
verdict_new(const site_t *site, path_t *path, const identity_t *identity)
{
    verdict_t *previous = path ? path->verdict : NULL;
    verdict_t *verdict = wmem_new(wmem_file_scope(), verdict_t);

    *verdict = (verdict_t){
        .path = path,
        .identity = identity,
        .config = previous ? previous->config : &config_none,
        .previous = previous,
        .since = previous ? previous->since : verdict,
        .time = frame_time(site->visit->pinfo),
        .frame = site->visit->pinfo->num,
        .change = path ? CHANGE_UNCHANGED : CHANGE_NONE,
        .state = previous ? previous->state : STATE_NOT_CAPTURED,
        .active = previous ? previous->active : 0,
        .certain = previous && path_is_certain(path) ? previous->certain : 0,
    };
    return verdict;
}

config_view_t
verdict_view(const verdict_t *verdict)
{
    return verdict ? (config_view_t){ verdict->config, verdict->active } : (config_view_t){ &config_none, 0 };
}

static change_t
change_of(const verdict_t *verdict)
{
    config_view_t before = verdict_view(verdict->previous);

    if (state_is_gone(verdict->state))
        return CHANGE_WITHDRAWN;
    /* The first that is seen of a path may be the end of what was signalled before the capture began. */
    if (!verdict->previous && verdict->state == STATE_STOPPED)
        return CHANGE_STOPPED;
    if (config_equal(before, verdict_view(verdict)))
        return CHANGE_UNCHANGED;
    if (!verdict->active)
        return CHANGE_STOPPED;
    return before.methods ? CHANGE_MODIFIED : CHANGE_ENABLED;
}

void
verdict_settle(verdict_t *verdict, const ifit_config_t *config, methods_t active, path_state_t if_off)
{
    config_view_t kept = { verdict->config, verdict->config->methods };

    if (!config->methods)
        verdict->config = &config_none;
    else if (!config_equal(kept, (config_view_t){ config, config->methods }))
        verdict->config = wmem_memdup(wmem_file_scope(), config, sizeof *config);
    verdict->active = active;
    verdict->state = (uint8_t)(active ? STATE_ACTIVE : if_off);
    if (verdict->path)
        verdict->change = (uint8_t)change_of(verdict);
    if (!config_equal(verdict_view(verdict->previous), verdict_view(verdict)))
        verdict->since = verdict;
}

int64_t
verdict_period(const verdict_t *verdict)
{
    if (!verdict || !(verdict->active & METHOD(OPTION_EAM)))
        return 0;
    return config_params(verdict->config, OPTION_EAM)->value[PARAM_PERIOD] * NS_PER_SECOND;
}
