/* option_tree.c
 * The fields of one IFIT option: one tree for both carriers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/option_tree.h"

#include "plugin/decode/ioam.h"
#include "plugin/show/trees/ioam_bits.h"
#include "plugin/show/trees/flag_names.h"

static int hf_option_tlv = -1;
static int hf_option = -1;
static int hf_option_length = -1;
static int hf_option_value = -1;
static int hf_namespace = -1;
static int hf_trace_padding = -1;
static int hf_trace_flags = -1;
static int hf_trace_overflow = -1;
static int hf_trace_loopback = -1;
static int hf_trace_active = -1;
static int hf_trace_flag_reserved = -1;
static int hf_trace_reserved = -1;
static int hf_dex_reserved = -1;
static int hf_dex_flow_id = -1;
static int hf_eam_flowmon_id = -1;
static int hf_eam_period = -1;
static int hf_eam_hop_by_hop[CARRIER_COUNT] = { -1, -1 };
static int hf_eam_end_to_end[CARRIER_COUNT] = { -1, -1 };
static int hf_eam_reserved[CARRIER_COUNT] = { -1, -1 };
static bit_field_t trace_type_field, dex_flags_field, e2e_type_field;

static int ett_option = -1;
static int ett_trace_flags = -1;

/* An option being shown. One that the capture cuts short shows the fields that are there, unchecked. */
typedef struct {
    display_t *display;
    proto_tree *tree;
    const option_layout_t *layout;
    const tlv_t *tlv;
    const uint32_t *value; /* its parameters; NULL if it is cut short */
} option_view_t;

static proto_item *
add_field(const option_view_t *option, int hf, int offset, int size)
{
    return display_add_value(option->display, option->tree, hf, option->tlv, offset, size);
}

static proto_item *
add_bits(const option_view_t *option, const bit_field_t *field, int offset)
{
    return bit_field_add(option->display, option->tree, field, option->tlv, offset);
}

static void
add_reserved(const option_view_t *option, int hf, int offset, int size, uint32_t mask)
{
    proto_item *item = add_field(option, hf, offset, size);
    tvbuff_t *tvb = option->display->tvb;
    int type = option->tlv->type;

    if (!option->value)
        return;
    offset += option->tlv->value;
    check_reserved(option->display, item, (size == 1 ? tvb_get_uint8(tvb, offset) : tvb_get_ntohs(tvb, offset)) & mask,
                   option_names[type - 1].strptr, option->layout->sources[type - 1]);
}

static void
show_trace_flags(const option_view_t *option, int offset)
{
    const int bits[] = { hf_trace_overflow, hf_trace_loopback, hf_trace_active, hf_trace_flag_reserved };
    proto_item *item = add_field(option, hf_trace_flags, offset, 1);
    proto_tree *tree = proto_item_add_subtree(item, ett_trace_flags);

    for (size_t i = 0; i < G_N_ELEMENTS(bits); i++)
        display_add_value(option->display, tree, bits[i], option->tlv, offset, 1);
    if (!option->value)
        return;
    check_reserved(option->display, item, option->value[PARAM_FLAGS] & TRACE_FLAG_RESERVED, "the trace flags",
                   "RFC 9322 section 3");
    if (option->value[PARAM_FLAGS] & TRACE_FLAG_OVERFLOW)
        display_finding(option->display, item,
                        &(finding_t){
                            .id = FINDING_DOUBTFUL_VALUE,
                            .seen = "Overflow is signalled",
                            .expected = "a clear Overflow flag",
                            .effect = "a transit node sets it when the trace is full, and nodes then record nothing",
                            .source = "RFC 9197 section 4.4.1",
                        });
}

static void
show_trace(const option_view_t *option)
{
    int offset = option->layout->trace_type_offset;

    add_field(option, hf_namespace, 0, OPTION_NAMESPACE_SIZE);
    if (offset > OPTION_NAMESPACE_SIZE)
        add_reserved(option, hf_trace_padding, OPTION_NAMESPACE_SIZE, offset - OPTION_NAMESPACE_SIZE, UINT16_MAX);

    proto_item *type = add_bits(option, &trace_type_field, offset);

    if (option->value)
        check_trace_type(option->display, type, option->value[PARAM_TRACE_TYPE], option->value[PARAM_FLAGS]);
    show_trace_flags(option, offset + TRACE_TYPE_SIZE);
    add_reserved(option, hf_trace_reserved, offset + TRACE_TYPE_SIZE, 1, TRACE_RESERVED_MASK);
}

