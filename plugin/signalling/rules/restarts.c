/* restarts.c
 * What becomes of paths when their session opens, ends, restarts or is refreshed.
 *
 * A lost session is no withdrawal with BGP graceful restart (RFC 4724), in PCEP (RFC 8231 section 5.6), or for a BMP
 * feed. Its paths go stale, and the next session between the same addresses takes them over.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/restarts.h"

#include "plugin/base/address.h"
#include "plugin/base/clock.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/session.h"

#define NOT_KEPT (-1)

typedef enum {
    ENDING_LOST,     /* the connection has gone */
    ENDING_NOTIFIED, /* a NOTIFICATION that is not graceful, or BMP's Peer Down */
    ENDING_REOPENED  /* a new OPEN */
} ending_t;

/* The sessions of one PCC that have left stale paths. */
typedef struct {
    ip_address_t pcc;
    session_t *first;
} lost_sessions_t;

DEFINE_MAP_KEY(pcc_key_type, ip_address_t);

typedef struct {
    map_t *lost_sessions;
    wmem_queue_t *restarting; /* BGP sessions whose restart time is running */
    int64_t next_deadline;    /* of those; INT64_MAX for none */
} restarts_t;

static void
init_restarts(restarts_t *state, wmem_allocator_t *scope)
{
    *state = (restarts_t){ map_new(scope, &pcc_key_type), wmem_queue_new(scope), INT64_MAX };
}

DEFINE_STATE(restarts, restarts_t, OWNER_NETWORK, init_restarts)

static void
start_timer(session_t *session)
{
    restarts()->next_deadline = MIN(restarts()->next_deadline, session->restart_deadline);
    wmem_queue_push(restarts()->restarting, session);
}

/* A session lists its paths newest first, and they are shown oldest first. The caller frees the array. */
static GPtrArray *
paths_in_order(const session_t *session)
{
    GPtrArray *paths = g_ptr_array_new();

    for (path_t *path = session->paths; path; path = path->next)
        g_ptr_array_add(paths, path);
    for (unsigned low = 0, high = paths->len; low + 1 < high; low++, high--) {
        void *swapped = paths->pdata[low];

        paths->pdata[low] = paths->pdata[high - 1];
        paths->pdata[high - 1] = swapped;
    }
    return paths;
}

static void
unlist_gone_paths(session_t *session)
{
    for (path_t **link = &session->paths; *link;) {
        path_t *path = *link;

        path->listed = !path->gone;
        if (path->listed) {
            link = &path->next;
            continue;
        }
        *link = path->next;
        if (session->carrier == CARRIER_PCEP)
            path_forget(path);
    }
}

/* How long the receiver keeps a family's routes from SIDE once the session is lost; NOT_KEPT if it does not.
 * The sender names the families, and the receiver must know the capability too (RFC 4724 section 4.2).
 * The long-lived time follows the restart time (RFC 9494 section 4.2). */
static int64_t
retention_time(const session_t *session, unsigned side, uint8_t family)
{
    const session_open_t *sender = &session->opens[side];
    const session_open_t *receiver = &session->opens[!side];
    bool is_unseen = !open_was_captured(receiver);
    bool restarts = sender->restart_families & family;
    int64_t long_lived =
        receiver->keeps_routes_long || is_unseen ? sender->long_lived_seconds[family_index(family)] : 0;

    if (!sender->restarts_gracefully || !(receiver->restarts_gracefully || is_unseen) || (!restarts && !long_lived))
        return NOT_KEPT;
    return ((restarts ? sender->restart_seconds : 0) + long_lived) * NS_PER_SECOND;
}

/* RFC 8538 section 4. One OPEN must do if the capture lacks the other. */
static bool
notifies_gracefully(const session_t *session)
{
    const session_open_t *opens = session->opens;

    return (opens[0].notifies_gracefully || opens[1].notifies_gracefully) &&
           (opens[0].notifies_gracefully || !open_was_captured(&opens[0])) &&
           (opens[1].notifies_gracefully || !open_was_captured(&opens[1]));
}

