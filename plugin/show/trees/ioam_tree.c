/* ioam_tree.c
 * An IOAM option in a data packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/ioam_tree.h"

#include "plugin/base/text.h"
#include "plugin/show/trees/flag_names.h"
#include "plugin/show/trees/ioam_bits.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/trees/trace_tree.h"

#define OPTION_SOURCE "RFC 9486 section 3"
#define TRACE_SOURCE  "RFC 9197 section 4.4.1"
#define E2E_SOURCE    "RFC 9197 section 4.6"
#define DEX_SOURCE    "RFC 9326 section 3.2"
#define BRANCH_SOURCE "RFC 9630 section 4.1"

#define IF_BAD_BRANCH "nodes must drop the packet"

static const consequence_t if_bad_option = { "nodes cannot rely on it", OPTION_SOURCE };

static const value_string type_names[] = {
    { IOAM_PREALLOCATED, "Pre-allocated Trace" },
    { IOAM_INCREMENTAL, "Incremental Trace" },
    { IOAM_PROOF_OF_TRANSIT, "Proof of Transit" },
    { IOAM_E2E, "Edge-to-Edge" },
    { IOAM_DEX, "Direct Export" },
    { IOAM_FIRST_PROTECTED + IOAM_PREALLOCATED, "Integrity Protected Pre-allocated Trace" },
    { IOAM_FIRST_PROTECTED + IOAM_INCREMENTAL, "Integrity Protected Incremental Trace" },
    { IOAM_FIRST_PROTECTED + IOAM_PROOF_OF_TRANSIT, "Integrity Protected Proof of Transit" },
    { IOAM_FIRST_PROTECTED + IOAM_E2E, "Integrity Protected Edge-to-Edge" },
    { 0, NULL },
};

static int hf_ioam = -1;
static int hf_ipv6_type = -1;
static int hf_length = -1;
static int hf_reserved = -1;
static int hf_option = -1;
static int hf_namespace = -1;
static int hf_node_length = -1;
static int hf_flags = -1;
static int hf_overflow = -1;
static int hf_loopback = -1;
static int hf_active = -1;
static int hf_flag_reserved = -1;
static int hf_remaining_length = -1;
static int hf_header_reserved = -1;
static int hf_flow_id = -1;
static int hf_sequence = -1;
static int hf_branch_node = -1;
static int hf_branch_interface = -1;
static int hf_extension = -1;
static int hf_seconds = -1;
static int hf_fraction = -1;
static bit_field_t trace_type_field, dex_flags_field, e2e_type_field;

static int ett_ioam = -1;
static int ett_flags = -1;

/* An option that is being shown. */
typedef struct {
    display_t *display;
    proto_tree *tree;
    proto_item *length;
    const ioam_option_t *option;
    const uint32_t *value; /* its parameters */
    const ioam_results_t *results;
} ioam_view_t;

static proto_item *
add_field(const ioam_view_t *view, int hf, int offset, int size)
{
    return display_add_value(view->display, view->tree, hf, &view->option->tlv, offset, size);
}

static proto_item *
add_bits(const ioam_view_t *view, const bit_field_t *field, int offset)
{
    return bit_field_add(view->display, view->tree, field, &view->option->tlv, offset);
}

static void
add_trace_flags(const ioam_view_t *view)
{
    const int bits[] = { hf_overflow, hf_loopback, hf_active, hf_flag_reserved };
    proto_item *item = add_field(view, hf_flags, IOAM_FLAGS_OFFSET, 2);
    proto_tree *tree = proto_item_add_subtree(item, ett_flags);

    for (size_t i = 0; i < G_N_ELEMENTS(bits); i++)
        display_add_value(view->display, tree, bits[i], &view->option->tlv, IOAM_FLAGS_OFFSET, 2);
    check_unassigned(view->display, item, view->value[PARAM_FLAGS] & TRACE_FLAG_RESERVED, "the trace flags",
                     "RFC 9322 section 3");
}

static void
add_nodes(const ioam_view_t *view)
{
    display_t *display = view->display;
    const ioam_trace_t *trace = view->option->ioam.trace;

    trace_tree_add(display, view->tree, trace, view->results->timestamps);
    if (trace->left_over && trace->left_over % TRACE_WORD == 0)
        display_finding(display, view->length,
                        &(finding_t){
                            .id = FINDING_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The IOAM trace ends in %d octets", trace->left_over),
                            .expected = "only whole nodes",
                            .effect = "its route cannot be trusted",
                            .source = TRACE_SOURCE,
                        });
}

