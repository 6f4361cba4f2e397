/* ioam_option.c
 * IOAM in an IPv6 option.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/ioam_option.h"

#include "plugin/base/ip.h"

#define WORD              4
#define HEADER_SIZE       10
#define E2E_HEADER_SIZE   6
#define NODE_LENGTH_SHIFT 11

const tlv_format_t ipv6_option_format = { .type_size = 1, .length_size = 1, .has_pad1 = true };

/* Each list is in the order of the fields, and ends with a bit of 0. */
typedef struct {
    uint32_t bit;
    ioam_field_kind_t kind;
    int size;
} field_rule_t;

static const field_rule_t dex_fields[MAX_IOAM_FIELDS + 1] = {
    { DEX_FLAG_FLOW_ID, IOAM_FIELD_FLOW_ID, WORD },
    { DEX_FLAG_SEQUENCE, IOAM_FIELD_SEQUENCE, WORD },
    { DEX_FLAG_BRANCH_NODE, IOAM_FIELD_BRANCH_NODE, BRANCH_NODE_SIZE },
    { DEX_FLAG_BRANCH_INTERFACE, IOAM_FIELD_BRANCH_INTERFACE, BRANCH_INTERFACE_SIZE },
    { 0x08, IOAM_FIELD_UNASSIGNED, WORD },
    { 0x04, IOAM_FIELD_UNASSIGNED, WORD },
    { 0x02, IOAM_FIELD_UNASSIGNED, WORD },
    { 0x01, IOAM_FIELD_UNASSIGNED, WORD },
};

static const field_rule_t e2e_fields[MAX_IOAM_FIELDS + 1] = {
    { E2E_SEQUENCE_64, IOAM_FIELD_SEQUENCE, 2 * WORD },
    { E2E_SEQUENCE_32, IOAM_FIELD_SEQUENCE, WORD },
    { E2E_SECONDS, IOAM_FIELD_SECONDS, WORD },
    { E2E_FRACTION, IOAM_FIELD_FRACTION, WORD },
};

/* Of two sequence numbers the first counts. */
static void
read_field(ioam_t *ioam, tvbuff_t *tvb, int offset, const field_rule_t *rule)
{
    if (rule->kind == IOAM_FIELD_FLOW_ID) {
        ioam->has_flow_id = true;
        ioam->params.value[PARAM_DEX_FLOW_ID] = tvb_get_ntohl(tvb, offset);
    } else if (rule->kind == IOAM_FIELD_SEQUENCE && !ioam->sequence_bits) {
        ioam->sequence_bits = (uint8_t)(rule->size * CHAR_BIT);
        ioam->sequence = rule->size == WORD ? tvb_get_ntohl(tvb, offset) : tvb_get_ntoh64(tvb, offset);
    }
}

static void
read_fields(ioam_option_t *option, tvbuff_t *tvb, const field_rule_t *rules, uint32_t bits)
{
    for (const field_rule_t *rule = rules; rule->bit; rule++) {
        int offset = option->needed_length;

        if (!(bits & rule->bit))
            continue;
        ioam_field_t *field = &option->fields[option->field_count++];

        *field = (ioam_field_t){ .kind = rule->kind, .offset = offset, .size = rule->size };
        option->needed_length += MAX(rule->size, WORD);
        if (option->needed_length > tlv_captured(&option->tlv))
            continue;
        read_field(&option->ioam, tvb, option->tlv.value + offset, rule);
        if (rule->size < WORD)
            field->unused = tvb_get_ntohl(tvb, option->tlv.value + offset) & UINT32_MAX >> rule->size * CHAR_BIT;
    }
}

static void
read_trace_type(ioam_option_t *option, tvbuff_t *tvb)
{
    option->ioam.params.value[PARAM_TRACE_TYPE] = tvb_get_ntoh24(tvb, option->tlv.value + IOAM_TRACE_TYPE_OFFSET);
    option->header_reserved = tvb_get_uint8(tvb, option->tlv.value + IOAM_RESERVED_OFFSET);
}

static void
read_trace(ioam_option_t *option, wmem_allocator_t *scope, tvbuff_t *tvb, uint32_t lengths)
{
    uint32_t *value = option->ioam.params.value;
    ioam_trace_t *trace = wmem_new0(scope, ioam_trace_t);

    read_trace_type(option, tvb);
    value[PARAM_FLAGS] = (lengths & IOAM_TRACE_FLAGS_MASK) >> IOAM_TRACE_FLAG_SHIFT;
    option->node_length = lengths >> NODE_LENGTH_SHIFT;
    option->needed_node_length = (unsigned)trace_items_size(value[PARAM_TRACE_TYPE]) / WORD;
    option->has_nodes = value[PARAM_TRACE_TYPE] & TRACE_TYPE_UNDEFINED
                            ? option->node_length >= option->needed_node_length
                            : option->node_length == option->needed_node_length;
    if (option->type == IOAM_PREALLOCATED)
        option->needed_length += (int)(lengths & IOAM_REMAINING_MASK) * WORD;

    trace->type = value[PARAM_TRACE_TYPE];
    trace->node_size = (int)option->node_length * WORD;
    trace->has_overflow = value[PARAM_FLAGS] & TRACE_FLAG_OVERFLOW;
    if (option->has_nodes)
        trace_read_nodes(trace, tvb, &option->tlv, option->tlv.value + option->needed_length);
    option->ioam.trace = trace;
}

