/* lifecycle.h
 * Puts states into force, and ends paths one by one or with their session. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_POLICIES_LIFECYCLE_H
#define IFIT_POLICIES_LIFECYCLE_H

#include "plugin/policies/path.h"

void lifecycle_register(void);

/* Makes STATE its path's latest, and has the path hold the values by which its packets are known. */
void path_enforce(path_state_t *state, const path_attrs_t *attrs);

/* Ends a path, in a STATE that says it is gone. Returns the state, or NULL if it has never carried IFIT. */
path_state_t *path_end(const pdu_t *pdu, path_t *path, path_status_t status);

/* Follows an OPEN, a close or a gap. */
void session_follow_event(message_t *message);

/* The session of a message that describes paths. Brings it back if a newer connection had seemed to replace it. */
session_t *session_in_use(message_t *message);

/* The Nth state that a session's end or return brought about at the PDU of MOMENT, or NULL. Any pass. */
path_state_t *session_event_state(uint32_t pdu_number, unsigned n);

#endif