static bool
survives(const session_t *session, const path_t *path, ending_t ending)
{
    if (path->gone || ending == ENDING_NOTIFIED)
        return false;
    if (session->carrier == CARRIER_PCEP || path->view != VIEW_NONE)
        return true;
    /* Without the N flag, a second restart ends what the first has left stale. */
    return (!path->stale || notifies_gracefully(session)) &&
           retention_time(session, path->side, path_family(path)) != NOT_KEPT;
}

static lost_sessions_t *
lost_sessions_of(const ip_address_t *pcc)
{
    return map_get(restarts()->lost_sessions, pcc, sizeof(lost_sessions_t));
}

static retention_t *
retention_of(const path_t *path)
{
    return &path->session->retention[path->side][family_index(family_of(&path->identity->endpoint))];
}

static void
begin_retention(const path_t *path, int64_t now)
{
    const session_open_t *sender = &path->session->opens[path->side];
    uint8_t family = family_of(&path->identity->endpoint);
    int64_t restart_time = sender->restart_families & family ? sender->restart_seconds * NS_PER_SECOND : 0;

    *retention_of(path) =
        (retention_t){ now + restart_time + 1, now + retention_time(path->session, path->side, family) + 1 };
}

static void
time_stale_paths(session_t *session)
{
    int64_t earliest = INT64_MAX;

    for (const path_t *path = session->paths; path; path = path->next) {
        if (path->unconfirmed)
            earliest = MIN(earliest, path->is_long_stale ? retention_of(path)->ends : retention_of(path)->restart_ends);
    }
    session->restart_deadline = earliest == INT64_MAX ? 0 : earliest;
    if (session->restart_deadline)
        start_timer(session);
}

static void
await_return(const pdu_t *pdu, session_t *session)
{
    const path_t *path = session->paths;

    if (session->carrier == CARRIER_PCEP && !session->is_listed_as_lost) {
        lost_sessions_t *lost = lost_sessions_of(path_receiver(path));

        session->is_listed_as_lost = true;
        session->next_lost = lost->first;
        lost->first = session;
    } else if (session->carrier == CARRIER_BGP && path->view == VIEW_NONE) {
        for (; path; path = path->next)
            begin_retention(path, frame_time(pdu->frame->pinfo));
        time_stale_paths(session);
    }
}

static void
end_session(pdu_t *pdu, session_t *session, ending_t ending, bool quiet)
{
    GPtrArray *paths = paths_in_order(session);

    for (unsigned i = 0; i < paths->len; i++) {
        path_t *path = paths->pdata[i];

        if (!survives(session, path, ending))
            path_end_unnamed(pdu, path, ending == ENDING_REOPENED ? STATUS_RESTARTED : STATUS_CLOSED, quiet);
        else if (!path->stale)
            path_set_stale(pdu, path, true, quiet);
    }
    g_ptr_array_unref(paths);
    unlist_gone_paths(session);
    if (session->paths)
        await_return(pdu, session);
    session->last_request = session->first_awaited = NULL;
    session->superseded = session->is_established = session->has_spoken = false;
    session->is_closed = true;
    memset(session->keepalives, 0, sizeof session->keepalives);
}

typedef bool (*path_test_t)(const path_t *path, const void *data);

/* Ends the paths that were to be named again, and were not. TEST may be NULL for all. */
static void
purge(pdu_t *pdu, session_t *session, path_test_t test, const void *data, bool quiet)
{
    GPtrArray *paths = paths_in_order(session);

    for (unsigned i = 0; i < paths->len; i++) {
        path_t *path = paths->pdata[i];

        if (path->unconfirmed && (!test || test(path, data)))
            path_end_unnamed(pdu, path, STATUS_NOT_RENEWED, quiet);
    }
    g_ptr_array_unref(paths);
    if (!session->superseded)
        unlist_gone_paths(session);
}

/* The old connection is probably dead, though the capture shows no end of it. */
static void
supersede(pdu_t *pdu, session_t *older)
{
    if (older->superseded || older->was_superseded)
        return;
    for (const path_t *path = older->paths; path; path = path->next) {
        if (survives(older, path, ENDING_LOST)) {
            end_session(pdu, older, ENDING_REOPENED, true);
            older->closed_by[0] = older->closed_by[1] = true;
            return;
        }
    }
    unlist_gone_paths(older);
    older->superseded = true;
    for (path_t *path = older->paths; path; path = path->next)
        path_suspend(pdu, path);
}

