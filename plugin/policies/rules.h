/* rules.h
 * Each carrier's rules for what a message does to a path.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_POLICIES_RULES_H
#define IFIT_POLICIES_RULES_H

#include "plugin/policies/path.h"

/* These set the update's path, identity and state. SESSION is NULL for a message that changes no state.
 * A REPEAT is a retransmitted copy of a message already judged. */
void bgp_judge(const message_t *message, session_t *session, path_update_t *update, bool repeat);
void pcep_judge(const message_t *message, session_t *session, path_update_t *update, bool repeat);

void pcep_rules_register(void);

/* The state for a retransmitted copy: the path as it stands. PATH may be NULL. */
static inline void
judge_repeat(const message_t *message, path_t *path, path_update_t *update)
{
    if (path)
        update->identity = path->identity;
    if (path && path->state)
        update->state = path_state_new(message->pdu, path, path->identity);
}

/* The state for a message that the capture cuts short: it may have changed anything. */
static inline void
judge_cut(path_state_t *state)
{
    state->status = STATUS_CUT;
    state->change = CHANGE_NONE;
    state->certain = 0;
    if (state->path)
        state->path->state = state;
}

#endif
