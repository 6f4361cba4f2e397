/* device.c
 * The routers and controllers that signal, and what ties their addresses together.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/sessions/device.h"

#include "plugin/base/clock.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"

typedef struct {
    const device_address_t *local, *remote;
} peer_key_t;

typedef struct bgp_peer {
    peer_key_t key;
    struct bgp_peer *next; /* of the local device */
} bgp_peer_t;

DEFINE_MAP_KEY(address_key_type, ip_address_t);
DEFINE_MAP_KEY(peer_key_type, peer_key_t);

typedef struct {
    map_t *addresses, *peers;
    GPtrArray *in_order, *changed;
} device_table_t;

static void
init_devices(device_table_t *table, wmem_allocator_t *scope)
{
    *table = (device_table_t){ map_new(scope, &address_key_type), map_new(scope, &peer_key_type),
                               scoped_ptr_array_new(scope), scoped_ptr_array_new(scope) };
}

DEFINE_STATE(device_table, device_table_t, OWNER_NETWORK, init_devices)

device_address_t *
device_address_get(const ip_address_t *ip)
{
    device_address_t *known = map_get(device_table()->addresses, ip, sizeof *known);

    if (!known->device) {
        known->device = wmem_new(network_scope(), device_t);
        *known->device = (device_t){ .name = &known->address, .addresses = known, .weight = 1 };
        g_ptr_array_add(device_table()->in_order, known->device);
    }
    return known;
}

device_t *
device_find(const ip_address_t *ip)
{
    const device_address_t *known = map_find(device_table()->addresses, ip);

    return known ? known->device : NULL;
}

const ip_address_t *
device_alias(const ip_address_t *ip)
{
    device_address_t *known = device_address_get(ip);

    for (const device_address_t *other = known->device->addresses; other && !known->alias; other = other->next)
        known->alias = other->alias;
    if (!known->alias)
        known->alias = &known->address;
    return known->alias;
}

static void
note_change(device_t *device)
{
    if (device->policies)
        g_ptr_array_add(device_table()->changed, device);
}

device_t *
devices_next_changed(void)
{
    GPtrArray *changed = device_table()->changed;

    return changed->len ? g_ptr_array_remove_index(changed, changed->len - 1) : NULL;
}

void
devices_for_each(void (*visit)(const device_t *device, void *data), void *data)
{
    const GPtrArray *devices = device_table()->in_order;

    for (unsigned i = 0; i < devices->len; i++) {
        const device_t *device = devices->pdata[i];

        if (!device->merged_into && device->name->length)
            visit(device, data);
    }
}

/* Until it has, nothing that is known of a policy can depend on the device. */
static bool
has_had_routes(const device_t *device)
{
    return device->roles & (ROLE_ROUTE_SENDER | ROLE_ROUTE_RECEIVER);
}

static void
merge(device_t *kept, device_t *merged)
{
    bool is_news = has_had_routes(merged) || (merged->speaker.identifier.length && !kept->speaker.identifier.length);

    while (merged->addresses) {
        device_address_t *moved = merged->addresses;

        merged->addresses = moved->next;
        moved->device = kept;
        moved->next = kept->addresses->next;
        kept->addresses->next = moved;
    }
    while (merged->peers) {
        bgp_peer_t *moved = merged->peers;

        is_news |= has_had_routes(moved->key.remote->device);
        merged->peers = moved->next;
        moved->next = kept->peers;
        kept->peers = moved;
    }
    kept->heard_at = MAX(kept->heard_at, merged->heard_at);
    if (!kept->policies && merged->policies)
        kept->name = merged->name;
    if (!kept->speaker.identifier.length)
        kept->speaker = merged->speaker;
    if (!kept->pcep_open)
        kept->pcep_open = merged->pcep_open;
    kept->roles |= merged->roles;
    kept->weight += merged->weight;
    merged->merged_into = kept;
    if (is_news)
        note_change(kept);
    note_change(merged);
}

/* A BGP Identifier is unique only within its AS (RFC 6286). */
static bool
speakers_differ(const bgp_speaker_t *a, const bgp_speaker_t *b)
{
    return a->identifier.length && b->identifier.length &&
           (!ip_address_equal(&a->identifier, &b->identifier) ||
            (a->as_number && b->as_number && a->as_number != b->as_number));
}

static bool
is_specified(const ip_address_t *ip)
{
    return !ip_address_equal(ip, &(ip_address_t){ .length = ip->length });
}

/* OTHER_END is the far end of the session that shows the tie, or NULL. */
static void
tie(const ip_address_t *one, const ip_address_t *other, const ip_address_t *other_end)
{
    if (!is_specified(one) || !is_specified(other))
        return;

    device_t *a = device_address_get(one)->device;
    device_t *b = device_address_get(other)->device;
    const device_t *apart = other_end ? device_address_get(other_end)->device : NULL;

    if (a == b || a == apart || b == apart || speakers_differ(&a->speaker, &b->speaker))
        return;
    if (a->weight >= b->weight)
        merge(a, b);
    else
        merge(b, a);
}

