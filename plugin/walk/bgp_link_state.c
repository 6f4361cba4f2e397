/* bgp_link_state.c
 * Reads a headend's reports of its candidate paths from BGP-LS (RFC 9857).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/walk/bgp_link_state.h"

#include "plugin/decode/bgp_validity.h"

#define AFI_LINK_STATE  16388
#define SAFI_LINK_STATE 71
#define FAMILY_SIZE     3
#define WORD            4

#define NLRI_CANDIDATE_PATH 5
#define NLRI_FIXED_SIZE     9 /* protocol and identifier */

enum {
    TLV_LOCAL_NODE = 256,
    TLV_AS_NUMBER = 512,
    TLV_BGP_IDENTIFIER = 516,
    TLV_CANDIDATE_PATH = 554,
    TLV_IPV4_ROUTER_ID = 1028,
    TLV_IPV6_ROUTER_ID = 1029,
    TLV_PATH_STATE = 1202
};

#define FLAG_IPV6_ENDPOINT   0x80
#define FLAG_IPV6_ORIGINATOR 0x40
#define DESCRIPTOR_WORDS     4 /* beside the two addresses */

/* Section 5.3 */
#define STATE_LENGTH    8
#define STATE_SHUT      0x8000
#define STATE_ACTIVE    0x4000
#define STATE_EVALUATED 0x1000
#define STATE_VALID     0x0800
#define STATE_DROPPING  0x0020

static const tlv_format_t link_state_format = { .type_size = 2, .length_size = 2 };

/* Section 8.4 has codes of its own for the three origins. */
static uint8_t
protocol_origin_of(uint8_t code)
{
    static const uint8_t origins[] = { 0, PROTOCOL_ORIGIN_PCEP, PROTOCOL_ORIGIN_BGP, PROTOCOL_ORIGIN_CONFIGURATION };

    return code < G_N_ELEMENTS(origins) ? origins[code] : code;
}

static void
read_headend(tvbuff_t *tvb, const tlv_t *node, link_state_t *report)
{
    tlv_reader_t reader = tlv_children(tvb, &link_state_format, node, 0);
    tlv_t tlv;

    while (tlv_next(&reader, &tlv) && tlv.state == TLV_WHOLE) {
        if (tlv.type == TLV_AS_NUMBER && tlv.length == WORD)
            report->speaker.as_number = tvb_get_ntohl(tvb, tlv.value);
        else if (tlv.type == TLV_BGP_IDENTIFIER && tlv.length == IPV4_SIZE)
            report->speaker.identifier = ip_address_read(tvb, tlv.value, IPV4_SIZE);
        else if (tlv.type == TLV_IPV4_ROUTER_ID && tlv.length == IPV4_SIZE)
            report->ipv4_router_id = ip_address_read(tvb, tlv.value, IPV4_SIZE);
        else if (tlv.type == TLV_IPV6_ROUTER_ID && tlv.length == IPV6_SIZE)
            report->ipv6_router_id = ip_address_read(tvb, tlv.value, IPV6_SIZE);
    }
    report->headend = report->speaker.identifier;
    if (!report->headend.length)
        report->headend = report->ipv4_router_id.length ? report->ipv4_router_id : report->ipv6_router_id;
}

static void
read_descriptor(tvbuff_t *tvb, const tlv_t *tlv, identity_t *identity)
{
    uint8_t flags = tlv->length >= WORD ? tvb_get_uint8(tvb, tlv->value + 1) : 0;
    int endpoint_size = flags & FLAG_IPV6_ENDPOINT ? IPV6_SIZE : IPV4_SIZE;
    int originator_size = flags & FLAG_IPV6_ORIGINATOR ? IPV6_SIZE : IPV4_SIZE;
    int color_at = tlv->value + WORD + endpoint_size;

    if (tlv->length != DESCRIPTOR_WORDS * WORD + endpoint_size + originator_size)
        return;

    ip_address_t originator = ip_address_read(tvb, color_at + 2 * WORD, originator_size);

    identity->has_policy = true;
    identity->protocol_origin = protocol_origin_of(tvb_get_uint8(tvb, tlv->value));
    identity->endpoint = ip_address_read(tvb, tlv->value + WORD, endpoint_size);
    identity->color = tvb_get_ntohl(tvb, color_at);
    identity->originator = originator_at(tvb_get_ntohl(tvb, color_at + WORD), &originator);
    identity->distinguisher = tvb_get_ntohl(tvb, tlv->end - WORD);
}

