/* restarts.h
 * What becomes of paths when their session opens, ends, restarts or is refreshed. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_RESTARTS_H
#define IFIT_SIGNALLING_RULES_RESTARTS_H

#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/session.h"

/* Follows a message that is about the session: an OPEN, a KEEPALIVE, a close, an End-of-RIB or a refresh marker. */
void session_follow(session_t *session, const message_t *message);

/* Call it before a message about paths is applied. False if the session had ended before the message arrived. */
bool session_admit(session_t *session, const message_t *message);

/* Follows a FIN or an RST from SIDE. */
void connection_end(pdu_t *pdu, session_t *connection, unsigned side);

/* PCEP: the PCC is about to report all its LSPs again, or has (RFC 8231 section 5.6). */
void session_begin_synchronisation(session_t *session);
void session_end_synchronisation(pdu_t *pdu, session_t *session, unsigned pcc);

/* BGP's restart time. */
bool restart_timer_is_due(const packet_info *pinfo);
void restart_timers_run(pdu_t *pdu);

#endif
