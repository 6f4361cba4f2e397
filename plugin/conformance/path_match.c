/* path_match.c
 * Ties a data packet to the path whose signalling asked for its telemetry.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/path_match.h"

#include "plugin/base/address.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/config.h"
#include "plugin/decode/ioam.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/conformance/route.h"

/* The paths that a packet may be on. */
typedef struct {
    const index_entry_t *entries[MAX_ENTRIES_EXAMINED + 1];
    unsigned count;
} choices_t;

typedef bool (*entry_test_t)(const index_entry_t *entry, const void *data);

/* A policy may have more candidates than are examined, and the one that forwards must be among the choices. */
static void
gather(choices_t *choices, const index_entry_t *first)
{
    choices->count = 0;
    FOR_EACH_ENTRY (entry, first)
        choices->entries[choices->count++] = entry;
    if (choices->count < MAX_ENTRIES_EXAMINED)
        return;
    choices->entries[choices->count] = path_index_entry_of(policy_path(path_policy(first->path)), first->key);
    choices->count += choices->entries[choices->count] != NULL;
}

/* Keeps the choices that pass, and returns whether any does. If none does, all are kept. */
static bool
narrow(choices_t *choices, entry_test_t test, const void *data)
{
    unsigned kept = 0;

    for (unsigned i = 0; i < choices->count; i++) {
        if (test(choices->entries[i], data))
            choices->entries[kept++] = choices->entries[i];
    }
    if (kept)
        choices->count = kept;
    return kept > 0;
}

static bool
are_one_policy(const choices_t *choices)
{
    for (unsigned i = 1; i < choices->count; i++) {
        if (!paths_share_policy(choices->entries[0]->path, choices->entries[i]->path))
            return false;
    }
    return choices->count > 0;
}

static bool
is_same_list(const index_entry_t *a, const index_entry_t *b)
{
    return !a->list || !b->list || a->list->id == b->list->id;
}

static bool
is_on_route(const index_entry_t *entry, const void *route)
{
    FOR_EACH_ENTRY (other, (const index_entry_t *)route) {
        if (paths_share_candidate(entry->path, other->path) && is_same_list(entry, other))
            return true;
    }
    return false;
}

/* Another candidate of the route's policy, whose segments are not known to differ. */
static bool
is_beside_route(const index_entry_t *entry, const void *route)
{
    FOR_EACH_ENTRY (other, (const index_entry_t *)route) {
        if (paths_share_policy(entry->path, other->path) && !paths_share_candidate(entry->path, other->path))
            return true;
    }
    return false;
}

static bool
goes_to_endpoint(const index_entry_t *entry, const void *destination)
{
    return ((const ip_address_t *)destination)->length &&
           ip_address_equal(&entry->path->identity->endpoint, destination);
}

static bool
comes_from_headend(const index_entry_t *entry, const void *source)
{
    return ((const ip_address_t *)source)->length && device_find(source) == entry->path->sources->target->device;
}

static signalled_t
signalled_by(const index_entry_t *entry)
{
    return (signalled_t){ entry->path->state, path_state_view(entry->path->state, entry->list) };
}

static bool
has_namespace(const index_entry_t *entry, const void *data)
{
    config_view_t view = signalled_by(entry).view;

    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if ((view.methods & METHODS_IOAM & METHOD(option)) &&
            config_params(view.config, option)->value[PARAM_NAMESPACE] == *(const uint32_t *)data)
            return true;
    }
    return false;
}

static bool
has_methods(const index_entry_t *entry, const void *methods)
{
    return signalled_by(entry).view.methods & *(const methods_t *)methods;
}

static bool
is_believed(const path_t *path)
{
    return candidate_path(path->sources->candidate) == path;
}

static const index_entry_t *
best_of(const choices_t *choices)
{
    const index_entry_t *best = choices->entries[0];

    for (unsigned i = 1; i < choices->count; i++) {
        const path_t *path = choices->entries[i]->path;

        if (paths_share_candidate(path, best->path) ? is_believed(path) && path != best->path
                                                    : path_outranks(path, best->path))
            best = choices->entries[i];
    }
    return best;
}

