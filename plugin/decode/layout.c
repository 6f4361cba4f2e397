/* layout.c
 * Reads one option in BGP's or PCEP's layout.
 *
 * draft-ietf-idr-sr-policy-ifit-02 and -03, draft-qin-idr-sr-policy-ifit-04,
 * draft-chen-pce-pcep-ifit-00 and -06.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/layout.h"

#define BGP_DRAFT    "draft-ietf-idr-sr-policy-ifit-02 section "
#define PCEP_DRAFT   "draft-chen-pce-pcep-ifit-00 section "
#define PCEP_READING "our reading; the PCEP draft has no such rule"

const option_layout_t option_layouts[CARRIER_COUNT] = {
    [CARRIER_BGP] = {
        .carrier = CARRIER_BGP,
        .name = "BGP",
        .tlv_name = "IFIT Attributes sub-TLV",
        .type_preference = "ifit.bgp_type",
        .format = &tlv_format_octets,
        .lengths = { 6, 6, 12, 4, 4 },
        .trace_type_offset = 2,
        .eam_hop_by_hop = BGP_EAM_HOP_BY_HOP,
        .eam_end_to_end = BGP_EAM_END_TO_END,
        .eam_reserved = BGP_EAM_RESERVED_MASK,
        .sources = { BGP_DRAFT "5.1", BGP_DRAFT "5.2", BGP_DRAFT "5.3", BGP_DRAFT "5.4", BGP_DRAFT "5.5" },
        .tlv_source = BGP_DRAFT "5",
        .rule_source = BGP_DRAFT "5",
    },
    [CARRIER_PCEP] = {
        .carrier = CARRIER_PCEP,
        .name = "PCEP",
        .tlv_name = "IFIT-ATTRIBUTES TLV",
        .type_preference = "ifit.pcep_attributes_type",
        .format = &tlv_format_pcep,
        .lengths = { 8, 8, 12, 4, 4 },
        .trace_type_offset = 4,
        .eam_hop_by_hop = PCEP_EAM_HOP_BY_HOP,
        .eam_end_to_end = PCEP_EAM_END_TO_END,
        .eam_reserved = PCEP_EAM_RESERVED_MASK,
        .sources = { PCEP_DRAFT "4.1.1", PCEP_DRAFT "4.1.2", PCEP_DRAFT "4.1.3", PCEP_DRAFT "4.1.4", PCEP_DRAFT "4.2" },
        .tlv_source = PCEP_DRAFT "4",
        .rule_source = PCEP_READING,
    },
};

bool
option_fits(const option_layout_t *layout, const tlv_t *option)
{
    return option_is_known(option->type) && option->length == layout->lengths[option->type - 1];
}

static void
read_marking(const option_layout_t *layout, uint32_t word, uint32_t *value)
{
    value[PARAM_FLOWMON_ID] = word >> EAM_FLOWMON_SHIFT;
    value[PARAM_PERIOD] = (uint8_t)(word >> EAM_PERIOD_SHIFT);
    if (word & layout->eam_hop_by_hop)
        value[PARAM_MODE] |= MODE_HOP_BY_HOP;
    if (word & layout->eam_end_to_end)
        value[PARAM_MODE] |= MODE_END_TO_END;
}

option_params_t
option_read(tvbuff_t *tvb, const option_layout_t *layout, const tlv_t *option)
{
    option_params_t params = { 0 };
    uint32_t *value = params.value;
    int at = option->value;

    if (option->type == OPTION_EAM) {
        read_marking(layout, tvb_get_ntohl(tvb, at), value);
        return params;
    }
    value[PARAM_NAMESPACE] = tvb_get_ntohs(tvb, at);
    if (option->type == OPTION_E2E) {
        value[PARAM_E2E_TYPE] = tvb_get_ntohs(tvb, at + E2E_TYPE_OFFSET);
    } else if (option->type == OPTION_DEX) {
        value[PARAM_FLAGS] = tvb_get_ntohs(tvb, at + DEX_FLAGS_OFFSET);
        value[PARAM_TRACE_TYPE] = tvb_get_ntoh24(tvb, at + DEX_TRACE_TYPE_OFFSET);
        value[PARAM_DEX_FLOW_ID] = tvb_get_ntohl(tvb, at + DEX_FLOW_ID_OFFSET);
    } else {
        at += layout->trace_type_offset;
        value[PARAM_TRACE_TYPE] = tvb_get_ntoh24(tvb, at);
        value[PARAM_FLAGS] = tvb_get_uint8(tvb, at + TRACE_TYPE_SIZE) >> TRACE_FLAGS_SHIFT;
    }
    return params;
}
