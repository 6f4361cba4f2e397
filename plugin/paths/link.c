/* link.c
 * Ties a data packet to the path whose signalling asked for its telemetry.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/link.h"

#include "plugin/paths/holders.h"

#define METHODS_IOAM (METHODS_ALL & ~METHOD(OPTION_EAM))

typedef enum {
    HELD_BY_NONE,
    HELD_BY_ONE,
    HELD_BY_SEVERAL
} ownership_t;

static config_view_t
view_of(const verdict_t *verdict, methods_t methods)
{
    return (config_view_t){ verdict->config, verdict->active & methods };
}

/* Takes in one of the paths that the packet may be on. It can be compared only with what they all agree on. */
static void
add_path(link_t *link, const path_t *path, methods_t methods)
{
    const verdict_t *since = path->verdict->since;
    methods_t active = path->verdict->active & methods;

    if (!link->verdict)
        *link = (link_t){ .verdict = path->verdict, .comparable = true, .changed_at = INT64_MIN };
    link->comparable &= active && (path->verdict->certain & active) == active && path_is_certain(path) &&
                        config_equal(view_of(link->verdict, methods), view_of(path->verdict, methods));
    if (since->time > link->changed_at) {
        link->changed_at = since->time;
        link->was_running = since->previous && since->previous->active;
        link->period_before = verdict_period(since->previous);
    }
}

static ownership_t
find_owner(const held_t *held, methods_t methods, link_t *link)
{
    const holding_t *holding = holders_first(held);

    if (!holding)
        return HELD_BY_NONE;
    if (holding_of_next_owner(holding))
        return HELD_BY_SEVERAL;
    for (int n = 0; holding && n < MAX_HOLDINGS_EXAMINED; holding = holding_next_of_owner(holding), n++) {
        add_path(link, holding->path, methods);
        link->comparable &= !holding->doubted;
    }
    link->comparable &= holding == NULL;
    return HELD_BY_ONE;
}

static link_t
link_to_stopped(const held_t *held)
{
    const verdict_t *stop = holders_released_by(held);

    if (!stop || !stop->previous)
        return (link_t){ 0 };
    return (link_t){
        .verdict = stop->previous,
        .stop = stop,
        .comparable = path_is_certain(stop->path),
        .changed_at = stop->time,
        .period_before = verdict_period(stop->previous),
    };
}

static const path_t *
labelled_path(const site_t *site)
{
    const path_t *path = site->visit->labelled_path;

    return path && path->verdict && path->verdict->active ? path : NULL;
}

link_t
link_by_flowmon_id(const site_t *site, uint32_t flowmon_id)
{
    held_t held = { .kind = HELD_FLOWMON_ID, .value = flowmon_id };
    const path_t *labelled = labelled_path(site);
    link_t link = { 0 };
    ownership_t ownership = find_owner(&held, METHOD(OPTION_EAM), &link);

    if (ownership == HELD_BY_NONE)
        link = link_to_stopped(&held);
    if (link.verdict || !labelled)
        return link;
    add_path(&link, labelled, METHOD(OPTION_EAM));
    link.comparable &= config_params(link.verdict->config, OPTION_EAM)->value[PARAM_FLOWMON_ID] == flowmon_id;
    return link;
}

link_t
link_by_ioam(const site_t *site, uint32_t namespace, const uint32_t *flow_id, const ip_address_t *destination)
{
    held_t by_flow = { .kind = HELD_DEX_FLOW, .value = flow_id ? *flow_id : 0, .qualifier = namespace };
    held_t by_flow_alone = { .kind = HELD_DEX_FLOW, .value = by_flow.value, .qualifier = HELD_ANY };
    held_t by_address = { HELD_NAMESPACE, namespace, 0, *destination };
    link_t link = { 0 };

    /* A flow id of 0 is what any sender has that was given none. */
    if (by_flow.value && find_owner(&by_flow, METHODS_IOAM, &link) == HELD_BY_NONE)
        link = link_to_stopped(&by_flow);
    if (!link.verdict && by_flow.value)
        find_owner(&by_flow_alone, METHODS_IOAM, &link);
    if (!link.verdict && labelled_path(site))
        add_path(&link, labelled_path(site), METHODS_IOAM);
    if (!link.verdict && find_owner(&by_address, METHODS_IOAM, &link) == HELD_BY_NONE)
        link = link_to_stopped(&by_address);
    return link;
}
