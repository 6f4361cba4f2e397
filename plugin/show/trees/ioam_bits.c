/* ioam_bits.c
 * The IOAM bit fields that both signalling and data packets carry, and the rules for them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/ioam_bits.h"

#include <wsutil/bits_count_ones.h>

#include "plugin/decode/ioam.h"
#include "plugin/show/trees/flag_names.h"

typedef struct {
    const char *name;
    const char *suffix;
    uint32_t mask;
} bit_t;

/* RFC 9197 section 4.4.1 */
static const bit_t trace_type_bits[TRACE_TYPE_BIT_FIELDS] = {
    { "Hop limit and node id", "node_id", TRACE_TYPE_NODE_ID },
    { "Interface ids", "interface_ids", 0x400000 },
    { "Timestamp seconds", "timestamp_seconds", 0x200000 },
    { "Timestamp fraction", "timestamp_fraction", 0x100000 },
    { "Transit delay", "transit_delay", 0x080000 },
    { "Namespace data", "namespace_data", 0x040000 },
    { "Queue depth", "queue_depth", 0x020000 },
    { "Checksum complement", "checksum_complement", TRACE_TYPE_CHECKSUM },
    { "Wide hop limit and node id", "wide_node_id", 0x008000 },
    { "Wide interface ids", "wide_interface_ids", 0x004000 },
    { "Wide namespace data", "wide_namespace_data", 0x002000 },
    { "Buffer occupancy", "buffer_occupancy", 0x001000 },
    { "Undefined", "undefined", TRACE_TYPE_UNDEFINED },
    { "Opaque state snapshot", "opaque_state", 0x000002 },
    { "Reserved", "reserved", TRACE_TYPE_RESERVED },
};

/* RFC 9326 section 3.2 */
static const bit_t dex_flag_bits[DEX_FLAG_BIT_FIELDS] = {
    { "Unassigned flags", "unassigned", DEX_FLAGS_UNASSIGNED },
    { "Flow id present", "flow_id", DEX_FLAG_FLOW_ID },
    { "Sequence number present", "sequence", DEX_FLAG_SEQUENCE },
    { "Multicast branch node present", "branch_node", DEX_FLAG_BRANCH_NODE },
    { "Multicast branch interface present", "branch_interface", DEX_FLAG_BRANCH_INTERFACE },
    { "Unassigned extension flags", "unassigned_extensions", DEX_EXTENSIONS_UNASSIGNED },
};

/* RFC 9197 section 4.6 */
static const bit_t e2e_type_bits[E2E_TYPE_BIT_FIELDS] = {
    { "64-bit sequence number", "sequence_64", E2E_SEQUENCE_64 },
    { "32-bit sequence number", "sequence_32", E2E_SEQUENCE_32 },
    { "Timestamp seconds", "timestamp_seconds", E2E_SECONDS },
    { "Timestamp fraction", "timestamp_fraction", E2E_FRACTION },
    { "Undefined", "undefined", E2E_UNDEFINED },
};

static const struct {
    const char *name;
    enum ftenum type;
    int size;
    const bit_t *bits;
    unsigned count;
} kinds[] = {
    [BITS_TRACE_TYPE] = { "Trace type", FT_UINT24, 3, trace_type_bits, TRACE_TYPE_BIT_FIELDS },
    [BITS_DEX_FLAGS] = { "Flags", FT_UINT16, 2, dex_flag_bits, DEX_FLAG_BIT_FIELDS },
    [BITS_E2E_TYPE] = { "E2E type", FT_UINT16, 2, e2e_type_bits, E2E_TYPE_BIT_FIELDS },
};

void
bit_field_register(bit_field_t *field, int proto_id, bit_field_kind_t kind, const char *abbrev)
{
    hf_register_info *fields = wmem_alloc_array(wmem_epan_scope(), hf_register_info, kinds[kind].count + 1);
    int *subtrees[] = { &field->ett };

    *field = (bit_field_t){ .hf = -1, .ett = -1, .size = kinds[kind].size, .count = kinds[kind].count };
    fields[0] = (hf_register_info){ &field->hf,
                                    { kinds[kind].name, abbrev, kinds[kind].type, BASE_HEX, NULL, 0, NULL, HFILL } };
    for (unsigned i = 0; i < field->count; i++) {
        const bit_t *bit = &kinds[kind].bits[i];
        const char *bit_abbrev = wmem_strdup_printf(wmem_epan_scope(), "%s.%s", abbrev, bit->suffix);
        bool is_flag = ws_count_ones(bit->mask) == 1;

        field->bits[i] = -1;
        fields[i + 1] = (hf_register_info){
            &field->bits[i],
            { bit->name, bit_abbrev, is_flag ? FT_BOOLEAN : kinds[kind].type,
              is_flag ? field->size * CHAR_BIT : BASE_HEX, is_flag ? TFS(&flag_set_notset) : NULL, bit->mask, NULL,
              HFILL },
        };
    }
    proto_register_field_array(proto_id, fields, (int)field->count + 1);
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}

