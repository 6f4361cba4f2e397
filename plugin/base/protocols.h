/* protocols.h
 * The plugin's two protocols, which all its dissectors share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_PROTOCOLS_H
#define IFIT_BASE_PROTOCOLS_H

#include "plugin/compat.h"

#include <epan/prefs.h>

typedef enum {
    PROTOCOL_IFIT,
    PROTOCOL_PSID,
    PROTOCOL_COUNT
} protocol_index_t;

/* Takes note of a newly registered protocol, and gives it a page of preferences. */
void protocol_add(protocol_index_t protocol, int proto_id);

int protocol_id(protocol_index_t protocol);
module_t *protocol_preferences(protocol_index_t protocol);
bool protocol_is_enabled(protocol_index_t protocol);

#endif
