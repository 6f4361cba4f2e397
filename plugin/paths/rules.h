/* rules.h
 * Each carrier's rules for what a message does to a path.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_RULES_H
#define IFIT_PATHS_RULES_H

#include "plugin/paths/path.h"

/* These set the mention's path, identity and verdict. SESSION is NULL for a message that changes no state.
 * A REPEAT is a retransmitted copy of a message already judged. */
void bgp_judge(const message_t *message, session_t *session, mention_t *mention, bool repeat);
void pcep_judge(const message_t *message, session_t *session, mention_t *mention, bool repeat);

void pcep_rules_register(void);

/* The verdict for a retransmitted copy: the path as it stands. PATH may be NULL. */
static inline void
judge_repeat(const message_t *message, path_t *path, mention_t *mention)
{
    if (path)
        mention->identity = path->identity;
    if (path && path->verdict)
        mention->verdict = verdict_new(message->site, path, path->identity);
}

/* The verdict for a message that the capture cuts short: it may have changed anything. */
static inline void
judge_cut(verdict_t *verdict)
{
    verdict->state = STATE_CUT;
    verdict->change = CHANGE_NONE;
    verdict->certain = 0;
    if (verdict->path)
        verdict->path->verdict = verdict;
}

#endif
