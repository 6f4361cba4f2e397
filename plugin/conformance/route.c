/* route.c
 * Finds the paths that a packet's Path Segment or SRv6 SIDs fit.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/route.h"

#include <wsutil/bits_ctz.h>

#include "plugin/base/pdu.h"
#include "plugin/decode/srv6.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/sid_numbers.h"

/* One SID may be no more than the address of a node, where any traffic can go. */
static bool
is_firm(const srv6_packet_t *packet, const srv6_key_t *reading, const index_entry_t *first)
{
    const sid_run_t *signalled = first->detail;

    if (packet->has_srh)
        return reading->count > 1 || signalled->is_complete;
    if (signalled->is_complete && reading->is_complete && packet->is_tunnel)
        return true;
    return reading->count > (reading->is_complete ? 2 : 1) ||
           (signalled->is_complete && reading->count > 1 && packet->is_tunnel);
}

/* With RELEASED, looks for a path that is gone instead. */
static const void *
look_up(const frame_t *frame, bool released, bool *firm)
{
    tvbuff_t *tvb = frame->packet.ipv6;
    srv6_packet_t packet;
    srv6_key_t keys[MAX_SRV6_KEYS];
    const index_entry_t *weak = NULL;

    if (!tvb || !srv6_blocks_in_use() || !srv6_read_packet(tvb, &packet))
        return NULL;
    for (unsigned blocks = srv6_blocks_in_use(); blocks; blocks &= blocks - 1) {
        unsigned count = srv6_keys_of_packet(frame->pinfo->pool, &packet, (unsigned)ws_ctz(blocks), keys);

        for (unsigned i = 0; i < count; i++) {
            uint32_t number = number_of_known_srv6_key(&keys[i]);

            if (number == NOT_INTERNED)
                continue;

            index_key_t key = index_key(KEY_SEGMENTS, number, 0);
            const index_entry_t *first = released ? NULL : path_index_first(key);

            if (released && path_index_released_by(key))
                return path_index_released_by(key);
            if (first && (*firm = is_firm(&packet, &keys[i], first)))
                return first;
            weak = weak ? weak : first;
        }
    }
    return weak;
}

const index_entry_t *
packet_route(frame_t *frame)
{
    packet_facts_t *packet = &frame->packet;

    if (!packet->route_is_known && packet->ipv6) {
        packet->route = look_up(frame, false, &packet->route_is_firm);
        packet->route_is_known = true;
    }
    return packet->route;
}

const path_state_t *
packet_route_released_by(const frame_t *frame)
{
    return look_up(frame, true, NULL);
}
