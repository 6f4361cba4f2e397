/* trace_tree.c
 * The nodes of an IOAM trace, in the order of travel (RFC 9197 section 4.4.2).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/trace_tree.h"

#include "plugin/base/clock.h"

static int hf_route = -1;
static int hf_node = -1;
static int hf_hop_delay = -1;
static int hf_silent_hops = -1;
static int hf_hop_limit = -1;
static int hf_id = -1;
static int hf_ingress = -1;
static int hf_egress = -1;
static int hf_seconds = -1;
static int hf_fraction = -1;
static int hf_transit_delay = -1;
static int hf_transit_overflow = -1;
static int hf_namespace_data = -1;
static int hf_queue_depth = -1;
static int hf_checksum = -1;
static int hf_buffer_occupancy = -1;
static int hf_undefined = -1;
static int hf_schema_id = -1;
static int hf_snapshot = -1;

static int ett_node = -1;

static const int *const item_fields[ITEM_KINDS] = {
    [ITEM_HOP_LIMIT] = &hf_hop_limit,
    [ITEM_NODE_ID] = &hf_id,
    [ITEM_INGRESS] = &hf_ingress,
    [ITEM_EGRESS] = &hf_egress,
    [ITEM_SECONDS] = &hf_seconds,
    [ITEM_FRACTION] = &hf_fraction,
    [ITEM_TRANSIT_DELAY] = &hf_transit_delay,
    [ITEM_TRANSIT_OVERFLOW] = &hf_transit_overflow,
    [ITEM_NAMESPACE_DATA] = &hf_namespace_data,
    [ITEM_QUEUE_DEPTH] = &hf_queue_depth,
    [ITEM_CHECKSUM] = &hf_checksum,
    [ITEM_BUFFER_OCCUPANCY] = &hf_buffer_occupancy,
    [ITEM_UNDEFINED] = &hf_undefined,
    [ITEM_SCHEMA_ID] = &hf_schema_id,
    [ITEM_SNAPSHOT] = &hf_snapshot,
};

/* A value that the node did not fill gets no field, so that no filter or graph takes it for a number. */
static void
add_items(tvbuff_t *tvb, proto_tree *tree, const ioam_trace_t *trace, const trace_node_t *node)
{
    node_item_t items[MAX_NODE_ITEMS];
    unsigned count = trace_read_items(items, tvb, trace, node);

    for (const node_item_t *item = items; item < &items[count]; item++) {
        int hf = *item_fields[item->kind];

        if (item->is_filled)
            proto_tree_add_item(tree, hf, tvb, item->span.offset, item->span.length, ENC_BIG_ENDIAN);
        else
            proto_tree_add_subtree_format(tree, tvb, item->span.offset, item->span.length, ett_node, NULL,
                                          "%s: not filled", proto_registrar_get_name(hf));
    }
}

static void
add_hop(display_t *display, proto_tree *tree, const ioam_trace_t *trace, unsigned idx, timestamp_format_t format)
{
    unsigned silent = trace_silent_hops(trace, idx);
    int64_t lag;
    bool has_lag = trace_lag(&trace->nodes[idx - 1], &trace->nodes[idx], format, &lag);

    if (has_lag && trace_clocks_agree(trace, idx, format)) {
        display_add_duration(display, tree, hf_hop_delay, lag);
        proto_item_append_text(tree, ", %.3f ms after the node before it", (double)lag / NS_PER_MS);
    } else if (has_lag) {
        proto_item_append_text(tree, ", no delay is given because the clocks differ");
    }
    if (silent) {
        display_add_number(display, tree, hf_silent_hops, NO_SPAN, silent);
        proto_item_append_text(tree, ", %u hop%s before it recorded nothing", silent, silent == 1 ? "" : "s");
    }
}

void
trace_tree_add(display_t *display, proto_tree *tree, const ioam_trace_t *trace, timestamp_format_t format)
{
    const char *route = display_wants(tree, hf_route) ? trace_route_text(display->pinfo->pool, trace) : NULL;

    if (route) {
        proto_item *item = display_add_text(display, tree, hf_route, NO_SPAN, route);

        if (trace->has_overflow)
            proto_item_append_text(item, " (later nodes had no room)");
    }
    for (unsigned i = 0; tree && i < trace->count && display_admit(display); i++) {
        const trace_node_t *node = &trace->nodes[i];
        proto_item *item = display_add_span(display, tree, hf_node, node->span);
        proto_tree *subtree = proto_item_add_subtree(item, ett_node);

        if (node->id != NO_NODE_ID)
            proto_item_append_text(item, " %" PRIu64, node->id);
        add_items(display->tvb, subtree, trace, node);
        if (i > 0)
            add_hop(display, subtree, trace, i, format);
    }
}

void
trace_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_route,
          { "Route", "ifit.ioam.route", FT_STRING, BASE_NONE, NULL, 0, "The node ids in the order of travel", HFILL } },
        { &hf_node, { "Node", "ifit.ioam.node", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_hop_delay,
          { "Hop delay", "ifit.ioam.hop_delay", FT_RELATIVE_TIME, BASE_NONE, NULL, 0,
            "Time since the node before this one", HFILL } },
        { &hf_silent_hops,
          { "Hops that recorded nothing", "ifit.ioam.silent_hops", FT_UINT8, BASE_DEC, NULL, 0,
            "Between the node before and this one, by their hop limits", HFILL } },
        { &hf_hop_limit, { "Hop limit", "ifit.ioam.node.hop_limit", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_id, { "Node id", "ifit.ioam.node.id", FT_UINT64, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_ingress, { "Ingress interface", "ifit.ioam.node.ingress", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_egress, { "Egress interface", "ifit.ioam.node.egress", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_seconds,
          { "Timestamp seconds", "ifit.ioam.node.timestamp_seconds", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_fraction,
          { "Timestamp fraction", "ifit.ioam.node.timestamp_fraction", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_transit_delay,
          { "Transit delay (ns)", "ifit.ioam.node.transit_delay", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_transit_overflow,
          { "Transit delay is too large to record", "ifit.ioam.node.transit_overflow", FT_NONE, BASE_NONE, NULL, 0,
            NULL, HFILL } },
        { &hf_namespace_data,
          { "Namespace data", "ifit.ioam.node.namespace_data", FT_UINT64, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_queue_depth, { "Queue depth", "ifit.ioam.node.queue_depth", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_checksum,
          { "Checksum complement", "ifit.ioam.node.checksum_complement", FT_UINT32, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_buffer_occupancy,
          { "Buffer occupancy", "ifit.ioam.node.buffer_occupancy", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_undefined, { "Undefined items", "ifit.ioam.node.undefined", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_schema_id,
          { "Snapshot schema id", "ifit.ioam.node.schema_id", FT_UINT24, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_snapshot,
          { "Opaque state snapshot", "ifit.ioam.node.snapshot", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
    };
    static int *subtrees[] = { &ett_node };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}
