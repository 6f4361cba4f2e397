/* path.h
 * A candidate path (RFC 9256 section 2.2) or an LSP (RFC 8231), as one session knows it.
 *
 * A path is found by its session and its NLRI or PLSP-ID, and stays where it is for as long as the network does. What
 * changes on it is made anew and never edited: its identity, its segment lists (sid_lists.h) and its state
 * (path_state.h). So a frame that keeps a pointer to them shows, on any later pass, what held at its time.
 *
 * Several sessions may hold the same candidate path. policy.h puts them together, and chooses the one that forwards.
 * path_index.h finds paths by what their packets carry. lifecycle.h keeps both in step when a path changes or ends.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_PATH_H
#define IFIT_SIGNALLING_PATHS_PATH_H

#include "plugin/base/address.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/sessions/session.h"

/* Whether IFIT is in effect, and if not, why not. */
typedef enum {
    STATUS_ACTIVE,
    STATUS_STOPPED,
    STATUS_NO_OPTION,
    STATUS_NOT_ADVERTISED,
    STATUS_BAD_TLV,
    STATUS_REJECTED,
    STATUS_UNANSWERED,
    STATUS_NOT_CAPTURED,
    STATUS_CUT,
    STATUS_WITHDRAWN,
    STATUS_TREAT_AS_WITHDRAW,
    STATUS_NEVER_SET_UP,
    STATUS_NOT_RENEWED,
    STATUS_CLOSED,
    STATUS_RESTARTED
} path_status_t;

#define NOT_GONE STATUS_ACTIVE

/* The capture does not show what is in effect. */
static inline bool
status_is_unknown(path_status_t status)
{
    return status == STATUS_NOT_CAPTURED || status == STATUS_CUT;
}

/* A message has taken the path away. */
static inline bool
status_is_withdrawal(path_status_t status)
{
    return status == STATUS_WITHDRAWN || status == STATUS_TREAT_AS_WITHDRAW || status == STATUS_NEVER_SET_UP;
}

/* The path has gone with its session. */
static inline bool
status_is_session_end(path_status_t status)
{
    return status == STATUS_CLOSED || status == STATUS_RESTARTED;
}

static inline bool
status_is_gone(path_status_t status)
{
    return status_is_withdrawal(status) || status == STATUS_NOT_RENEWED || status_is_session_end(status);
}

/* The sets of values by which a path is found (path_index.h). Each is replaced as a whole. */
typedef enum {
    ENTRIES_TELEMETRY,
    ENTRIES_LABELS,
    ENTRIES_SEGMENTS,
    ENTRY_SETS
} entry_set_t;

/* A path's session, and its NLRI or PLSP-ID there. Parts that its carrier does not have are 0. */
typedef struct {
    const session_t *session; /* the first of those that have held it */
    bmp_view_t view;
    uint32_t side; /* of the BGP speaker */
    uint32_t id;   /* the PLSP-ID, ADD-PATH's path id, or the number of a BGP-LS NLRI, which has no endpoint here */
    uint32_t distinguisher, color;
    ip_address_t endpoint;
} path_key_t;

typedef struct path {
    path_key_t key;  /* zeroed until the path is published */
    uint64_t number; /* its own among all paths, from 1 */
    session_t *session;
    const identity_t *identity;
    struct path_state *state;    /* the latest; NULL until the path carries IFIT */
    const sid_lists_t *lists;    /* or NULL */
    const struct bgp_copy *copy; /* BGP: of its latest announcement, or NULL */
    struct lsp *lsp;             /* PCEP */
    struct index_entry *entries[ENTRY_SETS];
    struct source *sources; /* its place in the policy of each of its headends */
    struct source *former;  /* BGP: its places at headends that it no longer names */
    struct path *next;      /* in its session */
    int64_t rerouted_at;    /* when its Path Segments or SIDs last changed or ended; 0 if never */
    int64_t took_over_at;   /* when it last replaced another path of its policy; 0 if never */
    uint32_t preference;
    uint32_t positions[SIDES]; /* in each direction of its connection, after its latest message */
    path_status_t gone;        /* why; NOT_GONE while it is there */
    operation_t operation;
    validity_t validity; /* BGP; see path_validity() */
    bmp_view_t view;
    unsigned side;      /* of the BGP speaker or PCE that signals it */
    bool listed;        /* in its session */
    bool stale;         /* its session is lost */
    bool is_long_stale; /* and its restart time is over too */
    bool unconfirmed;   /* a refresh or a synchronisation has not named it yet */
    bool overtaken;     /* a reflector's copy of a route that has changed since */
    bool cut;           /* the capture lacks a part of its latest message */
    bool is_link_state; /* a BGP-LS report */
    bool has_route_target, has_no_advertise;
    bool has_new_lists; /* whose labels are yet to be learned */
} path_t;

path_key_t path_key_of(const session_t *session, const message_t *message, const identity_t *identity);
path_t *path_find(const path_key_t *key);

/* A new path, which path_find() finds only after path_publish(). SESSION is NULL if no session signals it. */
path_t *path_new(session_t *session, unsigned side);
void path_publish(path_t *path, const path_key_t *key);
void path_forget(path_t *path);

static inline bool
path_was_published(const path_t *path)
{
    return path->key.session != NULL;
}

bool path_has_key(const path_t *path, const path_key_t *key);

static inline const sid_lists_t *
path_lists(const path_t *path)
{
    return path->lists;
}

/* Takes in what UPDATE says of the path's identity, and binds the update to the path. */
void path_adopt(path_t *path, session_t *session, const message_t *message, path_update_t *update);

/* Call it once the path has taken in a message. */
void path_note_position(path_t *path, const message_t *message, const path_attrs_t *attrs);

/* Whether the path has had a message that was sent after this one. */
bool path_is_newer_than(const path_t *path, const message_t *message);

/* False if the capture lacks data that may hold a later message about the path. */
bool path_is_certain(const path_t *path);

/* Whether it is the headend's report of a candidate path that something else has brought. */
static inline bool
path_is_report(const path_t *path)
{
    return path->is_link_state ||
           (path->lsp && path->identity->has_policy && path->identity->protocol_origin == PROTOCOL_ORIGIN_BGP);
}

/* The family of SR Policy routes that it belongs to. A BGP-LS report is of neither. */
static inline uint8_t
path_family(const path_t *path)
{
    return path->is_link_state ? 0 : family_of(&path->identity->endpoint);
}

/* Whether BMP shows the path before a routing policy, which may reject it. */
bool path_is_pre_policy(const path_t *path);

static inline const ip_address_t *
path_receiver(const path_t *path)
{
    return session_receiver(path->session, path->side, path->view);
}

#endif
