/* lifecycle.h
 * Puts verdicts into force, and ends paths one by one or with their session. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_LIFECYCLE_H
#define IFIT_PATHS_LIFECYCLE_H

#include "plugin/paths/path.h"

void lifecycle_register(void);

/* Makes VERDICT its path's latest, and has the path hold the values by which its packets are known. */
void path_enforce(verdict_t *verdict, const description_t *description);

/* Ends a path, in a STATE that says it is gone. Returns the verdict, or NULL if it has never carried IFIT. */
verdict_t *path_end(const site_t *site, path_t *path, path_state_t state);

/* Follows an OPEN, a close or a gap. */
void session_follow_event(message_t *message);

/* The session of a message that describes paths. Brings it back if a newer connection had seemed to replace it. */
session_t *session_in_use(message_t *message);

/* The Nth verdict that a session's end or return brought about at the site of MOMENT, or NULL. Any pass. */
verdict_t *session_event_verdict(uint32_t moment, unsigned n);

#endif