static void
show_direct_export(const option_view_t *option)
{
    add_field(option, hf_namespace, 0, OPTION_NAMESPACE_SIZE);

    proto_item *flags = add_bits(option, &dex_flags_field, DEX_FLAGS_OFFSET);
    proto_item *type = add_bits(option, &trace_type_field, DEX_TRACE_TYPE_OFFSET);

    if (option->value) {
        check_dex_flags(option->display, flags, option->value[PARAM_FLAGS]);
        check_dex_trace_type(option->display, type, option->value[PARAM_TRACE_TYPE]);
    }
    add_reserved(option, hf_dex_reserved, DEX_RESERVED_OFFSET, 1, UINT8_MAX);
    add_field(option, hf_dex_flow_id, DEX_FLOW_ID_OFFSET, 4);
}

static void
show_edge_to_edge(const option_view_t *option)
{
    add_field(option, hf_namespace, 0, OPTION_NAMESPACE_SIZE);

    proto_item *type = add_bits(option, &e2e_type_field, E2E_TYPE_OFFSET);

    if (option->value)
        check_e2e_type(option->display, type, option->value[PARAM_E2E_TYPE]);
}

static void
show_marking(const option_view_t *option)
{
    carrier_t carrier = option->layout->carrier;

    add_field(option, hf_eam_flowmon_id, 0, 3);

    proto_item *period = add_field(option, hf_eam_period, EAM_PERIOD_OFFSET, 2);

    if (option->value && option->value[PARAM_PERIOD] == 0)
        display_finding(option->display, period,
                        &(finding_t){
                            .id = FINDING_DOUBTFUL_VALUE,
                            .seen = "Period is 0 s",
                            .expected = "1 to 255 s",
                            .effect = "if the L flag never changes, no batch can be counted",
                            .source = option->layout->sources[OPTION_EAM - 1],
                        });
    add_field(option, hf_eam_hop_by_hop[carrier], EAM_FLAGS_OFFSET, 1);
    add_field(option, hf_eam_end_to_end[carrier], EAM_FLAGS_OFFSET, 1);
    add_reserved(option, hf_eam_reserved[carrier], EAM_FLAGS_OFFSET, 1, option->layout->eam_reserved);
}

static void
show_fitting(option_view_t option, proto_item *item)
{
    static void (*const show_fields[OPTION_LAST])(const option_view_t *) = {
        show_trace, show_trace, show_direct_export, show_edge_to_edge, show_marking,
    };
    option_params_t params;

    if (option.tlv->state == TLV_WHOLE) {
        params = option_read(option.display->tvb, option.layout, option.tlv);
        option.value = params.value;
    }
    show_fields[option.tlv->type - 1](&option);
    if (option.value && option.display->tree_is_visible) {
        wmem_strbuf_t *text = wmem_strbuf_new(option.display->pinfo->pool, "");

        option_describe(text, (option_type_t)option.tlv->type, &params, true);
        display_caption(option.display, item, wmem_strbuf_get_str(text));
    }
}

const consequence_t *
if_malformed(const option_layout_t *layout)
{
    static const consequence_t consequences[CARRIER_COUNT] = {
        [CARRIER_BGP] = { "treat-as-withdraw, so nothing is activated", "draft-ietf-idr-sr-policy-ifit-02 section 6" },
        [CARRIER_PCEP] = { "nothing is activated by this message", "our reading; the PCEP draft has no such rule" },
    };

    return &consequences[layout->carrier];
}

static void
report_bad_length(const option_view_t *option, proto_item *item)
{
    const option_layout_t *other = layout_of_other_carrier(option->layout);
    const tlv_t *tlv = option->tlv;
    const char *hint =
        option_fits(other, tlv) ? wmem_strdup_printf(option->display->pinfo->pool, " (%s's layout)", other->name) : "";

    display_finding(option->display, item,
                    &(finding_t){
                        .id = FINDING_BAD_LENGTH,
                        .seen = phrase(option->display->pinfo, "%s has length %d%s", option_names[tlv->type - 1].strptr,
                                       tlv->length, hint),
                        .expected = phrase(option->display->pinfo, "%d octets", option->layout->lengths[tlv->type - 1]),
                        .effect = if_malformed(option->layout)->effect,
                        .source = if_malformed(option->layout)->source,
                    });
}

static void
show_undecodable(const option_view_t *option, proto_item *item, proto_item *length)
{
    const tlv_t *tlv = option->tlv;

    add_field(option, hf_option_value, 0, tlv_captured(tlv));
    if (tlv->state == TLV_OVERRUN || tlv->length == TLV_UNREAD)
        return;
    if (option_is_known(tlv->type))
        report_bad_length(option, length);
    else
        display_finding(option->display, item,
                        &(finding_t){
                            .id = FINDING_UNKNOWN_OPTION,
                            .seen = phrase(option->display->pinfo, "Option type %d is unknown", tlv->type),
                            .expected = phrase(option->display->pinfo, "a type of 1 to %d", OPTION_LAST),
                            .effect = "it is skipped",
                            .source = option->layout->tlv_source,
                        });
}

