/* ioam_trace.h
 * The node data of an IOAM trace, as plain structs (RFC 9197 section 4.4.2).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_DECODE_IOAM_TRACE_H
#define IFIT_DECODE_IOAM_TRACE_H

#include "plugin/base/tlv.h"

/* An IPv6 option has room for no more. */
#define MAX_TRACE_NODES 64

#define TRACE_WORD 4
#define NO_NODE_ID UINT64_MAX
#define NOT_FILLED UINT32_MAX

typedef struct {
    span_t span;
    int hop_limit;              /* -1 for none */
    uint64_t id;                /* or NO_NODE_ID */
    uint32_t seconds, fraction; /* or NOT_FILLED */
} trace_node_t;

typedef struct ioam_trace {
    uint32_t type;
    int node_size; /* without its snapshot */
    bool has_overflow;
    bool is_whole; /* all of the data was read */
    int left_over; /* octets that were captured, but make no whole node */
    unsigned count;
    trace_node_t nodes[MAX_TRACE_NODES]; /* in the order of travel */
} ioam_trace_t;

typedef enum {
    ITEM_HOP_LIMIT,
    ITEM_NODE_ID,
    ITEM_INGRESS,
    ITEM_EGRESS,
    ITEM_SECONDS,
    ITEM_FRACTION,
    ITEM_TRANSIT_DELAY,
    ITEM_TRANSIT_OVERFLOW, /* a transit delay that was too large to record */
    ITEM_NAMESPACE_DATA,
    ITEM_QUEUE_DEPTH,
    ITEM_CHECKSUM,
    ITEM_BUFFER_OCCUPANCY,
    ITEM_UNDEFINED,
    ITEM_SCHEMA_ID,
    ITEM_SNAPSHOT,
    ITEM_KINDS
} node_item_kind_t;

/* One value in a node's data. */
typedef struct {
    node_item_kind_t kind;
    span_t span;
    bool is_filled;
} node_item_t;

/* Those of all defined bits, the undefined ones together, and a snapshot with its schema. */
#define MAX_NODE_ITEMS 19

/* RFC 9197 section 5. The packet does not say which it uses. */
typedef enum {
    TIMESTAMPS_POSIX,
    TIMESTAMPS_PTP,
    TIMESTAMPS_NTP,
    TIMESTAMP_FORMATS
} timestamp_format_t;

/* How many octets the defined items of TYPE take. */
int trace_items_size(uint32_t type);

/* Reads the nodes from OFFSET to the end of the option. The caller has set the type and the node size. */
void trace_read_nodes(ioam_trace_t *trace, tvbuff_t *tvb, const tlv_t *option, int offset);

/* Lists all the values of one node, and returns their number. */
unsigned trace_read_items(node_item_t items[MAX_NODE_ITEMS], tvbuff_t *tvb, const ioam_trace_t *trace,
                          const trace_node_t *node);

/* How many hops recorded nothing between the node at IDX and the one before it. */
unsigned trace_silent_hops(const ioam_trace_t *trace, unsigned idx);

/* "1 > 2 > 3"; NULL if the trace is not whole or has no node ids. */
const char *trace_route_text(wmem_allocator_t *scope, const ioam_trace_t *trace);

/* The difference between two nodes' timestamps. False if either has none. */
bool trace_lag(const trace_node_t *from, const trace_node_t *to, timestamp_format_t format, int64_t *lag);

/* Whether the lag up to the node at IDX can be taken for a delay. */
bool trace_clocks_agree(const ioam_trace_t *trace, unsigned idx, timestamp_format_t format);

#endif