proto_item *
bit_field_add(display_t *display, proto_tree *tree, const bit_field_t *field, const tlv_t *tlv, int offset)
{
    proto_item *item = display_add_value(display, tree, field->hf, tlv, offset, field->size);
    proto_tree *bits = proto_item_add_subtree(item, field->ett);

    for (unsigned i = 0; bits && i < field->count; i++) {
        if (display_wants(bits, field->bits[i]))
            display_add_value(display, bits, field->bits[i], tlv, offset, field->size);
    }
    return item;
}

void
check_reserved(display_t *display, proto_item *item, uint32_t bits, const char *where, const char *source)
{
    if (bits)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_RESERVED,
                            .seen = phrase(display->pinfo, "Reserved bits of %s are 0x%x", where, bits),
                            .expected = "0 in each of them",
                            .effect = "they are ignored",
                            .source = source,
                        });
}

void
check_unassigned(display_t *display, proto_item *item, uint32_t bits, const char *where, const char *source)
{
    if (!pdu_is_of_data_packet(display->pdu))
        check_reserved(display, item, bits, where, source);
    else if (bits)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_DOUBTFUL_VALUE,
                .seen = phrase(display->pinfo, "Bits 0x%x of %s are set, but have no meaning yet", bits, where),
                .effect = "nodes ignore them",
                .source = source,
            });
}

void
check_trace_type(display_t *display, proto_item *item, uint32_t trace_type, uint32_t trace_flags)
{
    uint32_t forbidden = trace_type & (TRACE_TYPE_UNDEFINED | TRACE_TYPE_RESERVED);

    if (forbidden)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_INVALID_VALUE,
                .seen = phrase(display->pinfo, "Trace type 0x%06x sets the undefined or reserved bits 0x%06x",
                               trace_type, forbidden),
                .expected = "only defined bits",
                .effect = "no node has data for the others",
                .source = "RFC 9197 section 4.4.1",
            });
    if ((trace_flags & TRACE_FLAG_LOOPBACK) && trace_type != TRACE_TYPE_NODE_ID)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_INVALID_VALUE,
                            .seen = phrase(display->pinfo, "Loopback is set with trace type 0x%06x", trace_type),
                            .expected = phrase(display->pinfo, "exactly trace type 0x%06x", TRACE_TYPE_NODE_ID),
                            .effect = "nodes need not loop such packets back",
                            .source = "RFC 9322 section 4.1",
                        });
    if (trace_type == 0)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_DOUBTFUL_VALUE,
                            .seen = "Trace type is 0",
                            .expected = "at least one bit",
                            .effect = "nodes record nothing",
                            .source = "RFC 9197 section 4.4.1",
                        });
}

/* A receiver skips the data of an extension flag that it does not know, so setting one is no fault. */
void
check_dex_flags(display_t *display, proto_item *item, uint32_t flags)
{
    uint32_t unassigned = flags & DEX_EXTENSIONS_UNASSIGNED;

    check_unassigned(display, item, flags & DEX_FLAGS_UNASSIGNED, "the DEX flags", "RFC 9326 section 3.2");
    if (unassigned)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_DOUBTFUL_VALUE,
                            .seen = phrase(display->pinfo, "DEX extension flags 0x%02x are unassigned", unassigned),
                            .expected = "0x80 for a flow id or 0x40 for a sequence number",
                            .effect = "nodes skip their data",
                            .source = "RFC 9326 section 3.2",
                        });
}

void
check_dex_trace_type(display_t *display, proto_item *item, uint32_t trace_type)
{
    check_trace_type(display, item, trace_type, 0);
    if (trace_type & TRACE_TYPE_CHECKSUM)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_DOUBTFUL_VALUE,
                .seen = phrase(display->pinfo, "DEX trace type 0x%06x asks for the checksum complement", trace_type),
                .expected = "a trace type without it",
                .effect = "nodes ignore the bit",
                .source = "RFC 9326 section 3.2",
            });
}

void
check_e2e_type(display_t *display, proto_item *item, uint32_t e2e_type)
{
    if ((e2e_type & E2E_SEQUENCE_64) && (e2e_type & E2E_SEQUENCE_32))
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_INVALID_VALUE,
                .seen = phrase(display->pinfo, "E2E type 0x%04x has both the 64-bit and the 32-bit sequence number",
                               e2e_type),
                .expected = "at most one of them",
                .effect = "the egress may not read it",
                .source = "RFC 9197 section 4.6",
            });
    if (e2e_type & E2E_UNDEFINED)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_INVALID_VALUE,
                            .seen = phrase(display->pinfo, "E2E type 0x%04x sets the undefined bits 0x%04x", e2e_type,
                                           e2e_type & E2E_UNDEFINED),
                            .expected = "only defined bits",
                            .effect = "the others are ignored",
                            .source = "RFC 9197 section 4.6",
                        });
    if (e2e_type == 0)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_DOUBTFUL_VALUE,
                            .seen = "E2E type is 0",
                            .expected = "at least one bit",
                            .effect = "the option carries nothing",
                            .source = "RFC 9197 section 4.6",
                        });
}
