/* bgp_validity.c
 * The reasons outside our own TLVs for which an SR Policy update is treated as withdrawn.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/decode/bgp_validity.h"

#include "plugin/base/text.h"
#include "plugin/base/tlv.h"
#include "plugin/decode/message.h"

#define ERROR_SOURCE "RFC 7606 section 3"

#define FLAG_OPTIONAL   0x8000
#define FLAG_TRANSITIVE 0x4000
#define LAST_ORIGIN     2
#define FIRST_WIDE_TYPE 128 /* a list or a name, which begins with a reserved octet */
#define LAST_WIDE_TYPE  130

static const struct {
    const char *name;
    uint16_t flags;
    uint8_t length, unit; /* its only length, or what that is a multiple of; 0 for any */
} attribute_rules[ATTRIBUTE_CODES] = {
    [ATTRIBUTE_ORIGIN] = { "ORIGIN", FLAG_TRANSITIVE, 1, 0 },
    [ATTRIBUTE_AS_PATH] = { "AS_PATH", FLAG_TRANSITIVE, 0, 0 },
    [ATTRIBUTE_MED] = { "MULTI_EXIT_DISC", FLAG_OPTIONAL, 4, 0 },
    [ATTRIBUTE_LOCAL_PREF] = { "LOCAL_PREF", FLAG_TRANSITIVE, 4, 0 },
    [ATTRIBUTE_COMMUNITIES] = { "COMMUNITIES", FLAG_OPTIONAL | FLAG_TRANSITIVE, 0, 4 },
    [ATTRIBUTE_ORIGINATOR_ID] = { "ORIGINATOR_ID", FLAG_OPTIONAL, 4, 0 },
    [ATTRIBUTE_CLUSTER_LIST] = { "CLUSTER_LIST", FLAG_OPTIONAL, 0, 4 },
    [ATTRIBUTE_MP_REACH] = { "MP_REACH_NLRI", FLAG_OPTIONAL, 0, 0 },
    [ATTRIBUTE_MP_UNREACH] = { "MP_UNREACH_NLRI", FLAG_OPTIONAL, 0, 0 },
    [ATTRIBUTE_EXTENDED_COMMUNITIES] = { "Extended Communities", FLAG_OPTIONAL | FLAG_TRANSITIVE, 0, 8 },
    [ATTRIBUTE_TUNNEL] = { "Tunnel Encapsulation", FLAG_OPTIONAL | FLAG_TRANSITIVE, 0, 0 },
};

typedef struct {
    const char *name;
    uint8_t lengths[3];
} length_rule_t;

/* By type (RFC 9830, RFC 9831). */
static const length_rule_t subtlv_rules[] = {
    [12] = { "Preference", { 6 } }, [13] = { "Binding SID", { 2, 6, 18 } },    [14] = { "ENLP", { 3 } },
    [15] = { "Priority", { 2 } },   [20] = { "SRv6 Binding SID", { 18, 26 } },
};

static const length_rule_t segment_rules[] = {
    [1] = { "Type A segment", { 6 } },           [3] = { "Type C segment", { 6, 10 } },
    [4] = { "Type D segment", { 18, 22 } },      [5] = { "Type E segment", { 10, 14 } },
    [6] = { "Type F segment", { 10, 14 } },      [7] = { "Type G segment", { 42, 46 } },
    [8] = { "Type H segment", { 34, 38 } },      [9] = { "Weight", { 6 } },
    [13] = { "Type B segment", { 18, 26 } },     [14] = { "Type I segment", { 18, 34, 42 } },
    [15] = { "Type J segment", { 42, 58, 66 } }, [16] = { "Type K segment", { 34, 50, 58 } },
};

void
bgp_fault(const message_t *message, path_attrs_t *attrs, finding_t fault)
{
    fault.id = FINDING_BAD_UPDATE;
    fault.effect = TREATED_AS_WITHDRAWAL;
    if (!attrs->fault)
        attrs->fault = wmem_memdup(message_pinfo(message)->pool, &fault, sizeof fault);
}

void
bgp_fault_repeated_nlris(const message_t *message, path_attrs_t *attrs)
{
    finding_t fault = { .id = FINDING_BAD_UPDATE,
                        .seen = "The update has two MP_REACH_NLRI or two MP_UNREACH_NLRI attributes",
                        .expected = "at most one of each",
                        .effect = "the receiver resets the session",
                        .source = ERROR_SOURCE };

    attrs->fault = wmem_memdup(message_pinfo(message)->pool, &fault, sizeof fault);
}

