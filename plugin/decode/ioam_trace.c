/* ioam_trace.c
 * The node data of an IOAM trace. Stock Wireshark takes an Incremental trace's RemainingLen for free space in the
 * packet, and so misreads its nodes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/decode/ioam_trace.h"

#include <wsutil/bits_count_ones.h>

#include "plugin/base/clock.h"
#include "plugin/base/text.h"
#include "plugin/decode/ioam.h"

#define NARROW_ID_MASK   0xFFFFFFU
#define WIDE_ID_MASK     UINT64_C(0xFFFFFFFFFFFFFF)
#define TRANSIT_OVERFLOW 0x80000000U

/* The one or two values of each defined bit of the trace type, from the highest. */
static const struct {
    node_item_kind_t kind;
    int size;
} defined_items[][2] = {
    { { ITEM_HOP_LIMIT, 1 }, { ITEM_NODE_ID, 3 } },
    { { ITEM_INGRESS, 2 }, { ITEM_EGRESS, 2 } },
    { { ITEM_SECONDS, 4 } },
    { { ITEM_FRACTION, 4 } },
    { { ITEM_TRANSIT_DELAY, 4 } },
    { { ITEM_NAMESPACE_DATA, 4 } },
    { { ITEM_QUEUE_DEPTH, 4 } },
    { { ITEM_CHECKSUM, 4 } },
    { { ITEM_HOP_LIMIT, 1 }, { ITEM_NODE_ID, 7 } },
    { { ITEM_INGRESS, 4 }, { ITEM_EGRESS, 4 } },
    { { ITEM_NAMESPACE_DATA, 8 } },
    { { ITEM_BUFFER_OCCUPANCY, 4 } },
};

int
trace_items_size(uint32_t type)
{
    return (ws_count_ones(type & TRACE_TYPE_NARROW) + 2 * ws_count_ones(type & TRACE_TYPE_WIDE)) * TRACE_WORD;
}

/* Items stand in the order of their bits, from the highest. */
static int
item_offset(uint32_t type, uint32_t bit)
{
    return trace_items_size(type & ~(2 * bit - 1));
}

static uint32_t
read_word(tvbuff_t *tvb, int node, uint32_t type, uint32_t bit)
{
    return type & bit ? tvb_get_ntohl(tvb, node + item_offset(type, bit)) : NOT_FILLED;
}

static trace_node_t
read_node(tvbuff_t *tvb, span_t span, uint32_t type)
{
    uint32_t narrow = read_word(tvb, span.offset, type, TRACE_TYPE_NODE_ID);
    uint64_t wide = type & TRACE_TYPE_WIDE_ID ? tvb_get_ntoh64(tvb, span.offset + item_offset(type, TRACE_TYPE_WIDE_ID))
                                              : UINT64_MAX;
    trace_node_t node = { span, -1, NO_NODE_ID, read_word(tvb, span.offset, type, TRACE_TYPE_SECONDS),
                          read_word(tvb, span.offset, type, TRACE_TYPE_FRACTION) };

    if (narrow != NOT_FILLED || wide != UINT64_MAX)
        node.hop_limit =
            tvb_get_uint8(tvb, span.offset + (narrow != NOT_FILLED ? 0 : item_offset(type, TRACE_TYPE_WIDE_ID)));
    if ((narrow & NARROW_ID_MASK) != NARROW_ID_MASK)
        node.id = narrow & NARROW_ID_MASK;
    else if ((wide & WIDE_ID_MASK) != WIDE_ID_MASK)
        node.id = wide & WIDE_ID_MASK;
    return node;
}

/* 0 if what remains is no whole node. */
static int
node_size_at(const ioam_trace_t *trace, tvbuff_t *tvb, int offset, int end)
{
    int size = trace->node_size;

    if (trace->type & TRACE_TYPE_SNAPSHOT)
        size += TRACE_WORD + (offset + size < end ? tvb_get_uint8(tvb, offset + size) * TRACE_WORD : 0);
    return offset + size <= end ? size : 0;
}

void
trace_read_nodes(ioam_trace_t *trace, tvbuff_t *tvb, const tlv_t *option, int offset)
{
    int end = option->value + tlv_captured(option);
    trace_node_t *latest = &trace->nodes[MAX_TRACE_NODES];
    int size;

    /* Each node puts its data before that of the others. */
    for (trace->count = 0; trace->count < MAX_TRACE_NODES && (size = node_size_at(trace, tvb, offset, end)) > 0;
         offset += size)
        *(latest - ++trace->count) = read_node(tvb, (span_t){ offset, size }, trace->type);
    memmove(trace->nodes, latest - trace->count, trace->count * sizeof *latest);
    trace->left_over = option->state == TLV_WHOLE ? MAX(end - offset, 0) : 0;
    trace->is_whole = option->state == TLV_WHOLE && !trace->left_over;
}

static bool
is_all_ones(tvbuff_t *tvb, int offset, int size)
{
    while (size > 0 && tvb_get_uint8(tvb, offset + size - 1) == UINT8_MAX)
        size--;
    return size == 0;
}