static void
add_trace(const ioam_view_t *view)
{
    display_t *display = view->display;
    const ioam_option_t *option = view->option;
    uint32_t type = view->value[PARAM_TRACE_TYPE];
    proto_item *node_length = add_field(view, hf_node_length, IOAM_FLAGS_OFFSET, 2);

    add_trace_flags(view);
    add_field(view, hf_remaining_length, IOAM_FLAGS_OFFSET, 2);

    proto_item *item = add_bits(view, &trace_type_field, IOAM_TRACE_TYPE_OFFSET);

    check_reserved(display, add_field(view, hf_header_reserved, IOAM_RESERVED_OFFSET, 1), option->header_reserved,
                   "the IOAM option", TRACE_SOURCE);
    check_trace_type(display, item, type, view->value[PARAM_FLAGS]);
    if (option->has_nodes)
        add_nodes(view);
    else if (!(type & TRACE_TYPE_UNDEFINED))
        display_finding(
            display, node_length,
            &(finding_t){
                .id = FINDING_INVALID_VALUE,
                .seen = phrase(display->pinfo, "Node length is %u", option->node_length),
                .expected = phrase(display->pinfo, "%u for trace type 0x%06x", option->needed_node_length, type),
                .effect = "nodes will misplace their data",
                .source = TRACE_SOURCE,
            });
}

static void
add_data_fields(const ioam_view_t *view)
{
    static const int *const hfs[IOAM_FIELD_KINDS] = {
        [IOAM_FIELD_FLOW_ID] = &hf_flow_id,         [IOAM_FIELD_SEQUENCE] = &hf_sequence,
        [IOAM_FIELD_BRANCH_NODE] = &hf_branch_node, [IOAM_FIELD_BRANCH_INTERFACE] = &hf_branch_interface,
        [IOAM_FIELD_UNASSIGNED] = &hf_extension,    [IOAM_FIELD_SECONDS] = &hf_seconds,
        [IOAM_FIELD_FRACTION] = &hf_fraction,
    };

    for (unsigned i = 0; i < view->option->field_count; i++) {
        const ioam_field_t *field = &view->option->fields[i];
        proto_item *item = add_field(view, *hfs[field->kind], field->offset, field->size);

        if (field->unused)
            display_finding(
                view->display, item,
                &(finding_t){
                    .id = FINDING_RESERVED,
                    .seen = phrase(view->display->pinfo, "The unused bits after the multicast branch %s are 0x%x",
                                   field->kind == IOAM_FIELD_BRANCH_NODE ? "node" : "interface", field->unused),
                    .expected = "0 in each of them",
                    .effect = IF_BAD_BRANCH,
                    .source = BRANCH_SOURCE,
                });
    }
}

static void
check_branch_flags(display_t *display, proto_item *item, uint32_t flags)
{
    bool has_node = flags & DEX_FLAG_BRANCH_NODE;
    bool has_interface = flags & DEX_FLAG_BRANCH_INTERFACE;

    if (has_node != has_interface)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_INVALID_VALUE,
                .seen = phrase(display->pinfo, "Direct Export has only the flag for the multicast branch %s",
                               has_node ? "node" : "interface"),
                .expected = "the flags for both the node and the interface, or neither",
                .effect = IF_BAD_BRANCH,
                .source = BRANCH_SOURCE,
            });
}

static void
add_direct_export(const ioam_view_t *view)
{
    proto_item *flags = add_bits(view, &dex_flags_field, IOAM_FLAGS_OFFSET);

    check_dex_flags(view->display, flags, view->value[PARAM_FLAGS]);
    check_branch_flags(view->display, flags, view->value[PARAM_FLAGS]);

    proto_item *type = add_bits(view, &trace_type_field, IOAM_TRACE_TYPE_OFFSET);

    check_unassigned(view->display, add_field(view, hf_header_reserved, IOAM_RESERVED_OFFSET, 1),
                     view->option->header_reserved, "the IOAM option", DEX_SOURCE);
    check_dex_trace_type(view->display, type, view->value[PARAM_TRACE_TYPE]);
    add_data_fields(view);
}

static void
add_edge_to_edge(const ioam_view_t *view)
{
    check_e2e_type(view->display, add_bits(view, &e2e_type_field, IOAM_FLAGS_OFFSET), view->value[PARAM_E2E_TYPE]);
    add_data_fields(view);
}

