/* path_state.c
 * What is in effect on a path after one message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/path_state.h"

#include "plugin/base/clock.h"
#include "plugin/base/owner.h"
#include "plugin/decode/config.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/policy.h"

/* How long a test may take to close all its sessions. */
#define SHUTDOWN_SECONDS 30

static path_role_t
role_with(const source_t *source, standing_t standing)
{
    const path_t *preferred = standing == STANDING_STANDBY ? policy_path(source->candidate->policy) : NULL;

    return (path_role_t){ preferred ? preferred->identity : NULL, preferred ? preferred->preference : 0, standing,
                          source_operation(source) };
}

path_role_t
path_role(const path_t *path)
{
    return role_with(path_source(path), path->gone ? STANDING_FORWARDING : path_standing(path));
}

path_role_t
source_role(const source_t *source)
{
    return role_with(source, source->path->gone ? STANDING_FORWARDING : source_standing(source));
}

path_state_t *
path_state_new(origin_t origin, path_t *path)
{
    path_state_t *previous = path ? path->state : NULL;
    path_state_t *state = wmem_new0(network_scope(), path_state_t);

    *state = (path_state_t){
        .path = path,
        .identity = path ? path->identity : NULL,
        .config = previous ? previous->config : &config_none,
        .lists = path ? path->lists : NULL,
        .previous = previous,
        .since = previous ? previous->since : state,
        .role = previous ? previous->role : (path_role_t){ 0 },
        .origin = origin,
        .change = path ? CHANGE_UNCHANGED : CHANGE_NONE,
        .status = previous ? previous->status : STATUS_NOT_CAPTURED,
        .active = previous ? previous->active : 0,
        .certain = previous && path_is_certain(path) ? previous->certain : 0,
    };
    return state;
}

config_view_t
path_state_view(const path_state_t *state, const sid_list_t *list)
{
    if (!state)
        return (config_view_t){ &config_none, 0 };
    if (!list || !list->config)
        return (config_view_t){ state->config, state->active };

    /* The path has one of the two trace options, and a list may have the other. */
    methods_t allowed = state->active | (state->active & METHODS_TRACE ? METHODS_TRACE : 0);

    return (config_view_t){ list->config, list->config->methods & allowed };
}

static bool
differs_from_previous(const path_state_t *state)
{
    const path_state_t *previous = state->previous;

    return !config_equal(path_state_view(previous, NULL), path_state_view(state, NULL)) ||
           (state->active && !sid_lists_have_same_options(previous->lists, state->lists));
}

static change_t
change_of(const path_state_t *state, bool differs)
{
    if (status_is_gone(state->status))
        return CHANGE_WITHDRAWN;
    /* The first that is seen of a path may be the end of what was signalled before the capture began. */
    if (!state->previous && state->status == STATUS_STOPPED)
        return CHANGE_STOPPED;
    if (!differs)
        return CHANGE_UNCHANGED;
    if (!state->active)
        return CHANGE_STOPPED;
    return state->previous && state->previous->active ? CHANGE_MODIFIED : CHANGE_ENABLED;
}

void
path_state_settle(path_state_t *state, const ifit_config_t *config, methods_t active, path_status_t if_off)
{
    if (!config->methods)
        state->config = &config_none;
    else if (!config_equal(config_whole(state->config), config_whole(config)))
        state->config = wmem_memdup(network_scope(), config, sizeof *config);
    state->active = active;
    state->status = active ? STATUS_ACTIVE : if_off;

    bool differs = differs_from_previous(state);

    if (state->path)
        state->change = change_of(state, differs);
    if (differs)
        state->since = state;
}

void
path_state_cut(path_state_t *state)
{
    state->status = STATUS_CUT;
    state->change = CHANGE_NONE;
    state->certain = 0;
}

int64_t
marking_period(config_view_t view)
{
    return view.methods & METHOD(OPTION_EAM)
               ? config_params(view.config, OPTION_EAM)->value[PARAM_PERIOD] * NS_PER_SECOND
               : 0;
}

/* A test often ends by closing its sessions. A headend that goes on signalling has lost the path instead. */
static bool
ended_with_test(const source_t *source)
{
    const path_t *path = source->path;

    return path_ended_with_last_session(path) &&
           source->target->device->heard_at - path->state->origin.time_ns <= SHUTDOWN_SECONDS * NS_PER_SECOND;
}

const path_state_t *
policy_final_state(const policy_t *policy)
{
    const source_t *source = policy->preferred->sources;
    const path_t *path = source->path;

    if (!path->state || source_obstacle(source) != STANDING_FORWARDING || path_is_pre_policy(path))
        return NULL;
    if (path->gone)
        return ended_with_test(source) ? path->state->previous : NULL;
    return path->state;
}
