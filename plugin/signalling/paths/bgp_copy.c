/* bgp_copy.c
 * A copy of a BGP route as its receiver sees it, and which of two copies that receiver prefers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/bgp_copy.h"

#include "plugin/base/owner.h"

static const bgp_speaker_t unknown_speaker;

/* The two ends of the session that a route came on. BMP's Peer Up has described the monitored router. */
static const bgp_speaker_t *
sender_of(const session_t *session, const message_t *message)
{
    if (message->view == VIEW_LOC_RIB)
        return &unknown_speaker;
    return view_is_adj_rib_in(message->view) ? &message->peer_speaker : &session->opens[message->side].speaker;
}

static const bgp_speaker_t *
receiver_of(const session_t *session, const message_t *message)
{
    if (message->view == VIEW_NONE)
        return &session->opens[!message->side].speaker;
    return view_is_adj_rib_in(message->view) ? &session->opens[message->side].speaker : &message->peer_speaker;
}

peering_kind_t
bgp_peering_of(const session_t *session, const message_t *message)
{
    uint32_t sender = sender_of(session, message)->as_number;
    uint32_t receiver = receiver_of(session, message)->as_number;

    if (!sender || !receiver)
        return PEERING_UNKNOWN;
    return sender == receiver ? PEERING_INTERNAL : PEERING_EXTERNAL;
}

as_size_t
bgp_as_size_of(const session_t *session, const message_t *message, const route_attributes_t *route)
{
    if (message->view == VIEW_NONE && session_is_opened(session))
        return session->opens[0].speaker.has_wide_as && session->opens[1].speaker.has_wide_as ? AS_SIZE_4 : AS_SIZE_2;
    return route->is_malformed[AS_SIZE_4] ? AS_SIZE_2 : AS_SIZE_4;
}

/* An external peer's LOCAL_PREF, ORIGINATOR_ID and CLUSTER_LIST are discarded (RFC 7606 sections 7.5, 7.9 and 7.10).
 * After the import policy, the LOCAL_PREF is the router's own. */
static bgp_copy_t
describe_copy(const session_t *session, const message_t *message, const route_attributes_t *route)
{
    bgp_copy_t copy = { .metrics = route->metrics,
                        .as_path = route->as_paths[bgp_as_size_of(session, message, route)],
                        .peering = bgp_peering_of(session, message),
                        .peer = *session_sender(session, message->side, message->view) };

    if (copy.peering == PEERING_EXTERNAL) {
        copy.metrics.local_pref = message->view == VIEW_POST_POLICY ? copy.metrics.local_pref : DEFAULT_LOCAL_PREF;
        copy.metrics.originator_id = (ip_address_t){ 0 };
        copy.metrics.cluster_length = 0;
    } else if (copy.as_path.length == 0) {
        copy.peering = PEERING_INTERNAL;
    }
    copy.router_id =
        copy.metrics.originator_id.length ? copy.metrics.originator_id : sender_of(session, message)->identifier;
    return copy;
}

const bgp_copy_t *
bgp_copy_of(session_t *session, const message_t *message, const route_attributes_t *route)
{
    bgp_copy_t copy = describe_copy(session, message, route);

    if (!session->last_copy || memcmp(session->last_copy, &copy, sizeof copy) != 0)
        session->last_copy = wmem_memdup(network_scope(), &copy, sizeof copy);
    return session->last_copy;
}

originator_t
bgp_originator_of(const session_t *session, const message_t *message, const route_attributes_t *route)
{
    bgp_copy_t copy = describe_copy(session, message, route);
    /* A route with an empty AS_PATH comes from its receiver's AS. */
    uint32_t own_as = sender_of(session, message)->as_number;

    if (!own_as)
        own_as = receiver_of(session, message)->as_number;

    return originator_at(copy.as_path.length ? copy.as_path.origin : own_as,
                         route->route_origin.length ? &route->route_origin : &copy.router_id);
}

/* The last steps, which follow the cost of the way to the next hop. */
static bool
wins_tie(const bgp_copy_t *a, const bgp_copy_t *b)
{
    if (!a->router_id.length || !b->router_id.length)
        return false;
    if (!ip_address_equal(&a->router_id, &b->router_id))
        return memcmp(a->router_id.bytes, b->router_id.bytes, IPV4_SIZE) < 0;
    if (a->metrics.cluster_length != b->metrics.cluster_length)
        return a->metrics.cluster_length < b->metrics.cluster_length;
    return a->peer.length == b->peer.length && memcmp(a->peer.bytes, b->peer.bytes, IPV6_SIZE) < 0;
}

bool
bgp_copy_beats(const bgp_copy_t *a, const bgp_copy_t *b)
{
    if (a->metrics.local_pref != b->metrics.local_pref)
        return a->metrics.local_pref > b->metrics.local_pref;
    if (a->as_path.length != b->as_path.length)
        return a->as_path.length < b->as_path.length;
    if (a->metrics.origin != b->metrics.origin)
        return a->metrics.origin < b->metrics.origin;
    if (a->as_path.neighbour == b->as_path.neighbour && a->metrics.med != b->metrics.med)
        return a->metrics.med < b->metrics.med;
    if (a->peering != PEERING_INTERNAL || b->peering != PEERING_INTERNAL)
        return a->peering == PEERING_EXTERNAL && b->peering == PEERING_INTERNAL;
    /* No capture shows the cost of the way to a next hop. Of two external routes, many routers keep the older. */
    return ip_address_equal(&a->metrics.next_hop, &b->metrics.next_hop) && wins_tie(a, b);
}