static operation_t
operation_of(unsigned flags)
{
    if ((flags & (STATE_SHUT | STATE_DROPPING)) || (flags & (STATE_EVALUATED | STATE_VALID)) == STATE_EVALUATED)
        return OPERATION_DOWN;
    return flags & STATE_ACTIVE ? OPERATION_ACTIVE : OPERATION_INACTIVE;
}

static operation_t
read_state(tvbuff_t *tvb, const tlv_t *attribute, path_attrs_t *attrs)
{
    tlv_reader_t reader = tlv_children(tvb, &link_state_format, attribute, 0);
    tlv_t tlv;

    while (tlv_next(&reader, &tlv) && tlv.state == TLV_WHOLE) {
        if (tlv.type == TLV_PATH_STATE && tlv.length == STATE_LENGTH) {
            attrs->has_preference = true;
            attrs->preference = tvb_get_ntohl(tvb, tlv.value + WORD);
            return operation_of(tvb_get_ntohs(tvb, tlv.value + 2));
        }
    }
    return OPERATION_UNREPORTED;
}

/* NULL if the NLRI does not name both a headend and a path. */
static path_update_t *
add_report(message_t *message, path_attrs_t *attrs, const tlv_t *nlri, operation_t operation)
{
    tvbuff_t *tvb = message->pdu->tvb;
    tlv_reader_t reader = tlv_children(tvb, &link_state_format, nlri, NLRI_FIXED_SIZE);
    link_state_t report = { .operation = operation };
    identity_t identity = { .carrier = CARRIER_BGP };
    tlv_t tlv;

    while (tlv_next(&reader, &tlv) && tlv.state == TLV_WHOLE) {
        if (tlv.type == TLV_LOCAL_NODE)
            read_headend(tvb, &tlv, &report);
        else if (tlv.type == TLV_CANDIDATE_PATH)
            read_descriptor(tvb, &tlv, &identity);
    }
    if (!report.headend.length || !identity.has_policy)
        return NULL;

    path_update_t *update = message_add_update(message, attrs, nlri->span);

    update->stated = identity;
    update->link_state = wmem_memdup(message_pinfo(message)->pool, &report, sizeof report);
    return update;
}

void
bgp_walk_link_state(message_t *message, const tlv_t *nlris, const tlv_t *state)
{
    tvbuff_t *tvb = message->pdu->tvb;

    if (!nlris || tlv_captured(nlris) <= FAMILY_SIZE || tvb_get_ntohs(tvb, nlris->value) != AFI_LINK_STATE ||
        tvb_get_uint8(tvb, nlris->value + 2) != SAFI_LINK_STATE)
        return;

    bool withdrawn = (nlris->type & ATTRIBUTE_CODE_MASK) == ATTRIBUTE_MP_UNREACH;
    int next_hop_size = withdrawn ? 0 : 1 + tvb_get_uint8(tvb, nlris->value + FAMILY_SIZE) + 1;
    tlv_reader_t reader = tlv_children(tvb, &link_state_format, nlris, FAMILY_SIZE + next_hop_size);
    path_attrs_t *attrs = path_attrs_new(message);
    operation_t operation = state ? read_state(tvb, state, attrs) : OPERATION_UNREPORTED;
    tlv_t nlri;

    while (tlv_next(&reader, &nlri) && nlri.state == TLV_WHOLE) {
        path_update_t *update = nlri.type == NLRI_CANDIDATE_PATH ? add_report(message, attrs, &nlri, operation) : NULL;

        if (update)
            update->withdrawn = withdrawn;
    }
}
