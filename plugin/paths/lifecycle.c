/* lifecycle.c
 * Puts verdicts into force, and ends paths one by one or with their session.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/lifecycle.h"

#include "plugin/core/journal.h"
#include "plugin/paths/holders.h"

/* The namespace of a path is held for its endpoint and for the last SIDs of this many segment lists. */
#define MAX_LISTS_HELD 8

typedef struct {
    uint32_t moment;
    verdict_t *verdict;
} event_entry_t;

static journal_t *events;

void
lifecycle_register(void)
{
    events = journal_new(sizeof(event_entry_t));
}

static void
hold_namespace(path_t *path, uint32_t namespace, const description_t *description)
{
    held_t held = { HELD_NAMESPACE, namespace, 0, path->identity->endpoint };
    const segment_list_t *list = description->lists;

    if (held.address.length == IPV6_SIZE)
        holdings_add(path, HOLD_TELEMETRY, &held, NULL);
    for (int n = 0; list && n < MAX_LISTS_HELD; list = list->next, n++) {
        held.address = list->last_sid;
        if (held.address.length && !list->reverse)
            holdings_add(path, HOLD_TELEMETRY, &held, NULL);
    }
}

static void
hold_option(path_t *path, option_type_t option, const uint32_t *value, const description_t *description)
{
    if (option == OPTION_EAM) {
        holdings_add(path, HOLD_TELEMETRY, &(held_t){ .kind = HELD_FLOWMON_ID, .value = value[PARAM_FLOWMON_ID] },
                     NULL);
        return;
    }
    hold_namespace(path, value[PARAM_NAMESPACE], description);
    if (option == OPTION_DEX) {
        held_t held = { .kind = HELD_DEX_FLOW, .value = value[PARAM_DEX_FLOW_ID], .qualifier = value[PARAM_NAMESPACE] };

        holdings_add(path, HOLD_TELEMETRY, &held, NULL);
        held.qualifier = HELD_ANY;
        holdings_add(path, HOLD_TELEMETRY, &held, NULL);
    }
}

void
path_enforce(verdict_t *verdict, const description_t *description)
{
    path_t *path = verdict->path;
    holding_t *old = holdings_take(path, HOLD_TELEMETRY);

    path->verdict = verdict;
    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if (verdict->active & METHOD(option))
            hold_option(path, option, config_params(verdict->config, option)->value, description);
    }
    holdings_release(old, verdict);
}

static verdict_t *
pronounce_gone(const site_t *site, path_t *path, path_state_t state)
{
    if (!path->verdict)
        return NULL;

    verdict_t *verdict = verdict_new(site, path, path->identity);

    verdict_settle(verdict, &config_none, 0, state);
    verdict->certain = METHODS_ALL;
    return path->verdict = verdict;
}

verdict_t *
path_end(const site_t *site, path_t *path, path_state_t state)
{
    verdict_t *verdict = pronounce_gone(site, path, state);

    /* Routers may keep forwarding state when only the session is lost, so packets after that prove nothing. */
    for (hold_set_t set = 0; set < HOLD_SETS; set++)
        holdings_release(holdings_take(path, set), state < STATE_CLOSED ? verdict : NULL);
    return verdict;
}

static void
record_event(site_t *site, verdict_t *verdict, bool quiet)
{
    if (!verdict)
        return;
    verdict->quiet = quiet;
    ((event_entry_t *)journal_record(events, site))->verdict = verdict;
}

verdict_t *
session_event_verdict(uint32_t moment, unsigned n)
{
    const event_entry_t *entry = journal_find(events, moment, n);

    return entry ? entry->verdict : NULL;
}

static bool
is_gone(const path_t *path)
{
    return path->verdict && state_is_gone(path->verdict->state);
}

/* Empties the session's list of paths, and returns them oldest first. */
static path_t *
take_paths(session_t *session)
{
    path_t *oldest = NULL;

    while (session->paths) {
        path_t *path = session->paths;

        session->paths = path->next;
        path->next = oldest;
        path->listed = false;
        oldest = path;
    }
    return oldest;
}

static void
end_session(site_t *site, session_t *session, path_state_t state)
{
    for (path_t *path = take_paths(session); path; path = path->next) {
        bool was_active = path->verdict && path->verdict->active;

        /* A path on which IFIT was off keeps the reason, which says more than that its session ended. */
        if (was_active)
            record_event(site, path_end(site, path, state), false);
        for (hold_set_t set = 0; set < HOLD_SETS; set++)
            holdings_release(holdings_take(path, set), NULL);
        if (path->key.carrier == CARRIER_PCEP)
            path_forget(path);
    }
    session->last_request = NULL;
    session->superseded = false;
}

/* The peers have connected anew. The old connection is probably dead, though the capture shows no end of it. */
static void
supersede(site_t *site, session_t *session)
{
    if (session->superseded || session->was_superseded)
        return;
    session->superseded = true;
    for (path_t *path = session->paths; path; path = path->next) {
        holdings_suspend(path);
        if (path->verdict && path->verdict->active)
            record_event(site, pronounce_gone(site, path, STATE_RESTARTED), true);
    }
}

static void
bring_back(site_t *site, session_t *session)
{
    session->superseded = false;
    session->was_superseded = true;
    for (path_t *path = session->paths; path; path = path->next) {
        holdings_resume(path);
        if (is_gone(path) && path->verdict->quiet) {
            path->verdict = wmem_memdup(wmem_file_scope(), path->verdict->previous, sizeof(verdict_t));
            record_event(site, path->verdict, true);
        }
    }
}

session_t *
session_in_use(message_t *message)
{
    session_t *session = session_get(message);

    if (session->superseded)
        bring_back(message->site, session);
    return session;
}

static void
record_offer(session_t *session, const message_t *message)
{
    offer_t *offers = wmem_alloc0_array(wmem_file_scope(), offer_t, SIDES);

    offers[message->side] = message->offer;
    if (session->opened[!message->side])
        offers[!message->side] = session->offers[!message->side];
    session->offers = offers;
}

static void
follow_open(message_t *message)
{
    session_t *session = session_get(message);
    unsigned side = message->side;

    if (session_is_repeat(session, message))
        return;
    /* PCEP peers may send a second OPEN while they negotiate, before any path. BMP may repeat Peer Up. */
    if (session->paths && !message->site->resent && !session->key.peer.type) {
        end_session(message->site, session, STATE_RESTARTED);
        session->opened[!side] = false;
    }
    session->opened[side] = true;
    record_offer(session, message);
    if (!session->opened[!side] && !session->key.peer.type)
        return;

    session_t *older = session_take_over(session, message->carrier);

    if (older)
        supersede(message->site, older);
}

static void
follow_close(message_t *message, session_t *session)
{
    bool with_peers = session == session->connection;

    for (; session; session = with_peers ? session->next_peer : NULL) {
        end_session(message->site, session, STATE_CLOSED);
        memset(session->opened, 0, sizeof session->opened);
    }
}

void
session_follow_event(message_t *message)
{
    if (message->kind == MESSAGE_OPEN) {
        follow_open(message);
        return;
    }

    session_t *session = session_find(message);

    if (session && message->kind == MESSAGE_GAP)
        session->connection->gaps++;
    else if (session)
        follow_close(message, session);
}
