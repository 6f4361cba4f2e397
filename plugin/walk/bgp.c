/* bgp.c
 * Steps through a BGP message (RFC 4271) to its SR Policy NLRIs (RFC 9830) and its Tunnel Encapsulation
 * attribute (RFC 9012). Stock Wireshark may have given up on the message, so only its position is trusted.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/walk/bgp.h"

#include <epan/afn.h>

#include "plugin/base/label.h"
#include "plugin/decode/code_points.h"
#include "plugin/walk/bmp.h"
#include "plugin/walk/heuristics.h"

#define MARKER_SIZE 16
#define TYPE_OFFSET 18
#define HEADER_SIZE 19

enum {
    BGP_OPEN = 1,
    BGP_UPDATE,
    BGP_NOTIFICATION
};

/* An attribute's flags and code are read as one 16-bit type. */
#define ATTRIBUTE_EXTENDED_LENGTH 0x1000
#define ATTRIBUTE_CODE_MASK       0x00FF
#define ATTRIBUTE_MP_REACH        14
#define ATTRIBUTE_MP_UNREACH      15
#define ATTRIBUTE_TUNNEL          23

#define SAFI_SR_POLICY   73
#define SAFI_OFFSET      2
#define FAMILY_SIZE      3
#define PATH_ID_SIZE     4
#define NLRI_FIXED_SIZE  8 /* distinguisher and color */
#define TUNNEL_SR_POLICY 15

#define SUBTLV_WIDE_TYPES     0x80
#define SUBTLV_PREFERENCE     12
#define SUBTLV_BINDING_SID    13
#define SUBTLV_SEGMENT_LIST   128
#define SUBTLV_CANDIDATE_NAME 129
#define SUBTLV_POLICY_NAME    130
#define SUBTLV_RESERVED_SIZE  1 /* before a name, and before a list's segments */
#define SEGMENT_WEIGHT        9

static const tlv_format_t attribute_format = { .type_size = 2,
                                               .length_size = 1,
                                               .wide_types = ATTRIBUTE_EXTENDED_LENGTH };
static const tlv_format_t tunnel_format = { .type_size = 2, .length_size = 2 };
static const tlv_format_t subtlv_format = { .type_size = 1, .length_size = 1, .wide_types = SUBTLV_WIDE_TYPES };

/* Where each segment type has its SID, which all but A and B may leave out (RFC 9830, RFC 9831). */
static const struct {
    uint8_t offset, size;
} segment_sids[] = {
    [1] = { 2, LABEL_ENTRY_SIZE },  /* A */
    [2] = { 2, IPV6_SIZE },         /* B, before it was renumbered */
    [3] = { 6, LABEL_ENTRY_SIZE },  /* C */
    [4] = { 18, LABEL_ENTRY_SIZE }, /* D */
    [5] = { 10, LABEL_ENTRY_SIZE }, /* E */
    [6] = { 10, LABEL_ENTRY_SIZE }, /* F */
    [7] = { 42, LABEL_ENTRY_SIZE }, /* G */
    [8] = { 34, LABEL_ENTRY_SIZE }, /* H */
    [13] = { 2, IPV6_SIZE },        /* B */
    [14] = { 18, IPV6_SIZE },       /* I */
    [15] = { 42, IPV6_SIZE },       /* J */
    [16] = { 34, IPV6_SIZE },       /* K */
};

/* The attributes of interest. Of a repeated one the first counts (RFC 7606 section 3). */
typedef struct {
    tlv_t reach, unreach, tunnel; /* with a value offset of 0 if absent */
    tlv_t last;
} update_attributes_t;

/* Whether a message begins here, rather than the middle of one. */
static bool
is_message(tvbuff_t *tvb)
{
    return tvb_captured_length(tvb) >= HEADER_SIZE && tvb_get_ntoh64(tvb, 0) == UINT64_MAX &&
           tvb_get_ntoh64(tvb, MARKER_SIZE / 2) == UINT64_MAX && tvb_get_ntohs(tvb, MARKER_SIZE) >= HEADER_SIZE;
}

tlv_reader_t
bgp_segment_reader(tvbuff_t *tvb, const tlv_t *list)
{
    return tlv_children(tvb, &subtlv_format, list, SUBTLV_RESERVED_SIZE);
}

bool
bgp_read_segment(tvbuff_t *tvb, const tlv_t *segment, uint32_t *label, ip_address_t *sid)
{
    if (segment->type < 0 || segment->type >= (int)G_N_ELEMENTS(segment_sids) || !segment_sids[segment->type].size)
        return false;

    int offset = segment_sids[segment->type].offset;
    int size = segment_sids[segment->type].size;
    bool present = offset + size <= tlv_captured(segment);

    *label =
        present && size == LABEL_ENTRY_SIZE ? tvb_get_ntohl(tvb, segment->value + offset) >> LABEL_SHIFT : LABEL_NONE;
    *sid = present && size == IPV6_SIZE ? ip_address_read(tvb, segment->value + offset, size) : (ip_address_t){ 0 };
    return true;
}

