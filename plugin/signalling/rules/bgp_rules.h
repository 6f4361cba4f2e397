/* bgp_rules.h
 * What an UPDATE does to a candidate path.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_BGP_RULES_H
#define IFIT_SIGNALLING_RULES_BGP_RULES_H

#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/session.h"

/* Sets the update's path, identity and state. SESSION is NULL for a message that belongs to none.
 * APPLIES is false for one that changes nothing, such as a retransmitted copy. */
void bgp_judge(const message_t *message, session_t *session, path_update_t *update, bool applies);

#endif