proto_item *
option_show(display_t *display, proto_tree *tree, const option_layout_t *layout, const tlv_t *tlv)
{
    proto_item *item = display_add_span(display, tree, hf_option_tlv, tlv->span);
    option_view_t option = { display, proto_item_add_subtree(item, ett_option), layout, tlv, NULL };
    proto_item *length = display_add_header(display, option.tree, hf_option, hf_option_length, tlv);

    if (display->tree_is_visible && option_is_known(tlv->type))
        proto_item_set_text(item, "%s", option_names[tlv->type - 1].strptr);
    if (option_fits(layout, tlv))
        show_fitting(option, item);
    else
        show_undecodable(&option, item, length);
    return item;
}

#define TRACE_FLAG(hf, name, suffix, flag)                                                                             \
    {                                                                                                                  \
        &(hf),                                                                                                         \
        {                                                                                                              \
            name, "ifit.trace.flags." suffix, FT_BOOLEAN, 8, TFS(&flag_set_notset), (flag) << TRACE_FLAGS_SHIFT, NULL, \
                HFILL                                                                                                  \
        }                                                                                                              \
    }

/* The carriers put these bits in different places; giving them one name lets one filter serve both. */
#define EAM_FLAGS(carrier, hop_by_hop, end_to_end, reserved)                                                           \
    { &hf_eam_hop_by_hop[carrier],                                                                                     \
      { "Hop-by-hop (H)", "ifit.eam.hop_by_hop", FT_BOOLEAN, 8, TFS(&flag_set_notset), hop_by_hop, NULL, HFILL } },    \
        { &hf_eam_end_to_end[carrier],                                                                                 \
          { "End-to-end (E)", "ifit.eam.end_to_end", FT_BOOLEAN, 8, TFS(&flag_set_notset), end_to_end, NULL,           \
            HFILL } },                                                                                                 \
    {                                                                                                                  \
        &hf_eam_reserved[carrier],                                                                                     \
        {                                                                                                              \
            "Reserved", "ifit.eam.reserved", FT_UINT8, BASE_HEX, NULL, reserved, NULL, HFILL                           \
        }                                                                                                              \
    }

void
option_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_option_tlv, { "Option", "ifit.option_tlv", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_option, { "Option type", "ifit.option", FT_UINT16, BASE_DEC, VALS(option_names), 0, NULL, HFILL } },
        { &hf_option_length, { "Length", "ifit.option.length", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_option_value, { "Undecoded value", "ifit.option.value", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_namespace, { "Namespace", "ifit.namespace", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_trace_padding, { "Reserved", "ifit.trace.reserved1", FT_UINT16, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_trace_flags, { "Flags", "ifit.trace.flags", FT_UINT8, BASE_HEX, NULL, 0xF0, NULL, HFILL } },
        TRACE_FLAG(hf_trace_overflow, "Overflow", "overflow", TRACE_FLAG_OVERFLOW),
        TRACE_FLAG(hf_trace_loopback, "Loopback", "loopback", TRACE_FLAG_LOOPBACK),
        TRACE_FLAG(hf_trace_active, "Active", "active", TRACE_FLAG_ACTIVE),
        TRACE_FLAG(hf_trace_flag_reserved, "Reserved", "reserved", TRACE_FLAG_RESERVED),
        { &hf_trace_reserved,
          { "Reserved", "ifit.trace.reserved", FT_UINT8, BASE_HEX, NULL, TRACE_RESERVED_MASK, NULL, HFILL } },
        { &hf_dex_reserved, { "Reserved", "ifit.dex.reserved", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dex_flow_id, { "Flow id", "ifit.dex.flow_id", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_eam_flowmon_id,
          { "FlowMonID", "ifit.eam.flowmon_id", FT_UINT24, BASE_DEC, NULL, 0xFFFFF0, NULL, HFILL } },
        { &hf_eam_period, { "Period (seconds)", "ifit.eam.period", FT_UINT16, BASE_DEC, NULL, 0x0FF0, NULL, HFILL } },
        EAM_FLAGS(CARRIER_BGP, BGP_EAM_HOP_BY_HOP, BGP_EAM_END_TO_END, BGP_EAM_RESERVED_MASK),
        EAM_FLAGS(CARRIER_PCEP, PCEP_EAM_HOP_BY_HOP, PCEP_EAM_END_TO_END, PCEP_EAM_RESERVED_MASK),
    };
    static int *subtrees[] = { &ett_option, &ett_trace_flags };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    bit_field_register(&trace_type_field, proto_id, BITS_TRACE_TYPE, "ifit.trace.type");
    bit_field_register(&dex_flags_field, proto_id, BITS_DEX_FLAGS, "ifit.dex.flags");
    bit_field_register(&e2e_type_field, proto_id, BITS_E2E_TYPE, "ifit.e2e.type");
}