static void
add_results(const ioam_view_t *view)
{
    display_t *display = view->display;
    const ioam_t *ioam = &view->option->ioam;
    const path_state_t *link = path_tree_add_link(display, view->tree, view->results->analysis.link);

    display_stored_findings(display, view->tree, view->results->analysis.findings);
    if (!display->wants_text)
        return;

    wmem_strbuf_t *text = wmem_strbuf_new(display->pinfo->pool, "");

    text_append_number(text, "ns ", view->value[PARAM_NAMESPACE]);
    if (ioam->has_flow_id)
        text_append_number(text, ", flow ", view->value[PARAM_DEX_FLOW_ID]);
    display_caption(display, view->tree, wmem_strbuf_get_str(text));
    path_tree_summarize_packet(display, link, ioam->option, wmem_strbuf_get_str(text));
}

static void
add_decoded_type(const ioam_view_t *view, const char *name)
{
    static const struct {
        void (*add)(const ioam_view_t *view);
        const char *source;
    } types[IOAM_TYPES] = {
        [IOAM_PREALLOCATED] = { add_trace, TRACE_SOURCE },
        [IOAM_INCREMENTAL] = { add_trace, TRACE_SOURCE },
        [IOAM_E2E] = { add_edge_to_edge, E2E_SOURCE },
        [IOAM_DEX] = { add_direct_export, DEX_SOURCE },
    };
    display_t *display = view->display;
    const ioam_option_t *option = view->option;

    proto_item_append_text(view->tree, " %s", name);
    add_field(view, hf_namespace, IOAM_NAMESPACE_OFFSET, 2);
    if (option->has_bad_length)
        display_finding(display, view->length,
                        &(finding_t){
                            .id = FINDING_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "IOAM %s has length %d", name, option->tlv.length),
                            .expected = phrase(display->pinfo, "%d octets%s", option->needed_length,
                                               ioam_is_trace(option) ? " or more in whole words" : ""),
                            .effect = if_bad_option.effect,
                            .source = types[option->type].source,
                        });
    if (option->has_header)
        types[option->type].add(view);
    if (option->is_measurable)
        add_results(view);
}

static void
check_place(display_t *display, proto_item *item, const ioam_option_t *option, bool is_hop_by_hop)
{
    if (ioam_is_trace(option) && (!is_hop_by_hop || option->tlv.type != IPV6_OPTION_IOAM))
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_MISPLACED,
                            .seen = phrase(display->pinfo, "The IOAM trace is option 0x%02x in a %s header",
                                           option->tlv.type, is_hop_by_hop ? "Hop-by-Hop" : "Destination"),
                            .expected = "option 0x31 in a Hop-by-Hop header",
                            .effect = "the nodes on the way will not fill it in",
                            .source = OPTION_SOURCE,
                        });
    else if (option->type == IOAM_E2E && is_hop_by_hop)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_MISPLACED,
                            .seen = "IOAM Edge-to-Edge is in a Hop-by-Hop header",
                            .expected = "a Destination header",
                            .effect = "the egress may not read it",
                            .source = OPTION_SOURCE,
                        });
}

static void
add_typed_option(const ioam_view_t *view, proto_item *item)
{
    display_t *display = view->display;
    const ioam_option_t *option = view->option;
    const char *name = try_val_to_str(option->type, type_names);

    check_reserved(display, add_field(view, hf_reserved, 0, 1), option->reserved, "the IOAM option", OPTION_SOURCE);
    add_field(view, hf_option, IOAM_TYPE_OFFSET, 1);
    check_place(display, item, option, view->results->is_hop_by_hop);
    if (ioam_is_decoded(option))
        add_decoded_type(view, name);
    else if (name)
        display_summarize(display, name);
    else
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_UNKNOWN_OPTION,
                            .seen = phrase(display->pinfo, "IOAM option type %u is unknown", option->type),
                            .expected = "a type of 0 to 4 or 64 to 67",
                            .effect = "it is skipped",
                            .source = "RFC 9197 section 7.1",
                        });
}

