/* bgp_tunnel.c
 * Steps through the Tunnel Encapsulation attribute (RFC 9012) to an SR Policy's sub-TLVs (RFC 9830).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/walk/bgp_tunnel.h"

#include "plugin/base/address.h"
#include "plugin/base/label.h"
#include "plugin/base/pdu.h"
#include "plugin/base/tlv.h"
#include "plugin/decode/attributes.h"
#include "plugin/decode/bgp_validity.h"
#include "plugin/decode/code_points.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/walk/heuristics.h"

#define TUNNEL_SR_POLICY 15

#define SUBTLV_WIDE_TYPES     0x80
#define SUBTLV_PREFERENCE     12
#define SUBTLV_BINDING_SID    13
#define SUBTLV_SEGMENT_LIST   128
#define SUBTLV_CANDIDATE_NAME 129
#define SUBTLV_POLICY_NAME    130
#define SUBTLV_RESERVED_SIZE  1 /* before a name, and before a list's segments */
#define PREFERENCE_LENGTH     6

#define SEGMENT_WEIGHT         9
#define WEIGHT_LENGTH          6
#define SEGMENT_FIRST_OPAQUE   20 /* segments whose layout is not known */
#define SEGMENT_LAST_OPAQUE    23
#define STRUCTURE_SIZE         8 /* after an SRv6 SID */
#define STRUCTURE_BLOCK_OFFSET 4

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

tlv_reader_t
bgp_segment_reader(tvbuff_t *tvb, const tlv_t *list)
{
    return tlv_children(tvb, &subtlv_format, list, SUBTLV_RESERVED_SIZE);
}

bool
bgp_read_segment(tvbuff_t *tvb, const tlv_t *segment, uint32_t *label, ip_address_t *sid)
{
    if (segment->type >= SEGMENT_FIRST_OPAQUE && segment->type <= SEGMENT_LAST_OPAQUE) {
        *label = LABEL_NONE;
        *sid = (ip_address_t){ 0 };
        return true;
    }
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

/* Returns whether the sub-TLV is a segment. */
static bool
take_segment(const bgp_subtlv_info_t *info)
{
    tvbuff_t *tvb = info->message->pdu->tvb;
    uint32_t label;
    ip_address_t sid;

    if (!bgp_read_segment(tvb, &info->tlv, &label, &sid))
        return false;
    segment_list_add(info->message, info->attrs, info->list, label, &sid);
    if (info->tlv.type >= SEGMENT_FIRST_OPAQUE)
        info->list->has_other = true;
    else if (segment_sids[info->tlv.type].size == IPV6_SIZE)
        info->list->has_srv6 = true;
    else
        info->list->has_mpls = true;
    if (sid.length && !info->list->block_bits) {
        int structure = segment_sids[info->tlv.type].offset + IPV6_SIZE;

        if (structure + STRUCTURE_SIZE <= tlv_captured(&info->tlv))
            info->list->block_bits = tvb_get_uint8(tvb, info->tlv.value + structure + STRUCTURE_BLOCK_OFFSET);
    }
    return true;
}

/* Of several, the first counts. */
static void
take_weight(const bgp_subtlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;

    if (info->list->has_weight || tlv->state != TLV_WHOLE || tlv->length != WEIGHT_LENGTH)
        return;
    info->list->has_weight = true;
    info->list->is_weightless = tvb_get_ntohl(info->message->pdu->tvb, tlv->end - (int)sizeof(uint32_t)) == 0;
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
        if (inner.tlv.type == SEGMENT_WEIGHT) {
            take_weight(&inner);
        } else if (!take_segment(&inner)) {
            list->has_other = true;
            if (heuristics_try(LIST_BGP_SUBTLV, pdu, &inner))
                continue;
        }
        if (!reverse && info->tlv.state != TLV_OVERRUN)
            bgp_check_segment(info->message, info->attrs, &inner.tlv);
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
take_preference(const bgp_subtlv_info_t *info)
{
    if (info->attrs->has_preference || info->tlv.state != TLV_WHOLE || info->tlv.length != PREFERENCE_LENGTH)
        return;
    info->attrs->has_preference = true;
    info->attrs->preference = tvb_get_ntohl(info->message->pdu->tvb, info->tlv.end - (int)sizeof(uint32_t));
}

static void
take_policy_subtlv(const bgp_subtlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;

    bgp_check_subtlv(info->message, info->attrs, tlv);
    if (tlv->type == SUBTLV_PREFERENCE)
        take_preference(info);
    else if (tlv->type == SUBTLV_SEGMENT_LIST)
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

void
bgp_walk_tunnels(message_t *message, path_attrs_t *attrs, const tlv_t *attribute)
{
    tlv_reader_t reader = tlv_children(message->pdu->tvb, &tunnel_format, attribute, 0);
    tlv_t tunnel;

    path_attrs_check_part(attrs, attribute, "Tunnel Encapsulation attribute");
    if (attribute->length == 0)
        bgp_fault(message, attrs,
                  (finding_t){ .seen = "The Tunnel Encapsulation attribute is empty",
                               .expected = "an SR Policy TLV",
                               .source = POLICY_SOURCE });
    for (bool is_first = true; tlv_next(&reader, &tunnel); is_first = false) {
        if (tunnel.state != TLV_OVERRUN && tunnel.type != TLV_UNREAD && tunnel.type != TUNNEL_SR_POLICY)
            bgp_fault(message, attrs,
                      (finding_t){ .seen = phrase(message_pinfo(message), "The tunnel type is %d", tunnel.type),
                                   .expected = "15 for an SR Policy",
                                   .source = "RFC 9830 section 2.2" });
        else if (tunnel.type == TUNNEL_SR_POLICY && !is_first)
            bgp_fault(message, attrs,
                      (finding_t){ .seen = "The update has two SR Policy TLVs",
                                   .expected = "one",
                                   .source = "RFC 9830 section 2.2" });
        path_attrs_check_part(attrs, &tunnel, "tunnel TLV");
        walk_tunnel(message, attrs, &tunnel);
    }
}