static void
read_header(ioam_option_t *option, wmem_allocator_t *scope, tvbuff_t *tvb)
{
    ioam_t *ioam = &option->ioam;
    uint32_t flags = tvb_get_ntohs(tvb, option->tlv.value + IOAM_FLAGS_OFFSET);

    ioam->params.value[PARAM_NAMESPACE] = tvb_get_ntohs(tvb, option->tlv.value + IOAM_NAMESPACE_OFFSET);
    if (option->type == IOAM_DEX) {
        ioam->option = OPTION_DEX;
        ioam->params.value[PARAM_FLAGS] = flags;
        read_trace_type(option, tvb);
        read_fields(option, tvb, dex_fields, flags);
    } else if (option->type == IOAM_E2E) {
        ioam->option = OPTION_E2E;
        ioam->params.value[PARAM_E2E_TYPE] = flags;
        read_fields(option, tvb, e2e_fields, flags);
    } else {
        ioam->option = option->type == IOAM_PREALLOCATED ? OPTION_PREALLOCATED : OPTION_INCREMENTAL;
        read_trace(option, scope, tvb, flags);
    }
}

static void
read_decoded_type(ioam_option_t *option, wmem_allocator_t *scope, tvbuff_t *tvb)
{
    const tlv_t *tlv = &option->tlv;

    option->needed_length = option->type == IOAM_E2E ? E2E_HEADER_SIZE : HEADER_SIZE;
    option->has_header = tlv_captured(tlv) >= option->needed_length;
    if (option->has_header)
        read_header(option, scope, tvb);
    if (tlv->state == TLV_OVERRUN)
        return;
    int excess = tlv->length - option->needed_length;
    bool fits = ioam_is_trace(option) ? excess >= 0 && excess % WORD == 0 : excess == 0;

    option->has_bad_length = !fits && (option->has_header || tlv->state == TLV_WHOLE);
    option->is_measurable = fits && option->has_header;
}

/* The type that IOAM shares with others is taken only if nothing is wrong with the option. */
static bool
is_surely_ioam(const ioam_option_t *option)
{
    if (option->type == IOAM_FIRST_PROTECTED + IOAM_E2E)
        return option->tlv.state == TLV_WHOLE && option->reserved == 0;
    return option->is_measurable;
}

bool
ioam_option_read(ioam_option_t *option, wmem_allocator_t *scope, tvbuff_t *tvb, const tlv_t *tlv)
{
    if (tlv->type != IPV6_OPTION_IOAM && tlv->type != IPV6_OPTION_IOAM_IMMUTABLE)
        return false;
    *option = (ioam_option_t){ .tlv = *tlv, .has_type = tlv_captured(tlv) > IOAM_TYPE_OFFSET };
    if (option->has_type) {
        option->reserved = tvb_get_uint8(tvb, tlv->value);
        option->type = tvb_get_uint8(tvb, tlv->value + IOAM_TYPE_OFFSET);
    }
    if (ioam_is_decoded(option))
        read_decoded_type(option, scope, tvb);
    return tlv->type == IPV6_OPTION_IOAM ? option->type != IOAM_PROOF_OF_TRANSIT : is_surely_ioam(option);
}

struct ioam_census {
    wmem_map_t *methods; /* by namespace */
    bool is_cut;
};

static void
count_option(ioam_census_t *census, const ioam_t *ioam)
{
    void *key = GUINT_TO_POINTER(ioam->params.value[PARAM_NAMESPACE]);
    unsigned methods = GPOINTER_TO_UINT(wmem_map_lookup(census->methods, key)) | METHOD(ioam->option);

    wmem_map_insert(census->methods, key, GUINT_TO_POINTER(methods));
}

const ioam_census_t *
ioam_census_take(wmem_allocator_t *scope, tvbuff_t *tvb, uint8_t first)
{
    ioam_census_t *census = wmem_new(scope, ioam_census_t);
    ipv6_header_t header = { .next = first };

    census->methods = wmem_map_new(scope, g_direct_hash, g_direct_equal);
    while (ipv6_next_header(tvb, &header)) {
        tlv_reader_t reader = tlv_reader(tvb, &ipv6_option_format, header.offset + IPV6_OPTIONS_OFFSET, header.end);
        ioam_option_t option;
        tlv_t tlv;

        while (header.type != PROTO_ROUTING && tlv_next(&reader, &tlv)) {
            if (ioam_option_read(&option, scope, tvb, &tlv) && option.has_header)
                count_option(census, &option.ioam);
        }
    }
    census->is_cut = ipv6_is_extension(header.next) || header.end > (int)tvb_captured_length(tvb);
    return census;
}

bool
ioam_census_may_have(const ioam_census_t *census, option_type_t option, uint32_t namespace)
{
    return census->is_cut ||
           (GPOINTER_TO_UINT(wmem_map_lookup(census->methods, GUINT_TO_POINTER(namespace))) & METHOD(option));
}