/* A node leaves all ones in a value that it cannot give. As a hop limit, that is a number like any other. */
static node_item_t
read_item(tvbuff_t *tvb, node_item_kind_t kind, int offset, int size)
{
    node_item_t item = { kind, { offset, size }, kind == ITEM_HOP_LIMIT || !is_all_ones(tvb, offset, size) };

    if (kind == ITEM_TRANSIT_DELAY && item.is_filled && (tvb_get_ntohl(tvb, offset) & TRANSIT_OVERFLOW))
        item.kind = ITEM_TRANSIT_OVERFLOW;
    return item;
}

unsigned
trace_read_items(node_item_t items[MAX_NODE_ITEMS], tvbuff_t *tvb, const ioam_trace_t *trace, const trace_node_t *node)
{
    int offset = node->span.offset;
    int snapshot = offset + trace->node_size;
    int snapshot_size = node->span.length - trace->node_size - TRACE_WORD;
    unsigned count = 0;

    for (size_t bit = 0; bit < G_N_ELEMENTS(defined_items); bit++) {
        if (!(trace->type & TRACE_TYPE_NODE_ID >> bit))
            continue;
        for (size_t i = 0; i < G_N_ELEMENTS(defined_items[bit]) && defined_items[bit][i].size; i++) {
            items[count++] = read_item(tvb, defined_items[bit][i].kind, offset, defined_items[bit][i].size);
            offset += defined_items[bit][i].size;
        }
    }
    if (offset < snapshot)
        items[count++] = (node_item_t){ ITEM_UNDEFINED, { offset, snapshot - offset }, true };
    if (trace->type & TRACE_TYPE_SNAPSHOT)
        items[count++] = read_item(tvb, ITEM_SCHEMA_ID, snapshot + 1, TRACE_WORD - 1);
    if (snapshot_size > 0)
        items[count++] = (node_item_t){ ITEM_SNAPSHOT, { snapshot + TRACE_WORD, snapshot_size }, true };
    return count;
}

unsigned
trace_silent_hops(const ioam_trace_t *trace, unsigned idx)
{
    if (idx == 0 || trace->nodes[idx].hop_limit < 0)
        return 0;
    return (unsigned)MAX(trace->nodes[idx - 1].hop_limit - trace->nodes[idx].hop_limit - 1, 0);
}

const char *
trace_route_text(wmem_allocator_t *scope, const ioam_trace_t *trace)
{
    if (!trace->is_whole || !trace->count || !(trace->type & (TRACE_TYPE_NODE_ID | TRACE_TYPE_WIDE_ID)))
        return NULL;
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    for (const trace_node_t *node = trace->nodes; node < &trace->nodes[trace->count]; node++) {
        text_join(text, " > ", node->id == NO_NODE_ID ? "?" : "");
        if (node->id <= UINT32_MAX)
            text_append_number(text, "", (uint32_t)node->id);
        else if (node->id != NO_NODE_ID)
            wmem_strbuf_append_printf(text, "%" PRIu64, node->id);
    }
    return wmem_strbuf_get_str(text);
}

static int64_t
nanoseconds_of(uint32_t fraction, timestamp_format_t format)
{
    if (format == TIMESTAMPS_NTP)
        return (fraction * NS_PER_SECOND + INT32_MAX) >> 32;
    return format == TIMESTAMPS_POSIX ? fraction * NS_PER_US : fraction;
}

bool
trace_lag(const trace_node_t *from, const trace_node_t *to, timestamp_format_t format, int64_t *lag)
{
    if (from->fraction == NOT_FILLED || to->fraction == NOT_FILLED)
        return false;
    *lag = nanoseconds_of(to->fraction, format) - nanoseconds_of(from->fraction, format);
    if (from->seconds != NOT_FILLED && to->seconds != NOT_FILLED)
        *lag += (int32_t)(to->seconds - from->seconds) * NS_PER_SECOND;
    else if (ABS(*lag) > NS_PER_SECOND / 2) /* without the seconds, the nearer reading is taken */
        *lag += *lag < 0 ? NS_PER_SECOND : -NS_PER_SECOND;
    return true;
}

/* A node whose clock is a little wrong makes one of its hops negative, and the other too long. */
static bool
is_out_of_step(const ioam_trace_t *trace, unsigned idx, timestamp_format_t format)
{
    const trace_node_t *node = &trace->nodes[idx];
    int64_t before;
    int64_t after;

    return idx > 0 && idx + 1 < trace->count && trace_lag(node - 1, node, format, &before) &&
           trace_lag(node, node + 1, format, &after) && MIN(before, after) < 0 && delay_is_credible(before + after);
}

bool
trace_clocks_agree(const ioam_trace_t *trace, unsigned idx, timestamp_format_t format)
{
    int64_t lag;

    return trace_lag(&trace->nodes[idx - 1], &trace->nodes[idx], format, &lag) && delay_is_credible(lag) &&
           !is_out_of_step(trace, idx - 1, format) && !is_out_of_step(trace, idx, format);
}
