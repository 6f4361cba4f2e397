/* bgp.c
 * Steps through a BGP message (RFC 4271) to its SR Policy NLRIs (RFC 9830) and its attributes.
 * Stock Wireshark may have given up on the message, so only its position is trusted.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/walk/bgp.h"

#include <wsutil/bits_ctz.h>

#include "plugin/decode/bgp_open.h"
#include "plugin/decode/bgp_validity.h"
#include "plugin/walk/bgp_link_state.h"
#include "plugin/walk/bgp_tunnel.h"
#include "plugin/walk/bmp.h"

#define MARKER_SIZE 16
#define TYPE_OFFSET 18
#define HEADER_SIZE 19

enum {
    BGP_OPEN = 1,
    BGP_UPDATE,
    BGP_NOTIFICATION,
    BGP_KEEPALIVE,
    BGP_ROUTE_REFRESH
};

/* RFC 7313: AFI, subtype and SAFI. */
#define REFRESH_SIZE 4
enum {
    REFRESH_BEGIN = 1,
    REFRESH_END
};

#define SAFI_OFFSET     2
#define FAMILY_SIZE     3
#define PATH_ID_SIZE    4
#define NLRI_FIXED_SIZE 8 /* distinguisher and color */

#define COMMUNITY_NO_ADVERTISE 0xFFFFFF02U
#define TAIL_IPV4              0x0104
#define TAIL_IPV6              0x0005
#define ROUTE_TARGET_IPV4      0x0102

static const tlv_format_t attribute_format = { .type_size = 2,
                                               .length_size = 1,
                                               .wide_types = ATTRIBUTE_EXTENDED_LENGTH };
/* The attributes of interest. Of a repeated one the first counts (RFC 7606 section 3). */
typedef struct {
    uint32_t present;               /* a bit for each code */
    tlv_t by_code[ATTRIBUTE_CODES]; /* meaningful where present */
    tlv_t last;
    bool repeats_nlris;
} update_attributes_t;

/* Whether a message begins here, rather than the middle of one. */
static bool
is_message(tvbuff_t *tvb)
{
    return tvb_captured_length(tvb) >= HEADER_SIZE && tvb_get_ntoh64(tvb, 0) == UINT64_MAX &&
           tvb_get_ntoh64(tvb, MARKER_SIZE / 2) == UINT64_MAX && tvb_get_ntohs(tvb, MARKER_SIZE) >= HEADER_SIZE;
}

static bool
is_policy_length(int bits)
{
    return bits == (NLRI_FIXED_SIZE + IPV4_SIZE) * CHAR_BIT || bits == (NLRI_FIXED_SIZE + IPV6_SIZE) * CHAR_BIT;
}

/* Whether NLRIs, each after PREFIX octets, fill the attribute from OFFSET as far as it was captured. */
static bool
nlris_fit(tvbuff_t *tvb, const tlv_t *attribute, int offset, int prefix)
{
    int captured_end = attribute->value + tlv_captured(attribute);

    while (offset + prefix < captured_end) {
        int bits = tvb_get_uint8(tvb, offset + prefix);

        if (!is_policy_length(bits))
            return false;
        offset += prefix + 1 + bits / CHAR_BIT;
    }
    return offset == attribute->end || (offset < attribute->end && attribute->state == TLV_CUT);
}

static void
add_nlri(message_t *message, path_attrs_t *attrs, span_t span, int prefix, bool withdrawn)
{
    tvbuff_t *tvb = message->pdu->tvb;
    path_update_t *update = message_add_update(message, attrs, span);
    int distinguisher_at = span.offset + prefix + 1;
    int endpoint_at = distinguisher_at + NLRI_FIXED_SIZE;

    update->withdrawn = withdrawn;
    update->policy_at = distinguisher_at + (int)sizeof(uint32_t);
    update->stated.has_policy = true;
    update->stated.protocol_origin = PROTOCOL_ORIGIN_BGP;
    update->stated.has_path_id = prefix > 0;
    update->stated.path_id = prefix > 0 ? tvb_get_ntohl(tvb, span.offset) : 0;
    update->stated.distinguisher = tvb_get_ntohl(tvb, distinguisher_at);
    update->stated.color = tvb_get_ntohl(tvb, update->policy_at);
    update->stated.endpoint = ip_address_read(tvb, endpoint_at, span.offset + span.length - endpoint_at);
}

