/* signalling.c
 * Hands a walked BGP or PCEP message to the judge, and then to the dissectors that show it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/hooks/signalling.h"

#include "plugin/core/report.h"
#include "plugin/paths/judge.h"

static message_listener_t listeners[PROTOCOL_COUNT][CARRIER_COUNT];

void
signalling_listen(protocol_index_t protocol, carrier_t carrier, message_listener_t listener)
{
    listeners[protocol][carrier] = listener;
}

void
signalling_deliver(message_t *message)
{
    judge_message(message);
    for (protocol_index_t protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
        if (protocol_is_enabled(protocol))
            listeners[protocol][message->carrier](message);
    }
}