void
ioam_tree_show(pdu_t *pdu, const ioam_option_t *option, const ioam_results_t *results)
{
    const tlv_t *tlv = &option->tlv;
    display_t *display = display_open(pdu, PROTOCOL_IFIT, tlv->span);

    if (!display_admit(display))
        return;
    proto_item *item = display_add_span(display, display->tree, hf_ioam, tlv->span);
    proto_tree *tree = proto_item_add_subtree(item, ett_ioam);
    proto_item *length = display_add_header(display, tree, hf_ipv6_type, hf_length, tlv);

    display_damage(display, length, tlv, "IOAM option", &if_bad_option);
    if (option->has_type)
        add_typed_option(&(ioam_view_t){ display, tree, length, option, option->ioam.params.value, results }, item);
    else if (tlv->state == TLV_WHOLE)
        display_finding(display, length,
                        &(finding_t){
                            .id = FINDING_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The IOAM option has length %d", tlv->length),
                            .expected = "at least 2 octets",
                            .effect = "it has no type",
                            .source = OPTION_SOURCE,
                        });
}

void
ioam_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_ioam, { "IOAM", "ifit.ioam", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_ipv6_type, { "IPv6 option type", "ifit.ioam.ipv6_type", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_length, { "Length", "ifit.ioam.length", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_reserved, { "Reserved", "ifit.ioam.reserved1", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_option, { "Option type", "ifit.ioam.option", FT_UINT8, BASE_DEC, VALS(type_names), 0, NULL, HFILL } },
        { &hf_namespace, { "Namespace", "ifit.ioam.namespace", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_node_length,
          { "Node length (words)", "ifit.ioam.node_length", FT_UINT16, BASE_DEC, NULL, IOAM_NODE_LENGTH_MASK, NULL,
            HFILL } },
        { &hf_flags, { "Flags", "ifit.ioam.flags", FT_UINT16, BASE_HEX, NULL, IOAM_TRACE_FLAGS_MASK, NULL, HFILL } },
        { &hf_overflow,
          { "Overflow", "ifit.ioam.flags.overflow", FT_BOOLEAN, 16, TFS(&flag_set_notset),
            TRACE_FLAG_OVERFLOW << IOAM_TRACE_FLAG_SHIFT, NULL, HFILL } },
        { &hf_loopback,
          { "Loopback", "ifit.ioam.flags.loopback", FT_BOOLEAN, 16, TFS(&flag_set_notset),
            TRACE_FLAG_LOOPBACK << IOAM_TRACE_FLAG_SHIFT, NULL, HFILL } },
        { &hf_active,
          { "Active", "ifit.ioam.flags.active", FT_BOOLEAN, 16, TFS(&flag_set_notset),
            TRACE_FLAG_ACTIVE << IOAM_TRACE_FLAG_SHIFT, NULL, HFILL } },
        { &hf_flag_reserved,
          { "Reserved", "ifit.ioam.flags.reserved", FT_BOOLEAN, 16, TFS(&flag_set_notset),
            TRACE_FLAG_RESERVED << IOAM_TRACE_FLAG_SHIFT, NULL, HFILL } },
        { &hf_remaining_length,
          { "Remaining length (words)", "ifit.ioam.remaining_length", FT_UINT16, BASE_DEC, NULL, IOAM_REMAINING_MASK,
            NULL, HFILL } },
        { &hf_header_reserved, { "Reserved", "ifit.ioam.reserved", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_flow_id, { "Flow id", "ifit.ioam.flow_id", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_sequence, { "Sequence number", "ifit.ioam.sequence", FT_UINT64, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_branch_node,
          { "Multicast branch node", "ifit.ioam.branch_node", FT_UINT32, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_branch_interface,
          { "Multicast branch interface", "ifit.ioam.branch_interface", FT_UINT32, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_extension,
          { "Unassigned extension", "ifit.ioam.extension", FT_UINT32, BASE_DEC_HEX, NULL, 0,
            "The data of a DEX extension flag that has no meaning yet", HFILL } },
        { &hf_seconds,
          { "Timestamp seconds", "ifit.ioam.timestamp_seconds", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_fraction,
          { "Timestamp fraction", "ifit.ioam.timestamp_fraction", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
    };
    static int *subtrees[] = { &ett_ioam, &ett_flags };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    trace_tree_register(proto_id);
    bit_field_register(&trace_type_field, proto_id, BITS_TRACE_TYPE, "ifit.ioam.trace_type");
    bit_field_register(&dex_flags_field, proto_id, BITS_DEX_FLAGS, "ifit.ioam.dex_flags");
    bit_field_register(&e2e_type_field, proto_id, BITS_E2E_TYPE, "ifit.ioam.e2e_type");
}
