/* psid_fec.c
 * The FEC sub-TLVs of Path Segments.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/psid_fec.h"

/* A type for each scope with IPv4 addresses, then the same with IPv6. */
#define FIRST_IPV4_TYPE 49
#define FIRST_IPV6_TYPE (FIRST_IPV4_TYPE + FEC_SCOPES)

static void
read_candidate_path(psid_fec_t *fec, tvbuff_t *tvb)
{
    int at = fec->tlv.value + fec->policy_size;

    fec->originator.as_number = tvb_get_ntohl(tvb, at + FEC_ORIGINATOR_OFFSET);
    tvb_memcpy(tvb, fec->originator.address, at + FEC_ORIGINATOR_OFFSET + FEC_WORD, IPV6_SIZE);
    fec->discriminator = tvb_get_ntohl(tvb, at + FEC_DISCRIMINATOR_OFFSET);
    if (fec->scope == FEC_OF_SEGMENT_LIST)
        fec->list_id = tvb_get_ntohl(tvb, at + FEC_LIST_ID_OFFSET);
}

bool
psid_fec_read(psid_fec_t *fec, tvbuff_t *tvb, const tlv_t *tlv)
{
    static const int after_policy[FEC_SCOPES] = { 0, FEC_LIST_ID_OFFSET, FEC_LIST_ID_OFFSET + FEC_WORD };

    if (tlv->type < FIRST_IPV4_TYPE || tlv->type >= FIRST_IPV6_TYPE + FEC_SCOPES)
        return false;
    int size = tlv->type < FIRST_IPV6_TYPE ? IPV4_SIZE : IPV6_SIZE;

    *fec = (psid_fec_t){
        .tlv = *tlv,
        .scope = (fec_scope_t)((tlv->type - FIRST_IPV4_TYPE) % FEC_SCOPES),
        .address_size = size,
        .policy_size = 2 * size + FEC_WORD,
    };
    fec->needed_length = fec->policy_size + after_policy[fec->scope];
    if (tlv_captured(tlv) >= fec->policy_size) {
        fec->headend = ip_address_read(tvb, tlv->value, size);
        fec->color = tvb_get_ntohl(tvb, tlv->value + size);
        fec->endpoint = ip_address_read(tvb, tlv->value + size + FEC_WORD, size);
    }
    if (fec->scope != FEC_OF_POLICY && tlv_captured(tlv) >= fec->policy_size + FEC_ORIGINATOR_OFFSET)
        fec->reserved = tvb_get_ntoh24(tvb, tlv->value + fec->policy_size + FEC_RESERVED_OFFSET);
    fec->is_whole = tlv->state == TLV_WHOLE && tlv->length == fec->needed_length;
    if (fec->is_whole && fec->scope != FEC_OF_POLICY)
        read_candidate_path(fec, tvb);
    return true;
}