/* Returns whether they fill the attribute. ADD-PATH is agreed in OPENs that the capture may lack, so it is told
 * from how they do. */
static bool
add_nlris(message_t *message, path_attrs_t *attrs, const tlv_t *attribute, int offset, bool withdrawn)
{
    tvbuff_t *tvb = message->pdu->tvb;
    int end = attribute->value + tlv_captured(attribute);
    bool plain = nlris_fit(tvb, attribute, offset, 0);
    bool add_path = !plain && nlris_fit(tvb, attribute, offset, PATH_ID_SIZE);
    int prefix = add_path ? PATH_ID_SIZE : 0;

    while (offset + prefix < end) {
        int bits = tvb_get_uint8(tvb, offset + prefix);
        span_t span = { offset, prefix + 1 + bits / CHAR_BIT };

        if (!is_policy_length(bits) || offset + span.length > end)
            break;
        add_nlri(message, attrs, span, prefix, withdrawn);
        offset += span.length;
    }
    return plain || add_path || attribute->state != TLV_WHOLE;
}

static const tlv_t *
attribute_of(const update_attributes_t *attributes, int code)
{
    return attributes->present >> code & 1 ? &attributes->by_code[code] : NULL;
}

/* 0 unless ATTRIBUTE is there, and is about SR Policies. */
static uint8_t
policy_family(tvbuff_t *tvb, const tlv_t *attribute)
{
    if (!attribute || tlv_captured(attribute) < FAMILY_SIZE)
        return 0;
    return bgp_policy_family(tvb_get_ntohs(tvb, attribute->value), tvb_get_uint8(tvb, attribute->value + SAFI_OFFSET));
}

static void
read_route_targets(const message_t *message, path_attrs_t *attrs, const tlv_t *attribute)
{
    tvbuff_t *tvb = message->pdu->tvb;

    for (int at = 0; attribute && at + EXTENDED_COMMUNITY_SIZE <= tlv_captured(attribute);
         at += EXTENDED_COMMUNITY_SIZE) {
        if (tvb_get_ntohs(tvb, attribute->value + at) == ROUTE_TARGET_IPV4)
            path_attrs_add_headend(message, attrs, ip_address_read(tvb, attribute->value + at + 2, IPV4_SIZE));
    }
}

static bool
has_no_advertise(tvbuff_t *tvb, const tlv_t *attribute)
{
    for (int at = 0; attribute && at + (int)sizeof(uint32_t) <= tlv_captured(attribute); at += (int)sizeof(uint32_t)) {
        if (tvb_get_ntohl(tvb, attribute->value + at) == COMMUNITY_NO_ADVERTISE)
            return true;
    }
    return false;
}

static void
read_route(const message_t *message, path_attrs_t *attrs, const update_attributes_t *attributes)
{
    route_attributes_t *route = wmem_new0(message_pinfo(message)->pool, route_attributes_t);

    route->metrics.local_pref = DEFAULT_LOCAL_PREF;
    attrs->route = route;
    for (uint32_t codes = attributes->present; codes; codes &= codes - 1) {
        const tlv_t *attribute = &attributes->by_code[ws_ctz(codes)];

        bgp_check_attribute(message, attrs, attribute);
        bgp_read_route_attribute(message->pdu->tvb, attribute, route);
    }
}