segment_list_t *
bgp_walk_segment_list(const bgp_subtlv_info_t *info, bool reverse)
{
    pdu_t *pdu = info->message->pdu;
    segment_list_t *list = path_attrs_add_list(info->message, info->attrs, &info->tlv);
    tlv_reader_t reader = bgp_segment_reader(pdu->tvb, &info->tlv);
    bgp_subtlv_info_t inner = { info->message, info->attrs, { 0 }, info->parent, true, list };

    list->reverse = reverse;
    while (tlv_next(&reader, &inner.tlv)) {
        if (bgp_read_segment(pdu->tvb, &inner.tlv, &list->last_label, &list->last_sid))
            list->depth++;
        else if (inner.tlv.type != SEGMENT_WEIGHT && heuristics_try(LIST_BGP_SUBTLV, pdu, &inner))
            continue;
        if (inner.tlv.state != TLV_WHOLE)
            list->damage = inner.tlv;
    }
    return list;
}

/* Of a repeated name the first counts. */
static void
take_name(const tlv_t *tlv, span_t *name)
{
    if (!name->length && tlv->state == TLV_WHOLE && tlv->length > SUBTLV_RESERVED_SIZE)
        *name = (span_t){ tlv->value + SUBTLV_RESERVED_SIZE, tlv->length - SUBTLV_RESERVED_SIZE };
}

static void
take_policy_subtlv(const bgp_subtlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;

    if (tlv->type == SUBTLV_SEGMENT_LIST)
        bgp_walk_segment_list(info, false);
    else if (tlv->type == SUBTLV_POLICY_NAME)
        take_name(tlv, &info->attrs->names[NAME_POLICY]);
    else if (tlv->type == SUBTLV_CANDIDATE_NAME)
        take_name(tlv, &info->attrs->names[NAME_CANDIDATE]);
}

/* An overrun of the IFIT sub-TLV itself is reported with it. */
static bool
was_taken_for_ifit(const bgp_subtlv_info_t *info)
{
    const ifit_attributes_t *last = info->attrs->last_ifit;

    return last && last->tlv.value == info->tlv.value;
}

/* Trying the heuristics is costly, and nearly every policy has these. Only a preference can make one of them IFIT. */
static bool
is_worth_trying(int type)
{
    bool common = type == SUBTLV_PREFERENCE || type == SUBTLV_BINDING_SID ||
                  (type >= SUBTLV_SEGMENT_LIST && type <= SUBTLV_POLICY_NAME);

    return !common || attributes_type_is_configured(CARRIER_BGP, type);
}

static void
walk_tunnel(message_t *message, path_attrs_t *attrs, const tlv_t *tunnel)
{
    tlv_reader_t reader = tlv_children(message->pdu->tvb, &subtlv_format, tunnel, 0);
    bgp_subtlv_info_t info = { message, attrs, { 0 }, tunnel->span.offset, tunnel->type == TUNNEL_SR_POLICY, NULL };

    while (tlv_next(&reader, &info.tlv)) {
        bool taken = is_worth_trying(info.tlv.type) && heuristics_try(LIST_BGP_SUBTLV, message->pdu, &info);

        if (!taken && info.in_sr_policy)
            take_policy_subtlv(&info);
        if (!was_taken_for_ifit(&info))
            path_attrs_check_part(attrs, &info.tlv, "tunnel sub-TLV");
    }
}

static void
walk_tunnels(message_t *message, path_attrs_t *attrs, const tlv_t *attribute)
{
    tlv_reader_t reader = tlv_children(message->pdu->tvb, &tunnel_format, attribute, 0);
    tlv_t tunnel;

    path_attrs_check_part(attrs, attribute, "Tunnel Encapsulation attribute");
    while (tlv_next(&reader, &tunnel)) {
        path_attrs_check_part(attrs, &tunnel, "tunnel TLV");
        walk_tunnel(message, attrs, &tunnel);
    }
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
    update->stated.has_path_id = prefix > 0;
    update->stated.path_id = prefix > 0 ? tvb_get_ntohl(tvb, span.offset) : 0;
    update->stated.distinguisher = tvb_get_ntohl(tvb, distinguisher_at);
    update->stated.color = tvb_get_ntohl(tvb, update->policy_at);
    update->stated.endpoint = ip_address_read(tvb, endpoint_at, span.offset + span.length - endpoint_at);
}