static void
bring_back(pdu_t *pdu, session_t *session)
{
    session->superseded = false;
    session->was_superseded = true;
    for (path_t *path = session->paths; path; path = path->next)
        path_resume(pdu, path);
}

static void
inherit_paths(session_t *session, session_t *older)
{
    session->first = older->first;
    session->paths = g_steal_pointer(&older->paths);
    for (path_t *path = session->paths; path; path = path->next) {
        path->session = session;
        memset(path->positions, 0, sizeof path->positions);
    }
}

/* RFC 4724 section 4.2: they go at once unless the new OPEN says that forwarding was preserved. */
static bool
was_not_preserved(const path_t *path, const void *data _U_)
{
    const session_open_t *open = &path->session->opens[path->side];

    return open_was_captured(open) && !((open->preserved_families | open->long_preserved_families) & path_family(path));
}

static void
establish(pdu_t *pdu, session_t *session)
{
    session_t *older = session_take_over(session);

    session->is_established = true;
    session->restart_deadline = 0;
    if (older && !older->is_closed && (open_was_captured(&session->opens[0]) || open_was_captured(&session->opens[1])))
        supersede(pdu, older);
    if (older && older->is_closed && older->paths && !session->paths)
        inherit_paths(session, older);
    if (session->carrier == CARRIER_BGP && !session->key.peer.type)
        purge(pdu, session, was_not_preserved, NULL, false);
    for (path_t *path = session->paths; path && session_skips_synchronisation(session); path = path->next) {
        if (path->stale)
            path_set_stale(pdu, path, false, true);
    }
}

bool
session_admit(session_t *session, const message_t *message)
{
    /* A monitored peer's feed goes on after a Peer Down. A peer that has not heard of the close may still send. */
    if (session->is_closed && !session->key.peer.type && (message->is_late || !session->closed_by[message->side]))
        return false;
    if (session->superseded)
        bring_back(message->pdu, session);
    if (!session->is_established &&
        !(session->is_closed && session->closed_by[!message->side] && !session->key.peer.type))
        establish(message->pdu, session);
    session->is_closed &= !session->is_established;
    session->has_spoken = true;
    session->shows_out_post_policy |= message->view == VIEW_OUT_POST_POLICY;
    return true;
}

static void
follow_open(session_t *session, const message_t *message)
{
    session_open_t *opens = wmem_alloc0(network_scope(), SIDES * sizeof *opens);
    bool is_monitored = session->key.peer.type != 0;

    /* PCEP peers may send a second OPEN while they negotiate, before any path. BMP may repeat Peer Up. */
    if (session->has_spoken && !is_monitored && !message->is_late)
        end_session(message->pdu, session, ENDING_REOPENED, false);
    if (!session->is_closed)
        opens[!message->side] = session->opens[!message->side];
    opens[message->side] = message->open;
    session->opens = opens;
    session->is_closed = session->closed_by[0] = session->closed_by[1] = false;

    const session_t *older = session_predecessor(session);

    if (is_monitored ? !session->is_established
                     : session->carrier == CARRIER_PCEP && session_is_opened(session) && older && older->is_closed)
        establish(message->pdu, session);
}

/* The loser of a BGP collision may get as far as one KEEPALIVE from each side (RFC 4271 section 6.8). */
static void
follow_keepalive(session_t *session, const message_t *message)
{
    uint8_t *counts = session->keepalives;

    if (session->superseded)
        bring_back(message->pdu, session);
    if (session->is_established || session->is_closed)
        return;
    counts[message->side] = MIN(counts[message->side] + 1, 2);

    const session_t *older = session_predecessor(session);
    bool may_collide = session->carrier == CARRIER_BGP && older && older != session && !older->is_closed;

    if (counts[message->side] == 2 || (counts[!message->side] && !may_collide))
        establish(message->pdu, session);
}