static void
learn_speaker(const ip_address_t *ip, const bgp_speaker_t *speaker, const ip_address_t *other_end)
{
    if (!is_specified(ip) || !is_specified(&speaker->identifier))
        return;

    device_address_t *identifier = device_address_get(&speaker->identifier);
    device_t *device = identifier->device;

    if (!identifier->is_identifier) {
        identifier->is_identifier = true;
        if (!device->speaker.identifier.length)
            device->speaker = *speaker;
        note_change(device);
    }
    if (!speakers_differ(&device->speaker, speaker))
        tie(ip, &speaker->identifier, other_end);
}

static void
add_peer(const ip_address_t *local, const ip_address_t *remote)
{
    peer_key_t key = { device_address_get(local), device_address_get(remote) };
    device_t *device = key.local->device;

    if (map_find(device_table()->peers, &key))
        return;

    bgp_peer_t *peer = map_add(device_table()->peers, &key, sizeof *peer);

    peer->next = device->peers;
    device->peers = peer;
    device->roles |= ROLE_BGP_SPEAKER;
    if (has_had_routes(key.remote->device))
        note_change(device);
}

bool
device_has_peer(const device_t *device, const device_t *peer)
{
    for (const bgp_peer_t *known = device->peers; known; known = known->next) {
        if (known->key.remote->device == peer)
            return true;
    }
    return false;
}

static void
add_role(const ip_address_t *ip, device_role_t role)
{
    device_address_get(ip)->device->roles |= role;
}

static void
learn_from_bmp(const message_t *message, const ip_address_t *router)
{
    static const uint8_t global_instance[sizeof message->peer.distinguisher];
    const ip_address_t *peer = &message->peer.address;

    add_role(router, ROLE_MONITORED);
    /* Another routing instance has addresses and an identifier of its own. */
    if (memcmp(message->peer.distinguisher, global_instance, sizeof global_instance) != 0)
        return;
    if (message->view == VIEW_LOC_RIB) {
        learn_speaker(router, &message->peer_speaker, NULL);
        return;
    }
    learn_speaker(peer, &message->peer_speaker, router);
    learn_speaker(router, &message->open.speaker, peer);
    tie(router, &message->local_address, peer);
}

/* The source of an SR Policy association is the headend (RFC 9862 section 4.4). A PCE that reports to another speaks
 * for many headends, so only the first of each family is taken for the PCC itself. */
static void
learn_from_pcep(const message_t *message, const ip_address_t *pcc, const ip_address_t *pce)
{
    device_address_t *known = device_address_get(pcc);

    known->device->roles |= ROLE_PCC;
    add_role(pce, ROLE_PCE);
    for (const path_update_t *update = message->updates; update; update = update->next) {
        const ip_address_t *source = update->attrs->headend_count ? update->attrs->headends : NULL;

        if (source && !(known->source_families & family_of(source))) {
            known->source_families |= family_of(source);
            tie(pcc, source, pce);
        }
    }
}

static void
learn_from_update(const session_t *session, const message_t *message)
{
    bool has_routes = false;

    for (const path_update_t *update = message->updates; update; update = update->next) {
        const link_state_t *report = update->link_state;

        if (report) {
            learn_speaker(&report->headend, &report->speaker, NULL);
            tie(&report->headend, &report->ipv4_router_id, NULL);
            tie(&report->headend, &report->ipv6_router_id, NULL);
        }
        has_routes |= !report && update->stated.has_policy;
    }
    if (!has_routes)
        return;
    add_role(session_receiver(session, message->side, message->view), ROLE_BGP_SPEAKER | ROLE_ROUTE_RECEIVER);
    if (message->view != VIEW_LOC_RIB)
        add_role(session_sender(session, message->side, message->view), ROLE_BGP_SPEAKER | ROLE_ROUTE_SENDER);
}

void
devices_learn(session_t *session, const message_t *message)
{
    const ip_address_t *own = &session->key.addresses[message->side];
    const ip_address_t *other = &session->key.addresses[!message->side];
    bool is_from_pce = message_is_from_pce(message);
    device_t *sender = device_address_get(own)->device;

    if (message->kind != MESSAGE_CLOSE)
        sender->heard_at = frame_time(message_pinfo(message));
    if (message->carrier == CARRIER_PCEP) {
        if (message->kind == MESSAGE_OPEN)
            sender->pcep_open = &session->opens[message->side];
        else if (message_is_stateful(message))
            learn_from_pcep(message, is_from_pce ? other : own, is_from_pce ? own : other);
        return;
    }
    if (message->peer.type) {
        learn_from_bmp(message, own);
    } else if (message->kind == MESSAGE_OPEN) {
        learn_speaker(own, &message->open.speaker, other);
        add_peer(own, other);
        add_peer(other, own);
    }
    learn_from_update(session, message);
}
