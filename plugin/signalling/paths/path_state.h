/* path_state.h
 * What is in effect on a path after one message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_PATH_STATE_H
#define IFIT_SIGNALLING_PATHS_PATH_STATE_H

#include "plugin/base/origin.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/policy.h"

/* The values of ifit.change. */
typedef enum {
    CHANGE_NONE, /* it cannot be told */
    CHANGE_ENABLED,
    CHANGE_MODIFIED,
    CHANGE_UNCHANGED,
    CHANGE_STOPPED,
    CHANGE_WITHDRAWN,
    CHANGE_STALE
} change_t;

/* A path's standing, with what its text needs. */
typedef struct {
    const identity_t *preferred; /* of a standby: the candidate that forwards */
    uint32_t preference;         /* that one's */
    standing_t standing;
    operation_t operation;
} path_role_t;

/* Settled on the first pass, and not changed after its message. */
typedef struct path_state {
    path_t *path;                /* NULL if the message names none, or changes no state */
    const identity_t *identity;  /* NULL if there is no path */
    const ifit_config_t *config; /* as signalled, with the options carried over */
    const sid_lists_t *lists;    /* or NULL */
    struct path_state *previous;
    struct path_state *since;       /* the last one that changed what is in effect; perhaps itself */
    const struct path_state *rival; /* of another path with the same FlowMonID */
    struct request *request;        /* the PCEP request that this message is or answers */
    path_role_t role;
    origin_t origin;
    change_t change;
    path_status_t status;
    methods_t active;
    methods_t certain; /* methods whose state cannot have been set by a message that was not captured */
} path_state_t;

/* A state that leaves the path as it is. PATH may be NULL, or have no session. */
path_state_t *path_state_new(origin_t origin, path_t *path);

/* Sets what is signalled and the part of it that is ACTIVE. IF_OFF is the status if that is nothing. */
void path_state_settle(path_state_t *state, const ifit_config_t *config, methods_t active, path_status_t if_off);

/* For a message that the capture cuts short: it may have changed anything. */
void path_state_cut(path_state_t *state);

path_role_t path_role(const path_t *path);
path_role_t source_role(const source_t *source);

/* What is in effect on one of the state's lists, or with NULL on the whole path. STATE may be NULL. */
config_view_t path_state_view(const path_state_t *state, const sid_list_t *list);

/* The state whose methods are in effect on a policy, or were when its session closed for good; NULL if none are. */
const path_state_t *policy_final_state(const policy_t *policy);

/* The marking period, in nanoseconds; 0 if there is none. */
int64_t marking_period(config_view_t view);

#endif