static config_view_t
restricted(config_view_t view, methods_t methods)
{
    return (config_view_t){ view.config, view.methods & methods };
}

/* Whether packets can be held to the path: it may forward, nothing may have been missed, and the closest
 * evidence says the same. */
static bool
is_beyond_doubt(const path_t *path, methods_t methods)
{
    const candidate_t *candidate = path_source(path)->candidate;
    const path_t *believed = candidate_path(candidate);
    config_view_t view = restricted(path_state_view(path->state, NULL), methods);

    if (!path_may_forward(path) || !path_is_certain(path) || (path->state->certain & view.methods) != view.methods)
        return false;
    return believed && !candidate->question &&
           config_equal(view, restricted(path_state_view(believed->state, NULL), methods));
}

static void
note_change(path_match_t *match, const path_t *path)
{
    const path_state_t *since = path->state->since;

    match->changed_at = since->origin.time_ns;
    match->was_running = since->previous && since->previous->active;
    match->period_before = marking_period(path_state_view(since->previous, NULL));
    if (path->took_over_at >= match->changed_at) {
        match->changed_at = path->took_over_at;
        match->was_running = true;
        match->period_before = MAX(match->period_before, marking_period(match->to.view));
    }
}

/* The choices must be of one policy. */
static void
match_to_best(path_match_t *match, const choices_t *choices, methods_t methods)
{
    const index_entry_t *best = best_of(choices);

    match->to = signalled_by(best);
    if (!match->to.state)
        return;
    match->comparable = (match->to.view.methods & methods) && is_beyond_doubt(best->path, methods);
    note_change(match, best->path);
    for (unsigned i = 0; i < choices->count; i++) {
        const index_entry_t *entry = choices->entries[i];
        signalled_t other = signalled_by(entry);
        bool is_copy = entry->path != best->path && paths_share_candidate(entry->path, best->path);

        if (is_copy || config_equal(restricted(other.view, methods), restricted(match->to.view, methods)))
            continue;
        if (match->alternative_count < MAX_ALTERNATIVES)
            match->alternatives[match->alternative_count++] = other;
        else
            match->comparable = false;
    }
}

static void
match_to_stopped(path_match_t *match, const path_state_t *stop)
{
    if (!stop || !stop->previous)
        return;
    match->to = (signalled_t){ stop->previous, path_state_view(stop->previous, NULL) };
    match->stop = stop;
    match->comparable =
        path_is_certain(stop->path) && !stop->path->stale && stop->previous->role.standing != STANDING_PRE_POLICY;
    match->changed_at = stop->origin.time_ns;
    match->period_before = marking_period(match->to.view);
}

void
match_by_route(path_match_t *match, const pdu_t *pdu, methods_t methods)
{
    choices_t choices;

    *match = (path_match_t){ 0 };
    gather(&choices, packet_route(pdu->frame));
    if (!pdu->frame->packet.route_is_firm || !are_one_policy(&choices))
        return;
    match_to_best(match, &choices, methods);
    match->follows = true;
    for (unsigned i = 0; i < match->alternative_count; i++)
        match->comparable &= (match->alternatives[i].view.methods & methods) != 0;
}

/* A packet on a path that marks, whose one mark is not that path's, is no other path's packet. */
static bool
is_mismarked(path_match_t *match, const pdu_t *pdu, const mark_origin_t *mark, bool is_unclaimed)
{
    match_by_route(match, pdu, METHOD(OPTION_EAM));
    match->comparable = match->follows = false;
    if (is_unclaimed ? match->to.view.methods : mark->is_only && (match->to.view.methods & METHOD(OPTION_EAM)))
        return true;
    *match = (path_match_t){ 0 };
    return false;
}