static void
close_session(pdu_t *pdu, session_t *session, unsigned side, ending_t ending)
{
    if (session->is_closed)
        return;
    session->closed_by[side] = true;
    end_session(pdu, session, ending, false);
}

void
connection_end(pdu_t *pdu, session_t *connection, unsigned side)
{
    for (session_t *session = connection; session; session = session->next_peer)
        close_session(pdu, session, side, ENDING_LOST);
}

static void
follow_close(session_t *session, const message_t *message)
{
    if (message->pdu->kind == PDU_BMP && !session->key.peer.type) {
        connection_end(message->pdu, session, message->side);
        return;
    }
    /* A Peer Down on a new feed is about what the old one had shown, too. */
    if (session->key.peer.type)
        session_admit(session, message);

    bool is_graceful = session->carrier == CARRIER_PCEP ||
                       (!session->key.peer.type && !message->is_hard_reset && notifies_gracefully(session));

    close_session(message->pdu, session, message->side, is_graceful ? ENDING_LOST : ENDING_NOTIFIED);
}

static bool
is_covered_by(const path_t *path, const void *data)
{
    const message_t *marker = data;

    return path->side == marker->side && path->view == marker->view && (path_family(path) & marker->family);
}

static bool
is_stale_and_covered_by(const path_t *path, const void *data)
{
    return path->stale && is_covered_by(path, data);
}

/* RFC 7313: what is not announced between the two markers is withdrawn. */
static void
begin_refresh(const session_t *session, const message_t *message)
{
    for (path_t *path = session->paths; path; path = path->next) {
        if (!path->gone && is_covered_by(path, message) && !path_is_newer_than(path, message))
            path->unconfirmed = true;
    }
}

void
session_follow(session_t *session, const message_t *message)
{
    if (message->kind == MESSAGE_OPEN)
        follow_open(session, message);
    else if (message->kind == MESSAGE_KEEPALIVE)
        follow_keepalive(session, message);
    else if (message->kind == MESSAGE_CLOSE)
        follow_close(session, message);
    else if (!session_admit(session, message))
        return;
    else if (message->kind == MESSAGE_REFRESH_BEGIN)
        begin_refresh(session, message);
    else
        purge(message->pdu, session, message->kind == MESSAGE_END_OF_RIB ? is_stale_and_covered_by : is_covered_by,
              message, false);
}

void
session_begin_synchronisation(session_t *session)
{
    for (path_t *path = session->paths; path; path = path->next)
        path->unconfirmed = !path->gone;
}

/* The PCC has told this PCE of every LSP that it has, so what its lost sessions held is settled too. */
void
session_end_synchronisation(pdu_t *pdu, session_t *session, unsigned pcc)
{
    lost_sessions_t *lost = lost_sessions_of(&session->key.addresses[pcc]);

    purge(pdu, session, NULL, NULL, false);
    for (; lost->first && !session_skips_synchronisation(session); lost->first = lost->first->next_lost) {
        lost->first->is_listed_as_lost = false;
        purge(pdu, lost->first, NULL, NULL, false);
    }
}

bool
restart_timer_is_due(const packet_info *pinfo)
{
    return frame_time(pinfo) >= restarts()->next_deadline;
}

static bool
has_expired(const path_t *path, const void *now)
{
    return retention_of(path)->ends <= *(const int64_t *)now;
}

static void
demote_stale_paths(const session_t *session, int64_t now)
{
    for (path_t *path = session->paths; path; path = path->next) {
        if (path->unconfirmed && !path->is_long_stale && retention_of(path)->restart_ends <= now) {
            path->is_long_stale = true;
            policies_reconsider(path, false, now);
        }
    }
}

void
restart_timers_run(pdu_t *pdu)
{
    int64_t now = frame_time(pdu->frame->pinfo);

    restarts()->next_deadline = INT64_MAX;
    for (unsigned count = wmem_queue_count(restarts()->restarting); count > 0; count--) {
        session_t *session = wmem_queue_pop(restarts()->restarting);

        if (session->restart_deadline > now) {
            start_timer(session);
        } else if (session->restart_deadline) {
            purge(pdu, session, has_expired, &now, true);
            demote_stale_paths(session, now);
            time_stale_paths(session);
        }
    }
}
