/* bgp_open.c
 * Reads what a BGP OPEN (RFC 4271 section 4.2) or NOTIFICATION says of graceful restart (RFC 4724 section 3).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/decode/bgp_open.h"

#include "plugin/base/address.h"
#include "plugin/base/tlv.h"
#include "plugin/decode/message.h"

#define AFI_IPV4 1
#define AFI_IPV6 2

#define AS_OFFSET              20
#define IDENTIFIER_OFFSET      24
#define PARAMETERS_OFFSET      29
#define EXTENDED_PARAMETERS    255 /* in place of the first type: a 2-octet length follows, and each parameter has one */
#define EXTENDED_SKIP          3
#define PARAMETER_CAPABILITIES 2

#define CAPABILITY_WIDE_AS   65
#define CAPABILITY_RESTART   64
#define RESTART_TIME_MASK    0x0FFF
#define RESTART_HEADER_SIZE  2
#define RESTART_FAMILY_SIZE  4
#define FORWARDING_PRESERVED 0x80

/* RFC 8538 */
#define RESTART_FLAG_NOTIFICATION 0x4000
#define ERROR_OFFSET              19
#define CEASE_HARD_RESET          0x0609 /* the code and the subcode */

/* RFC 9494: a family as above, and then the seconds in 3 octets. */
#define CAPABILITY_LONG_LIVED  71
#define LONG_LIVED_FAMILY_SIZE 7

uint8_t
bgp_policy_family(unsigned afi, unsigned safi)
{
    if (safi != SAFI_SR_POLICY)
        return 0;
    return afi == AFI_IPV4 ? FAMILY_IPV4 : afi == AFI_IPV6 ? FAMILY_IPV6 : 0;
}

/* Of several, the RFC has the last count. */
static void
read_restart(tvbuff_t *tvb, const tlv_t *capability, session_open_t *open)
{
    open->restarts_gracefully = true;
    open->restart_seconds = tvb_get_ntohs(tvb, capability->value) & RESTART_TIME_MASK;
    open->notifies_gracefully = tvb_get_ntohs(tvb, capability->value) & RESTART_FLAG_NOTIFICATION;
    open->restart_families = open->preserved_families = 0;
    for (int at = capability->value + RESTART_HEADER_SIZE; at + RESTART_FAMILY_SIZE <= capability->end;
         at += RESTART_FAMILY_SIZE) {
        uint8_t family = bgp_policy_family(tvb_get_ntohs(tvb, at), tvb_get_uint8(tvb, at + 2));

        open->restart_families |= family;
        if (tvb_get_uint8(tvb, at + 3) & FORWARDING_PRESERVED)
            open->preserved_families |= family;
    }
}

static void
read_long_lived(tvbuff_t *tvb, const tlv_t *capability, session_open_t *open)
{
    open->keeps_routes_long = true;
    for (int at = capability->value; at + LONG_LIVED_FAMILY_SIZE <= capability->end; at += LONG_LIVED_FAMILY_SIZE) {
        uint8_t family = bgp_policy_family(tvb_get_ntohs(tvb, at), tvb_get_uint8(tvb, at + 2));

        if (family)
            open->long_lived_seconds[family_index(family)] = tvb_get_ntoh24(tvb, at + RESTART_FAMILY_SIZE);
        if (tvb_get_uint8(tvb, at + 3) & FORWARDING_PRESERVED)
            open->long_preserved_families |= family;
    }
}

void
bgp_read_notification(message_t *message)
{
    message->is_hard_reset =
        message->span.length >= ERROR_OFFSET + 2 && tvb_get_ntohs(message->pdu->tvb, ERROR_OFFSET) == CEASE_HARD_RESET;
}

void
bgp_read_open(message_t *message)
{
    static const tlv_format_t extended_format = { .type_size = 1, .length_size = 2 };
    tvbuff_t *tvb = message->pdu->tvb;
    tlv_reader_t parameters = tlv_reader(tvb, &tlv_format_octets, PARAMETERS_OFFSET, message->span.length);
    tlv_t parameter;
    tlv_t capability;

    if (message->span.length < PARAMETERS_OFFSET)
        return;
    message->open.speaker.as_number = tvb_get_ntohs(tvb, AS_OFFSET);
    message->open.speaker.identifier = ip_address_read(tvb, IDENTIFIER_OFFSET, IPV4_SIZE);
    if (message->span.length > PARAMETERS_OFFSET && tvb_get_uint8(tvb, PARAMETERS_OFFSET) == EXTENDED_PARAMETERS)
        parameters = tlv_reader(tvb, &extended_format, PARAMETERS_OFFSET + EXTENDED_SKIP, message->span.length);
    while (tlv_next(&parameters, &parameter)) {
        tlv_reader_t capabilities = tlv_children(tvb, &tlv_format_octets, &parameter, 0);

        while (parameter.type == PARAMETER_CAPABILITIES && tlv_next(&capabilities, &capability)) {
            if (capability.type == CAPABILITY_WIDE_AS && tlv_captured(&capability) == sizeof(uint32_t)) {
                message->open.speaker.as_number = tvb_get_ntohl(tvb, capability.value);
                message->open.speaker.has_wide_as = true;
            }
            if (capability.type == CAPABILITY_RESTART && capability.state == TLV_WHOLE &&
                capability.length >= RESTART_HEADER_SIZE)
                read_restart(tvb, &capability, &message->open);
            if (capability.type == CAPABILITY_LONG_LIVED && capability.state == TLV_WHOLE)
                read_long_lived(tvb, &capability, &message->open);
        }
    }
}
