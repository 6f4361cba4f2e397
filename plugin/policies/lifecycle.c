/* lifecycle.c
 * Puts states into force, and ends paths one by one or with their session.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/policies/lifecycle.h"

#include "plugin/base/journal.h"
#include "plugin/policies/path_index.h"

/* The namespace of a path is held for its endpoint and for the last SIDs of this many segment lists. */
#define MAX_LISTS_HELD 8

typedef struct {
    uint32_t pdu_number;
    path_state_t *state;
} event_entry_t;

static journal_t *events;

void
lifecycle_register(void)
{
    events = journal_new(sizeof(event_entry_t));
}

static void
hold_namespace(path_t *path, uint32_t namespace, const path_attrs_t *attrs)
{
    index_key_t held = { KEY_NAMESPACE, namespace, 0, path->identity->endpoint };
    const segment_list_t *list = attrs->lists;

    if (held.address.length == IPV6_SIZE)
        index_entries_add(path, HOLD_TELEMETRY, &held, NULL);
    for (int n = 0; list && n < MAX_LISTS_HELD; list = list->next, n++) {
        held.address = list->last_sid;
        if (held.address.length && !list->reverse)
            index_entries_add(path, HOLD_TELEMETRY, &held, NULL);
    }
}

static void
hold_option(path_t *path, option_type_t option, const uint32_t *value, const path_attrs_t *attrs)
{
    if (option == OPTION_EAM) {
        index_entries_add(path, HOLD_TELEMETRY,
                          &(index_key_t){ .kind = KEY_FLOWMON_ID, .value = value[PARAM_FLOWMON_ID] }, NULL);
        return;
    }
    hold_namespace(path, value[PARAM_NAMESPACE], attrs);
    if (option == OPTION_DEX) {
        index_key_t held = { .kind = KEY_DEX_FLOW,
                             .value = value[PARAM_DEX_FLOW_ID],
                             .qualifier = value[PARAM_NAMESPACE] };

        index_entries_add(path, HOLD_TELEMETRY, &held, NULL);
        held.qualifier = KEY_ANY;
        index_entries_add(path, HOLD_TELEMETRY, &held, NULL);
    }
}

void
path_enforce(path_state_t *state, const path_attrs_t *attrs)
{
    path_t *path = state->path;
    index_entry_t *old = index_entries_take(path, HOLD_TELEMETRY);

    path->state = state;
    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if (state->active & METHOD(option))
            hold_option(path, option, config_params(state->config, option)->value, attrs);
    }
    index_entries_release(old, state);
}

static path_state_t *
pronounce_gone(const pdu_t *pdu, path_t *path, path_status_t status)
{
    if (!path->state)
        return NULL;

    path_state_t *state = path_state_new(pdu, path, path->identity);

    path_state_settle(state, &config_none, 0, status);
    state->certain = METHODS_ALL;
    return path->state = state;
}

path_state_t *
path_end(const pdu_t *pdu, path_t *path, path_status_t status)
{
    path_state_t *state = pronounce_gone(pdu, path, status);

    /* Routers may keep forwarding state when only the session is lost, so packets after that prove nothing. */
    for (hold_set_t set = 0; set < HOLD_SETS; set++)
        index_entries_release(index_entries_take(path, set), status < STATUS_CLOSED ? state : NULL);
    return state;
}

static void
record_event(pdu_t *pdu, path_state_t *state, bool quiet)
{
    if (!state)
        return;
    state->quiet = quiet;
    ((event_entry_t *)journal_record(events, pdu))->state = state;
}

path_state_t *
session_event_state(uint32_t pdu_number, unsigned n)
{
    const event_entry_t *entry = journal_find(events, pdu_number, n);

    return entry ? entry->state : NULL;
}

static bool
is_gone(const path_t *path)
{
    return path->state && status_is_gone(path->state->status);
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
end_session(pdu_t *pdu, session_t *session, path_status_t status)
{
    for (path_t *path = take_paths(session); path; path = path->next) {
        bool was_active = path->state && path->state->active;

        /* A path on which IFIT was off keeps the reason, which says more than that its session ended. */
        if (was_active)
            record_event(pdu, path_end(pdu, path, status), false);
        for (hold_set_t set = 0; set < HOLD_SETS; set++)
            index_entries_release(index_entries_take(path, set), NULL);
        if (path->key.carrier == CARRIER_PCEP)
            path_forget(path);
    }
    session->last_request = NULL;
    session->superseded = false;
}

/* The peers have connected anew. The old connection is probably dead, though the capture shows no end of it. */
static void
supersede(pdu_t *pdu, session_t *session)
{
    if (session->superseded || session->was_superseded)
        return;
    session->superseded = true;
    for (path_t *path = session->paths; path; path = path->next) {
        index_entries_suspend(path);
        if (path->state && path->state->active)
            record_event(pdu, pronounce_gone(pdu, path, STATUS_RESTARTED), true);
    }
}

static void
bring_back(pdu_t *pdu, session_t *session)
{
    session->superseded = false;
    session->was_superseded = true;
    for (path_t *path = session->paths; path; path = path->next) {
        index_entries_resume(path);
        if (is_gone(path) && path->state->quiet) {
            path->state = wmem_memdup(wmem_file_scope(), path->state->previous, sizeof(path_state_t));
            record_event(pdu, path->state, true);
        }
    }
}

session_t *
session_in_use(message_t *message)
{
    session_t *session = session_get(message);

    if (session->superseded)
        bring_back(message->pdu, session);
    return session;
}

static void
record_open(session_t *session, const message_t *message)
{
    pcep_open_t *opens = wmem_alloc0_array(wmem_file_scope(), pcep_open_t, SIDES);

    opens[message->side] = message->open;
    if (session->opened[!message->side])
        opens[!message->side] = session->opens[!message->side];
    session->opens = opens;
}

static void
follow_open(message_t *message)
{
    session_t *session = session_get(message);
    unsigned side = message->side;

    if (session_is_repeat(session, message))
        return;
    /* PCEP peers may send a second OPEN while they negotiate, before any path. BMP may repeat Peer Up. */
    if (session->paths && !message->pdu->resent && !session->key.peer.type) {
        end_session(message->pdu, session, STATUS_RESTARTED);
        session->opened[!side] = false;
    }
    session->opened[side] = true;
    record_open(session, message);
    if (!session->opened[!side] && !session->key.peer.type)
        return;

    session_t *older = session_take_over(session, message->carrier);

    if (older)
        supersede(message->pdu, older);
}

static void
follow_close(message_t *message, session_t *session)
{
    bool with_peers = session == session->connection;

    for (; session; session = with_peers ? session->next_peer : NULL) {
        end_session(message->pdu, session, STATUS_CLOSED);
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
