/* signalling.h
 * Hands a walked BGP or PCEP message to the judge, and then to the dissectors that show it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_HOOKS_SIGNALLING_H
#define IFIT_HOOKS_SIGNALLING_H

#include "plugin/paths/message.h"

typedef void (*message_listener_t)(const message_t *message);

/* LISTENER gets every message of CARRIER while PROTOCOL is enabled. */
void signalling_listen(protocol_index_t protocol, carrier_t carrier, message_listener_t listener);

void signalling_deliver(message_t *message);

#endif
