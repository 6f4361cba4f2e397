/* bgp_validity.h
 * The reasons outside our own TLVs for which an SR Policy update is treated as withdrawn.
 * Each function sets the fault of ATTRS, unless it has one already.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_BGP_VALIDITY_H
#define IFIT_DECODE_BGP_VALIDITY_H

#include "plugin/base/tlv.h"
#include "plugin/decode/message.h"

enum {
    ATTRIBUTE_ORIGIN = 1,
    ATTRIBUTE_AS_PATH = 2,
    ATTRIBUTE_MED = 4,
    ATTRIBUTE_LOCAL_PREF = 5,
    ATTRIBUTE_COMMUNITIES = 8,
    ATTRIBUTE_ORIGINATOR_ID = 9,
    ATTRIBUTE_CLUSTER_LIST = 10,
    ATTRIBUTE_MP_REACH = 14,
    ATTRIBUTE_MP_UNREACH = 15,
    ATTRIBUTE_EXTENDED_COMMUNITIES = 16,
    ATTRIBUTE_TUNNEL = 23,
    ATTRIBUTE_IPV6_COMMUNITIES = 25,
    ATTRIBUTE_LINK_STATE = 29,
    ATTRIBUTE_CODES
};

/* An attribute's flags and code are read as one 16-bit type. */
#define ATTRIBUTE_EXTENDED_LENGTH 0x1000
#define ATTRIBUTE_CODE_MASK       0x00FF

#define EXTENDED_COMMUNITY_SIZE 8

#define POLICY_SOURCE         "RFC 9830 sections 4.2.1 and 5"
#define TREATED_AS_WITHDRAWAL "routers treat this update as a withdrawal"

/* FAULT needs no id and no effect. */
void bgp_fault(const message_t *message, path_attrs_t *attrs, finding_t fault);

/* For an update that has MP_REACH_NLRI or MP_UNREACH_NLRI twice. This fault takes the place of any other. */
void bgp_fault_repeated_nlris(const message_t *message, path_attrs_t *attrs);

/* The fault of an attribute that an external peer's receiver discards becomes the internal fault. */
void bgp_check_attribute(const message_t *message, path_attrs_t *attrs, const tlv_t *attribute);

/* PRESENT has a bit for each attribute code that the update holds. */
void bgp_check_presence(const message_t *message, path_attrs_t *attrs, uint32_t present, bool no_advertise);

/* A sub-TLV of the SR Policy tunnel TLV, and one of a segment list. */
void bgp_check_subtlv(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv);
void bgp_check_segment(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv);

#endif
