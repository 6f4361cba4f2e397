/* path.h
 * Candidate paths and LSPs, and the verdicts that say what is in effect on them after each message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_PATH_H
#define IFIT_PATHS_PATH_H

#include "plugin/core/findings.h"
#include "plugin/paths/session.h"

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
    STATE_ACTIVE,
    STATE_STOPPED,
    STATE_NO_OPTION,
    STATE_NOT_ADVERTISED,
    STATE_BAD_TLV,
    STATE_REJECTED,
    STATE_NOT_CAPTURED,
    STATE_CUT,
    STATE_WITHDRAWN, /* from here on the path itself is gone */
    STATE_TREAT_AS_WITHDRAW,
    STATE_NEVER_SET_UP,
    STATE_CLOSED,
    STATE_RESTARTED
} path_state_t;

/* Settled on the first pass. Later, only findings and the reported flags are added to. */
typedef struct verdict {
    struct path *path;           /* NULL if the message names none, or changes no state */
    const identity_t *identity;  /* NULL if there is no path */
    const ifit_config_t *config; /* as signalled, with the options carried over */
    struct verdict *previous;
    struct verdict *since;       /* the last one that changed what is in effect; perhaps itself */
    const struct verdict *rival; /* of another path with the same FlowMonID */
    struct request *request;     /* the PCEP request that this message is or answers */
    finding_set_t findings;
    int64_t time;
    uint32_t frame;
    uint8_t change; /* change_t */
    uint8_t state;  /* path_state_t */
    methods_t active;
    methods_t certain;  /* methods whose state cannot have been set by a message that was not captured */
    methods_t reported; /* methods that data packets have had a finding for since this change */
    bool quiet;         /* inferred, so that only the table shows it */
} verdict_t;

typedef struct {
    const session_t *session;
    uint32_t id;
    uint32_t by_rp;
} request_key_t;

/* A PCInitiate, PCUpd or PCReq. */
typedef struct request {
    request_key_t key;
    struct path *path;
    const verdict_t *verdict; /* NULL if IFIT played no part in it */
    uint32_t frame;
    uint8_t side;
    bool initiates;
    bool concerns_ifit;
    bool comparable; /* it was captured whole and is well formed */
    uint32_t answer_frame;
    const verdict_t *report; /* of the first PCRpt that answered */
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
    verdict_t *verdict; /* the latest; NULL until the path carries IFIT */
    struct holding *holdings[HOLD_SETS];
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

/* Takes in what MENTION says of the path's identity, and binds the mention to the path. */
void path_adopt(path_t *path, const message_t *message, mention_t *mention);

/* False if the capture lacks data of the path's connection since its latest message. */
bool path_is_certain(const path_t *path);

/* A verdict that leaves the path as it is. PATH may be NULL. */
verdict_t *verdict_new(const site_t *site, path_t *path, const identity_t *identity);

/* Sets what is signalled and the part of it that is ACTIVE. IF_OFF is the state if that is nothing. */
void verdict_settle(verdict_t *verdict, const ifit_config_t *config, methods_t active, path_state_t if_off);

config_view_t verdict_view(const verdict_t *verdict);

static inline bool
state_is_gone(path_state_t state)
{
    return state >= STATE_WITHDRAWN;
}

/* The marking period in effect, in nanoseconds; 0 if there is none. VERDICT may be NULL. */
int64_t verdict_period(const verdict_t *verdict);

#endif
