/* agreement.h
 * Whether a message agrees with earlier ones: with the OPENs, with its request, and with other policies.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_AGREEMENT_H
#define IFIT_SIGNALLING_RULES_AGREEMENT_H

#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/session.h"

/* Stores the findings in the message's updates, which have been judged. SESSION may be NULL. First pass only. */
void agreement_check(message_t *message, session_t *session);

/* Whether the OPENs bear on the IFIT in this update. */
bool agreement_is_negotiated(const message_t *message, const path_update_t *update);

#endif