static void
check_attribute(const message_t *message, path_attrs_t *attrs, const tlv_t *attribute)
{
    int code = attribute->type & ATTRIBUTE_CODE_MASK;
    const char *name = attribute_rules[code].name;
    int flags = attribute->type & (FLAG_OPTIONAL | FLAG_TRANSITIVE);
    int length = attribute_rules[code].length;
    int unit = attribute_rules[code].unit;

    if (!name || attribute->state != TLV_WHOLE)
        return;
    if (flags != attribute_rules[code].flags)
        bgp_fault(
            message, attrs,
            (finding_t){ .seen = phrase(message_pinfo(message),
                                        "The Optional and Transitive flags of the %s attribute are 0x%02x", name,
                                        flags >> CHAR_BIT),
                         .expected = phrase(message_pinfo(message), "0x%02x", attribute_rules[code].flags >> CHAR_BIT),
                         .source = ERROR_SOURCE });
    else if ((length && attribute->length != length) || (unit && (attribute->length == 0 || attribute->length % unit)))
        bgp_fault(message, attrs,
                  (finding_t){
                      .seen = phrase(message_pinfo(message), "The %s attribute has length %d", name, attribute->length),
                      .expected = phrase(message_pinfo(message), "%s%d", unit ? "a multiple of " : "", length + unit),
                      .source = "RFC 7606 section 7" });
    else if (code == ATTRIBUTE_ORIGIN && tvb_get_uint8(message->pdu->tvb, attribute->value) > LAST_ORIGIN)
        bgp_fault(message, attrs,
                  (finding_t){ .seen = phrase(message_pinfo(message), "The ORIGIN is %u",
                                              tvb_get_uint8(message->pdu->tvb, attribute->value)),
                               .expected = "0, 1 or 2",
                               .source = "RFC 7606 section 7.1" });
}

void
bgp_check_attribute(const message_t *message, path_attrs_t *attrs, const tlv_t *attribute)
{
    int code = attribute->type & ATTRIBUTE_CODE_MASK;
    const finding_t *before = attrs->fault;

    check_attribute(message, attrs, attribute);
    /* RFC 7606 sections 7.5, 7.9 and 7.10 */
    if (attrs->fault != before &&
        (code == ATTRIBUTE_LOCAL_PREF || code == ATTRIBUTE_ORIGINATOR_ID || code == ATTRIBUTE_CLUSTER_LIST))
        attrs->internal_fault = g_steal_pointer(&attrs->fault);
}

void
bgp_check_presence(const message_t *message, path_attrs_t *attrs, uint32_t present, bool no_advertise)
{
    static const int mandatory[] = { ATTRIBUTE_ORIGIN, ATTRIBUTE_AS_PATH, ATTRIBUTE_TUNNEL };

    for (size_t i = 0; i < G_N_ELEMENTS(mandatory); i++) {
        if (!(present >> mandatory[i] & 1))
            bgp_fault(message, attrs,
                      (finding_t){ .seen = phrase(message_pinfo(message), "The update has no %s attribute",
                                                  attribute_rules[mandatory[i]].name),
                                   .source = mandatory[i] == ATTRIBUTE_TUNNEL ? POLICY_SOURCE : ERROR_SOURCE });
    }
    if (attrs->headend_count == 0 && !no_advertise)
        bgp_fault(message, attrs,
                  (finding_t){ .seen = "The update names no headend",
                               .expected = "a Route Target with an IPv4 address, or NO_ADVERTISE",
                               .source = POLICY_SOURCE });
}

static void
check_length(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv, const length_rule_t *rule)
{
    size_t count = strnlen((const char *)rule->lengths, sizeof rule->lengths);

    if (!rule->name || tlv->state != TLV_WHOLE ||
        (tlv->length <= UINT8_MAX && memchr(rule->lengths, tlv->length, count)))
        return;

    wmem_strbuf_t *expected = wmem_strbuf_new(message->pdu->frame->pinfo->pool, "");

    for (size_t i = 0; i < count; i++)
        text_append_number(expected, i ? " or " : "", rule->lengths[i]);
    bgp_fault(
        message, attrs,
        (finding_t){ .seen = phrase(message_pinfo(message), "The %s sub-TLV has length %d", rule->name, tlv->length),
                     .expected = wmem_strbuf_get_str(expected),
                     .source = POLICY_SOURCE });
}

void
bgp_check_subtlv(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv)
{
    if ((size_t)tlv->type < G_N_ELEMENTS(subtlv_rules))
        check_length(message, attrs, tlv, &subtlv_rules[tlv->type]);
    else if (tlv->type >= FIRST_WIDE_TYPE && tlv->type <= LAST_WIDE_TYPE && tlv->length == 0)
        bgp_fault(message, attrs,
                  (finding_t){ .seen = phrase(message_pinfo(message), "Sub-TLV %d has length 0", tlv->type),
                               .expected = "at least its reserved octet",
                               .source = POLICY_SOURCE });
}

void
bgp_check_segment(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv)
{
    if (tlv->state == TLV_OVERRUN)
        bgp_fault(message, attrs,
                  (finding_t){ .seen = "A sub-TLV runs past the end of its segment list", .source = POLICY_SOURCE });
    else if ((size_t)tlv->type < G_N_ELEMENTS(segment_rules))
        check_length(message, attrs, tlv, &segment_rules[tlv->type]);
}