/* ADD-PATH is agreed in OPENs that the capture may lack, so it is told from how the NLRIs fill the attribute. */
static void
add_nlris(message_t *message, path_attrs_t *attrs, const tlv_t *attribute, int offset, bool withdrawn)
{
    tvbuff_t *tvb = message->pdu->tvb;
    int end = attribute->value + tlv_captured(attribute);
    bool add_path = !nlris_fit(tvb, attribute, offset, 0) && nlris_fit(tvb, attribute, offset, PATH_ID_SIZE);
    int prefix = add_path ? PATH_ID_SIZE : 0;

    while (offset + prefix < end) {
        int bits = tvb_get_uint8(tvb, offset + prefix);
        span_t span = { offset, prefix + 1 + bits / CHAR_BIT };

        if (!is_policy_length(bits) || offset + span.length > end)
            return;
        add_nlri(message, attrs, span, prefix, withdrawn);
        offset += span.length;
    }
}

static bool
is_sr_policy(tvbuff_t *tvb, const tlv_t *attribute)
{
    if (!attribute->value || tlv_captured(attribute) <= FAMILY_SIZE)
        return false;

    unsigned afi = tvb_get_ntohs(tvb, attribute->value);

    return (afi == AFNUM_INET || afi == AFNUM_INET6) &&
           tvb_get_uint8(tvb, attribute->value + SAFI_OFFSET) == SAFI_SR_POLICY;
}

static void
add_announcements(message_t *message, const update_attributes_t *attributes)
{
    tvbuff_t *tvb = message->pdu->tvb;
    const tlv_t *reach = &attributes->reach;
    path_attrs_t *attrs = path_attrs_new(message);
    const path_update_t *before = message->last_update;

    if (attributes->tunnel.value)
        walk_tunnels(message, attrs, &attributes->tunnel);
    if (attributes->last.state == TLV_OVERRUN || !attributes->tunnel.value || !reach->value || reach->state == TLV_CUT)
        path_attrs_check_part(attrs, &attributes->last, "path attribute");
    path_attrs_finish(attrs);

    if (is_sr_policy(tvb, reach)) {
        int next_hop = reach->value + FAMILY_SIZE;

        add_nlris(message, attrs, reach, next_hop + 1 + tvb_get_uint8(tvb, next_hop) + 1, false);
    }
    if (message->last_update == before && (attrs->ifit || attrs->has_path_segment))
        message_add_update(message, attrs, attributes->tunnel.span);
}

static update_attributes_t
find_attributes(tvbuff_t *tvb, int length)
{
    update_attributes_t found = { 0 };
    int limit = MIN(length, (int)tvb_captured_length(tvb)) - (int)sizeof(uint16_t);
    int length_at =
        HEADER_SIZE <= limit ? HEADER_SIZE + (int)sizeof(uint16_t) + tvb_get_ntohs(tvb, HEADER_SIZE) : length;

    if (length_at > limit)
        return found;

    int first = length_at + (int)sizeof(uint16_t);
    tlv_reader_t reader = { tvb, &attribute_format, first, MIN(length, first + tvb_get_ntohs(tvb, length_at)) };

    while (tlv_next(&reader, &found.last)) {
        int code = found.last.type & ATTRIBUTE_CODE_MASK;
        tlv_t *slot = code == ATTRIBUTE_MP_REACH     ? &found.reach
                      : code == ATTRIBUTE_MP_UNREACH ? &found.unreach
                      : code == ATTRIBUTE_TUNNEL     ? &found.tunnel
                                                     : NULL;

        if (slot && !slot->value)
            *slot = found.last;
    }
    return found;
}

static void
walk_update(message_t *message, int length)
{
    tvbuff_t *tvb = message->pdu->tvb;
    update_attributes_t attributes = find_attributes(tvb, length);

    if (is_sr_policy(tvb, &attributes.unreach))
        add_nlris(message, path_attrs_new(message), &attributes.unreach, attributes.unreach.value + FAMILY_SIZE, true);
    if (attributes.tunnel.value || is_sr_policy(tvb, &attributes.reach))
        add_announcements(message, &attributes);
}

bool
bgp_walk(pdu_t *pdu, message_t *message)
{
    static const message_kind_t kinds[] = {
        [BGP_OPEN] = MESSAGE_OPEN, [BGP_UPDATE] = MESSAGE_UPDATE, [BGP_NOTIFICATION] = MESSAGE_CLOSE
    };
    unsigned type = is_message(pdu->tvb) ? tvb_get_uint8(pdu->tvb, TYPE_OFFSET) : 0;

    if (type < BGP_OPEN || type > BGP_NOTIFICATION)
        return false;
    int length = tvb_get_ntohs(pdu->tvb, MARKER_SIZE);

    *message = message_new(pdu, CARRIER_BGP, kinds[type]);
    message->cut = type == BGP_UPDATE && length > message->span.length;
    message->span.length = MIN(length, message->span.length);
    if (pdu->outer && !bmp_describe(pdu->outer, message))
        return false;
    if (type == BGP_UPDATE)
        walk_update(message, length);
    return type != BGP_UPDATE || message->updates || message->cut;
}