void
match_by_mark(path_match_t *match, const pdu_t *pdu, const mark_origin_t *mark)
{
    index_key_t key = index_key(KEY_FLOWMON_ID, mark->flowmon_id, 0);
    const index_entry_t *route = packet_route(pdu->frame);
    choices_t choices;

    *match = (path_match_t){ 0 };
    gather(&choices, path_index_first(key));

    bool fits_route = route && (narrow(&choices, is_on_route, route) || narrow(&choices, is_beside_route, route));

    pdu->frame->packet.mark_fits |= fits_route;
    if (route && !fits_route && is_mismarked(match, pdu, mark, !choices.count && !path_index_released_by(key)))
        return;
    match->follows = narrow(&choices, goes_to_endpoint, mark->destination) || fits_route;
    match->follows |= narrow(&choices, comes_from_headend, mark->source);
    if (choices.count == 0)
        match_to_stopped(match, path_index_released_by(key));
    else if (are_one_policy(&choices))
        match_to_best(match, &choices, METHOD(OPTION_EAM));
    /* In MPLS nothing tells apart the packets of two headends that one update gave the same Flow-ID. */
    if (match->to.state && !match->stop && match->to.state->path->sources->next_of_path && !mark->source->length)
        match->comparable = false;
}

/* Returns whether any path has the value. */
static bool
match_by_key(path_match_t *match, index_key_t key, const index_entry_t *route)
{
    choices_t choices;

    gather(&choices, path_index_first(key));
    if (route)
        narrow(&choices, is_on_route, route);
    if (are_one_policy(&choices))
        match_to_best(match, &choices, METHODS_IOAM);
    return choices.count > 0;
}

/* Returns whether the route settles whose packet it is, even if that is a path without IOAM. */
static bool
match_ioam_by_route(path_match_t *match, const pdu_t *pdu, uint32_t namespace)
{
    static const methods_t ioam = METHODS_IOAM;
    bool is_firm = pdu->frame->packet.route_is_firm;
    choices_t choices;

    gather(&choices, packet_route(pdu->frame));
    if (!narrow(&choices, has_namespace, &namespace) && !(is_firm && narrow(&choices, has_methods, &ioam))) {
        const path_state_t *state = choices.count && are_one_policy(&choices) ? best_of(&choices)->path->state : NULL;
        const path_state_t *stop = state ? state->since : choices.count ? NULL : packet_route_released_by(pdu->frame);

        if (stop && stop->previous && (stop->previous->active & METHODS_IOAM) && (is_firm || !state))
            match_to_stopped(match, stop);
        else if (state && state->active && is_firm)
            match->to = signalled_by(best_of(&choices));
        return is_firm || match->stop;
    }
    if (are_one_policy(&choices))
        match_to_best(match, &choices, METHODS_IOAM);
    return true;
}

void
match_by_ioam(path_match_t *match, const pdu_t *pdu, const ioam_t *ioam)
{
    uint32_t namespace = ioam->params.value[PARAM_NAMESPACE];
    uint32_t flow_id = ioam->has_flow_id ? ioam->params.value[PARAM_DEX_FLOW_ID] : 0;
    index_key_t by_flow = index_key(KEY_DEX_FLOW, flow_id, namespace);
    index_key_t by_address = index_key_at(KEY_NAMESPACE, namespace, &ioam->destination);
    const index_entry_t *route = packet_route(pdu->frame);

    *match = (path_match_t){ 0 };
    /* A flow id of 0 is what any sender has that was given none. */
    if (flow_id && !match_by_key(match, by_flow, route))
        match_to_stopped(match, path_index_released_by(by_flow));
    if (flow_id && !match->to.state)
        match_by_key(match, index_key(KEY_DEX_FLOW, flow_id, KEY_ANY), route);
    if (match->to.state && !match->stop && !pdu->frame->packet.identified)
        pdu->frame->packet.identified = match->to.state->path;
    if (!match->to.state && !match_ioam_by_route(match, pdu, namespace) && !match_by_key(match, by_address, NULL))
        match_to_stopped(match, path_index_released_by(by_address));
}
