/* protocols.c
 * The plugin's two protocols.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/protocols.h"

static int ids[PROTOCOL_COUNT];
static const protocol_t *protocols[PROTOCOL_COUNT];
static module_t *preferences[PROTOCOL_COUNT];

void
protocol_add(protocol_index_t protocol, int proto_id)
{
    ids[protocol] = proto_id;
    protocols[protocol] = find_protocol_by_id(proto_id);
    preferences[protocol] = prefs_register_protocol(proto_id, NULL);
}

int
protocol_id(protocol_index_t protocol)
{
    return ids[protocol];
}

module_t *
protocol_preferences(protocol_index_t protocol)
{
    return preferences[protocol];
}

bool
protocol_is_enabled(protocol_index_t protocol)
{
    return proto_is_protocol_enabled(protocols[protocol]);
}
