/* link.c
 * Ties a data packet to the path whose signalling asked for its telemetry.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/policies/link.h"

#include "plugin/policies/path_index.h"

#define METHODS_IOAM (METHODS_ALL & ~METHOD(OPTION_EAM))

typedef enum {
    HELD_BY_NONE,
    HELD_BY_ONE,
    HELD_BY_SEVERAL
} ownership_t;

static config_view_t
view_of(const path_state_t *state, methods_t methods)
{
    return (config_view_t){ state->config, state->active & methods };
}

/* Takes in one of the paths that the packet may be on. It can be compared only with what they all agree on. */
static void
add_path(link_t *link, const path_t *path, methods_t methods)
{
    const path_state_t *since = path->state->since;
    methods_t active = path->state->active & methods;

    if (!link->state)
        *link = (link_t){ .state = path->state, .comparable = true, .changed_at = INT64_MIN };
    link->comparable &= active && (path->state->certain & active) == active && path_is_certain(path) &&
                        config_equal(view_of(link->state, methods), view_of(path->state, methods));
    if (since->time > link->changed_at) {
        link->changed_at = since->time;
        link->was_running = since->previous && since->previous->active;
        link->period_before = path_state_period(since->previous);
    }
}

static ownership_t
find_owner(const index_key_t *held, methods_t methods, link_t *link)
{
    const index_entry_t *entry = path_index_first(held);

    if (!entry)
        return HELD_BY_NONE;
    if (index_entry_of_next_owner(entry))
        return HELD_BY_SEVERAL;
    for (int n = 0; entry && n < MAX_ENTRIES_EXAMINED; entry = index_entry_next_of_owner(entry), n++) {
        add_path(link, entry->path, methods);
        link->comparable &= !entry->doubted;
    }
    link->comparable &= entry == NULL;
    return HELD_BY_ONE;
}

static link_t
link_to_stopped(const index_key_t *held)
{
    const path_state_t *stop = path_index_released_by(held);

    if (!stop || !stop->previous)
        return (link_t){ 0 };
    return (link_t){
        .state = stop->previous,
        .stop = stop,
        .comparable = path_is_certain(stop->path),
        .changed_at = stop->time,
        .period_before = path_state_period(stop->previous),
    };
}

static const path_t *
labelled_path(const pdu_t *pdu)
{
    const path_t *path = pdu->frame->labelled_path;

    return path && path->state && path->state->active ? path : NULL;
}

link_t
link_by_flowmon_id(const pdu_t *pdu, uint32_t flowmon_id)
{
    index_key_t held = { .kind = KEY_FLOWMON_ID, .value = flowmon_id };
    const path_t *labelled = labelled_path(pdu);
    link_t link = { 0 };
    ownership_t ownership = find_owner(&held, METHOD(OPTION_EAM), &link);

    if (ownership == HELD_BY_NONE)
        link = link_to_stopped(&held);
    if (link.state || !labelled)
        return link;
    add_path(&link, labelled, METHOD(OPTION_EAM));
    link.comparable &= config_params(link.state->config, OPTION_EAM)->value[PARAM_FLOWMON_ID] == flowmon_id;
    return link;
}

link_t
link_by_ioam(const pdu_t *pdu, uint32_t namespace, const uint32_t *flow_id, const ip_address_t *destination)
{
    index_key_t by_flow = { .kind = KEY_DEX_FLOW, .value = flow_id ? *flow_id : 0, .qualifier = namespace };
    index_key_t by_flow_alone = { .kind = KEY_DEX_FLOW, .value = by_flow.value, .qualifier = KEY_ANY };
    index_key_t by_address = { KEY_NAMESPACE, namespace, 0, *destination };
    link_t link = { 0 };

    /* A flow id of 0 is what any sender has that was given none. */
    if (by_flow.value && find_owner(&by_flow, METHODS_IOAM, &link) == HELD_BY_NONE)
        link = link_to_stopped(&by_flow);
    if (!link.state && by_flow.value)
        find_owner(&by_flow_alone, METHODS_IOAM, &link);
    if (!link.state && labelled_path(pdu))
        add_path(&link, labelled_path(pdu), METHODS_IOAM);
    if (!link.state && find_owner(&by_address, METHODS_IOAM, &link) == HELD_BY_NONE)
        link = link_to_stopped(&by_address);
    return link;
}
