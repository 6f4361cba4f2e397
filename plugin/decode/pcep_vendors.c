/* pcep_vendors.c
 * The color and preference of an LSP whose PCC does not use the SR Policy association of RFC 9862.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/pcep_vendors.h"

#include "plugin/decode/pcep_tlv_types.h"

#define WORD             4
#define ENTERPRISE_CISCO 9

enum {
    CISCO_COLOR = 1,
    CISCO_PREFERENCE = 3,
    TLV_VENDOR_INFORMATION = 7,
    TLV_COLOR = 67,
    JUNIPER_POLICY_ID = 0xFFE3,
    JUNIPER_CANDIDATE_ID = 0xFFE4,
    JUNIPER_PREFERENCE = 0xFFE5
};

int
pcep_standard_policy_tlv(int type)
{
    if (type == JUNIPER_POLICY_ID)
        return TLV_EXTENDED_ASSOCIATION_ID;
    if (type == JUNIPER_CANDIDATE_ID)
        return TLV_CANDIDATE_ID;
    return type == JUNIPER_PREFERENCE ? TLV_PREFERENCE : type;
}

static void
read_first_word(tvbuff_t *tvb, const tlv_t *tlv, bool *is_read, uint32_t *value)
{
    if (*is_read || tlv->state != TLV_WHOLE || tlv->length != WORD)
        return;
    *is_read = true;
    *value = tvb_get_ntohl(tvb, tlv->value);
}

void
pcep_read_vendor_information(tvbuff_t *tvb, const tlv_t *holder, lsp_objects_t *lsp)
{
    if (tlv_captured(holder) < WORD || tvb_get_ntohl(tvb, holder->value) != ENTERPRISE_CISCO)
        return;

    tlv_reader_t reader = tlv_children(tvb, &tlv_format_pcep, holder, WORD);
    tlv_t tlv;

    while (tlv_next(&reader, &tlv)) {
        if (tlv.type == CISCO_COLOR)
            read_first_word(tvb, &tlv, &lsp->has_vendor_color, &lsp->vendor_color);
        else if (tlv.type == CISCO_PREFERENCE)
            read_first_word(tvb, &tlv, &lsp->has_vendor_preference, &lsp->vendor_preference);
    }
}

void
pcep_read_vendor_tlv(tvbuff_t *tvb, const tlv_t *tlv, lsp_objects_t *lsp)
{
    if (tlv->type == TLV_COLOR)
        read_first_word(tvb, tlv, &lsp->has_vendor_color, &lsp->vendor_color);
    else if (tlv->type == TLV_VENDOR_INFORMATION)
        pcep_read_vendor_information(tvb, tlv, lsp);
}

void
pcep_settle_policy(path_update_t *update)
{
    const lsp_objects_t *lsp = &update->lsp;
    path_attrs_t *attrs = update->attrs;
    identity_t *stated = &update->stated;

    /* An association without a preference has the default one (RFC 9862 section 4.5.4). */
    if (!attrs->has_preference && (lsp->has_vendor_preference || (stated->has_policy && !attrs->cut))) {
        attrs->has_preference = true;
        attrs->preference = lsp->has_vendor_preference ? lsp->vendor_preference : DEFAULT_PREFERENCE;
    }
    if (!stated->has_policy && lsp->has_vendor_color) {
        stated->has_color = true;
        stated->color = lsp->vendor_color;
        stated->has_policy = stated->endpoint.length != 0;
    }
}