static void
add_policies(message_t *message, path_attrs_t *attrs, const update_attributes_t *attributes, uint8_t family)
{
    tvbuff_t *tvb = message->pdu->tvb;
    const tlv_t *reach = &attributes->by_code[ATTRIBUTE_MP_REACH];
    const path_update_t *before = message->last_update;
    int next_hop = reach->value + FAMILY_SIZE;
    int nlris = next_hop + 1 + tvb_get_uint8(tvb, next_hop) + 1;
    bool fit = add_nlris(message, attrs, reach, nlris, false);

    for (const path_update_t *update = before ? before->next : message->updates; update; update = update->next)
        fit &= family_of(&update->stated.endpoint) == family;
    if (!fit)
        bgp_fault(message, attrs,
                  (finding_t){ .seen = "An NLRI's length does not suit its address family",
                               .expected = phrase(message_pinfo(message), "%d bits",
                                                  (NLRI_FIXED_SIZE + (family == FAMILY_IPV4 ? IPV4_SIZE : IPV6_SIZE)) *
                                                      CHAR_BIT),
                               .source = "RFC 9830 sections 2.1 and 5" });
    read_route(message, attrs, attributes);
    read_route_targets(message, attrs, attribute_of(attributes, ATTRIBUTE_EXTENDED_COMMUNITIES));
    attrs->has_no_advertise = has_no_advertise(tvb, attribute_of(attributes, ATTRIBUTE_COMMUNITIES));
    if (attributes->last.state == TLV_WHOLE)
        bgp_check_presence(message, attrs, attributes->present, attrs->has_no_advertise);
    if (attributes->repeats_nlris)
        bgp_fault_repeated_nlris(message, attrs);
}

static void
add_announcements(message_t *message, const update_attributes_t *attributes, uint8_t family)
{
    const tlv_t *reach = attribute_of(attributes, ATTRIBUTE_MP_REACH);
    const tlv_t *tunnel = attribute_of(attributes, ATTRIBUTE_TUNNEL);
    path_attrs_t *attrs = path_attrs_new(message);
    const path_update_t *before = message->last_update;

    if (tunnel)
        bgp_walk_tunnels(message, attrs, tunnel);
    if (attributes->last.state == TLV_OVERRUN || !tunnel || !reach || reach->state == TLV_CUT)
        path_attrs_check_part(attrs, &attributes->last, "path attribute");
    path_attrs_finish(message, attrs);
    if (family && tlv_captured(reach) > FAMILY_SIZE)
        add_policies(message, attrs, attributes, family);
    else
        attrs->fault = NULL; /* other families may use any tunnel */
    if (message->last_update == before && tunnel && (attrs->ifit || attrs->has_path_segment))
        message_add_update(message, attrs, tunnel->span);
}

static void
read_refresh(message_t *message)
{
    tvbuff_t *tvb = message->pdu->tvb;
    unsigned subtype = message->span.length >= HEADER_SIZE + REFRESH_SIZE ? tvb_get_uint8(tvb, HEADER_SIZE + 2) : 0;

    if (subtype != REFRESH_BEGIN && subtype != REFRESH_END)
        return;
    message->kind = subtype == REFRESH_BEGIN ? MESSAGE_REFRESH_BEGIN : MESSAGE_REFRESH_END;
    message->family = bgp_policy_family(tvb_get_ntohs(tvb, HEADER_SIZE), tvb_get_uint8(tvb, HEADER_SIZE + 3));
}

/* False if the capture ends before the attributes begin. */
static bool
find_attributes(tvbuff_t *tvb, int length, update_attributes_t *found)
{
    int limit = MIN(length, (int)tvb_captured_length(tvb)) - (int)sizeof(uint16_t);
    int length_at =
        HEADER_SIZE <= limit ? HEADER_SIZE + (int)sizeof(uint16_t) + tvb_get_ntohs(tvb, HEADER_SIZE) : length;

    if (length_at > limit)
        return false;

    int first = length_at + (int)sizeof(uint16_t);
    tlv_reader_t reader = tlv_reader(tvb, &attribute_format, first, MIN(length, first + tvb_get_ntohs(tvb, length_at)));

    while (tlv_next(&reader, &found->last)) {
        int code = found->last.type & ATTRIBUTE_CODE_MASK;

        if ((code == ATTRIBUTE_MP_REACH || code == ATTRIBUTE_MP_UNREACH) && attribute_of(found, code))
            found->repeats_nlris = true;
        if (code < ATTRIBUTE_CODES && !attribute_of(found, code)) {
            found->present |= 1U << code;
            found->by_code[code] = found->last;
        }
    }
    return true;
}

