/* path.h
 * Candidate paths and LSPs, and the states that say what is in effect on them after each message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_POLICIES_PATH_H
#define IFIT_POLICIES_PATH_H

#include "plugin/policies/session.h"

/* The values of ifit.change. */
typedef enum {
    CHANGE_NONE, /* it cannot be told */
    CHANGE_ENABLED,
    CHANGE_MODIFIED,
    CHANGE_UNCHANGED,
    CHANGE_STOPPED,
    CHANGE_WITHDRAWN
} change_t;

/* Whether IFIT is in effect, and if not, why not. */
typedef enum {
    STATUS_ACTIVE,
    STATUS_STOPPED,
    STATUS_NO_OPTION,
    STATUS_NOT_ADVERTISED,
    STATUS_BAD_TLV,
    STATUS_REJECTED,
    STATUS_NOT_CAPTURED,
    STATUS_CUT,
    STATUS_WITHDRAWN, /* from here on the path itself is gone */
    STATUS_TREAT_AS_WITHDRAW,
    STATUS_NEVER_SET_UP,
    STATUS_CLOSED,
    STATUS_RESTARTED
} path_status_t;

/* Settled on the first pass. Later, only the reported flags are added to. */
typedef struct path_state {
    struct path *path;           /* NULL if the message names none, or changes no state */
    const identity_t *identity;  /* NULL if there is no path */
    const ifit_config_t *config; /* as signalled, with the options carried over */
    struct path_state *previous;
    struct path_state *since;       /* the last one that changed what is in effect; perhaps itself */
    const struct path_state *rival; /* of another path with the same FlowMonID */
    struct request *request;        /* the PCEP request that this message is or answers */
    int64_t time;
    uint32_t frame;
    uint8_t change; /* change_t */
    uint8_t status; /* path_status_t */
    methods_t active;
    methods_t certain;  /* methods whose state cannot have been set by a message that was not captured */
    methods_t reported; /* methods that data packets have had a finding for since this change */
    bool quiet;         /* inferred, so that only the table shows it */
} path_state_t;

typedef struct {
    const session_t *session;
    uint32_t id;
    uint32_t by_rp;
} request_key_t;

/* A PCInitiate, PCUpd or PCReq. */
typedef struct request {
    request_key_t key;
    struct path *path;
    const path_state_t *state; /* NULL if IFIT played no part in it */
    uint32_t frame;
    uint8_t side;
    bool initiates;
    bool concerns_ifit;
    bool comparable; /* it was captured whole and is well formed */
    uint32_t answer_frame;
    const path_state_t *report; /* of the first PCRpt that answered */
} request_t;

typedef struct {
    session_t *session;
    uint32_t source; /* BGP: the sender's side and the BMP view */
    uint32_t number; /* distinguisher or PLSP-ID */
    uint32_t path_id, color;
    ip_address_t endpoint;
    uint32_t carrier;
} path_key_t;

/* The two sets of things that a path can hold (holders.h), which are replaced separately. */
typedef enum {
    HOLD_TELEMETRY,
    HOLD_LABELS,
    HOLD_SETS
} hold_set_t;

typedef struct path {
    path_key_t key;
    const identity_t *identity;
    path_state_t *state; /* the latest; NULL until the path carries IFIT */
    struct index_entry *entries[HOLD_SETS];
    struct path *next; /* in its session */
    uint32_t gaps;     /* its connection's at the path's latest message */
    uint8_t side;      /* of the BGP speaker or PCE that signals it */
    bool listed;       /* in its session */
} path_t;

void paths_register(void);

path_key_t path_key_of(session_t *session, const message_t *message, const identity_t *identity);
path_t *path_find(const path_key_t *key);

/* A new path, which path_find() finds only after path_publish(). */
path_t *path_new(const path_key_t *key, unsigned side);
void path_publish(path_t *path);
void path_forget(path_t *path);

/* Takes in what UPDATE says of the path's identity, and binds the update to the path. */
void path_adopt(path_t *path, const message_t *message, path_update_t *update);

/* False if the capture lacks data of the path's connection since its latest message. */
bool path_is_certain(const path_t *path);

/* A state that leaves the path as it is. PATH may be NULL. */
path_state_t *path_state_new(const pdu_t *pdu, path_t *path, const identity_t *identity);

/* Sets what is signalled and the part of it that is ACTIVE. IF_OFF is the state if that is nothing. */
void path_state_settle(path_state_t *state, const ifit_config_t *config, methods_t active, path_status_t if_off);

config_view_t path_state_view(const path_state_t *state);

static inline bool
status_is_gone(path_status_t status)
{
    return status >= STATUS_WITHDRAWN;
}

/* The marking period in effect, in nanoseconds; 0 if there is none. STATE may be NULL. */
int64_t path_state_period(const path_state_t *state);

#endif
