/* pcep_rules.h
 * What a PCEP message does to an LSP.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_PCEP_RULES_H
#define IFIT_SIGNALLING_RULES_PCEP_RULES_H

#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/sessions/session.h"

/* Sets the update's path, identity and state. SESSION is NULL for a message that belongs to none.
 * APPLIES is false for one that changes nothing, such as a retransmitted copy. */
void pcep_judge(const message_t *message, session_t *session, path_update_t *update, bool applies);

/* Takes back the requests that MESSAGE, which has been judged, shows to have been ignored. */
void pcep_expire_requests(const message_t *message, session_t *session);

#endif