/* They may be on a route of any family. */
static void
read_tail_communities(message_t *message, const tlv_t *attribute, unsigned type, int address_size)
{
    tvbuff_t *tvb = message->pdu->tvb;
    int size = TAIL_TYPE_SIZE + address_size + (int)sizeof(uint16_t);

    for (int at = attribute->value; at + size <= attribute->value + tlv_captured(attribute); at += size) {
        if (tvb_get_ntohs(tvb, at) != type)
            continue;
        tail_community_t *tail = wmem_new(message->pdu->frame->pinfo->pool, tail_community_t);

        *tail = (tail_community_t){ { at, size },
                                    ip_address_read(tvb, at + TAIL_TYPE_SIZE, address_size),
                                    (methods_t)(tvb_get_ntohs(tvb, at + TAIL_TYPE_SIZE + address_size) >>
                                                TAIL_METHODS_SHIFT),
                                    NULL };
        LIST_APPEND(message->tails, message->last_tail, tail);
    }
}

static void
walk_update(message_t *message, int length)
{
    tvbuff_t *tvb = message->pdu->tvb;
    update_attributes_t attributes = { 0 };

    if (!find_attributes(tvb, length, &attributes))
        return;

    const tlv_t *unreach = attribute_of(&attributes, ATTRIBUTE_MP_UNREACH);
    uint8_t withdrawn_family = policy_family(tvb, unreach);
    uint8_t announced_family = policy_family(tvb, attribute_of(&attributes, ATTRIBUTE_MP_REACH));

    if (withdrawn_family && unreach->length == FAMILY_SIZE && attributes.present == 1U << ATTRIBUTE_MP_UNREACH) {
        message->kind = MESSAGE_END_OF_RIB;
        message->family = withdrawn_family;
    } else if (withdrawn_family) {
        add_nlris(message, path_attrs_new(message), unreach, unreach->value + FAMILY_SIZE, true);
    }
    if (attribute_of(&attributes, ATTRIBUTE_EXTENDED_COMMUNITIES))
        read_tail_communities(message, &attributes.by_code[ATTRIBUTE_EXTENDED_COMMUNITIES], TAIL_IPV4, IPV4_SIZE);
    if (attribute_of(&attributes, ATTRIBUTE_IPV6_COMMUNITIES))
        read_tail_communities(message, &attributes.by_code[ATTRIBUTE_IPV6_COMMUNITIES], TAIL_IPV6, IPV6_SIZE);
    if (announced_family || attribute_of(&attributes, ATTRIBUTE_TUNNEL))
        add_announcements(message, &attributes, announced_family);
    bgp_walk_link_state(message, unreach, NULL);
    bgp_walk_link_state(message, attribute_of(&attributes, ATTRIBUTE_MP_REACH),
                        attribute_of(&attributes, ATTRIBUTE_LINK_STATE));
    message->resets_session = attributes.repeats_nlris && !message->pdu->outer;
}

static message_kind_t
kind_of(unsigned type)
{
    static const message_kind_t kinds[] = { MESSAGE_OTHER, MESSAGE_OPEN, MESSAGE_UPDATE, MESSAGE_CLOSE,
                                            MESSAGE_KEEPALIVE };

    return type < G_N_ELEMENTS(kinds) ? kinds[type] : MESSAGE_OTHER;
}

bool
bgp_walk(pdu_t *pdu, message_t *message)
{
    if (!is_message(pdu->tvb))
        return false;

    unsigned type = tvb_get_uint8(pdu->tvb, TYPE_OFFSET);
    int length = tvb_get_ntohs(pdu->tvb, MARKER_SIZE);

    *message = message_new(pdu, CARRIER_BGP, kind_of(type));
    message->cut = type == BGP_UPDATE && length > message->span.length;
    message->span.length = MIN(length, message->span.length);
    message->length = pdu->outer ? 0 : (uint32_t)length;
    if (pdu->outer && !bmp_describe(pdu->outer, message))
        return false;
    if (type == BGP_UPDATE)
        walk_update(message, length);
    else if (type == BGP_OPEN)
        bgp_read_open(message);
    else if (message->kind == MESSAGE_CLOSE)
        bgp_read_notification(message);
    else if (type == BGP_ROUTE_REFRESH)
        read_refresh(message);
    return true;
}
