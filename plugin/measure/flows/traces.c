/* traces.c
 * Adds up the traces of an IOAM flow.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/flows/traces.h"

#include "plugin/measure/flows/timestamps.h"
#include "plugin/measure/metrics/timeline.h"

#define MAX_ROUTES 256
#define MAX_HOPS   1024

static void
add_lag(delays_t *delays, const ioam_trace_t *trace, unsigned from, unsigned to, timestamp_format_t format, bool is_hop)
{
    int64_t lag;

    if (!trace_lag(&trace->nodes[from], &trace->nodes[to], format, &lag))
        return;
    delays_add(delays, lag);
    delays->is_withheld |= !(is_hop ? trace_clocks_agree(trace, to, format) : delay_is_credible(lag));
}

/* Nodes without ids are told apart by their place. */
static bool
is_same_hop(const trace_hop_t *a, const trace_hop_t *b)
{
    return a->from == b->from && a->to == b->to &&
           (a->position == b->position || (a->from != NO_NODE_ID && a->to != NO_NODE_ID));
}

/* NULL if there is no room for it. */
static trace_hop_t *
get_hop(trace_sums_t *sums, const trace_hop_t *wanted)
{
    unsigned count = wmem_array_get_count(sums->hops);

    for (unsigned i = 0; i < count; i++) {
        if (is_same_hop(wmem_array_index(sums->hops, i), wanted))
            return wmem_array_index(sums->hops, i);
    }
    sums->has_too_many |= count == MAX_HOPS;
    if (count == MAX_HOPS)
        return NULL;
    wmem_array_append(sums->hops, wanted, 1);
    return wmem_array_index(sums->hops, count);
}

static void
add_hop(trace_sums_t *sums, const ioam_trace_t *trace, unsigned idx, timestamp_format_t format)
{
    trace_hop_t *hop = get_hop(
        sums, &(trace_hop_t){ .from = trace->nodes[idx - 1].id, .to = trace->nodes[idx].id, .position = idx + 1 });

    if (!hop)
        return;
    hop->packets++;
    hop->silent_hops = MAX(hop->silent_hops, trace_silent_hops(trace, idx));
    add_lag(&hop->delays, trace, idx - 1, idx, format, true);
}

static bool
is_same_route(const kept_trace_t *a, const kept_trace_t *b)
{
    unsigned same = 0;

    while (a->count == b->count && same < a->count && a->nodes[same].id == b->nodes[same].id)
        same++;
    return same == a->count;
}

static void
add_route(wmem_allocator_t *scope, trace_sums_t *sums, const kept_trace_t *kept, const ioam_trace_t *trace)
{
    unsigned count = wmem_array_get_count(sums->routes);

    for (unsigned i = 0; i < count; i++) {
        trace_route_t *route = wmem_array_index(sums->routes, i);

        if (is_same_route(route->example, kept)) {
            route->packets++;
            return;
        }
    }
    sums->has_too_many |= count == MAX_ROUTES;
    if (count < MAX_ROUTES)
        wmem_array_append(sums->routes, &(trace_route_t){ kept, trace_route_text(scope, trace), 1 }, 1);
}

static void
add_trace(wmem_allocator_t *scope, trace_sums_t *sums, const kept_trace_t *kept, timestamp_format_t format,
          unsigned share)
{
    ioam_trace_t trace = {
        .type = kept->type, .has_overflow = kept->has_overflow, .is_whole = kept->is_whole, .count = kept->count
    };
    bool has_silent_hops = false;

    sums->traces++;
    sums->overflows += kept->has_overflow;
    sums->longest = MAX(sums->longest, kept->has_overflow ? kept->count : 0);
    sums->unread += !kept->is_whole;
    if (!kept->is_whole || !kept->count)
        return;
    memcpy(trace.nodes, kept->nodes, kept->count * sizeof *kept->nodes);
    for (unsigned i = 1; i < trace.count; i++) {
        has_silent_hops |= trace_silent_hops(&trace, i) > 0;
        add_hop(sums, &trace, i, format);
    }
    sums->with_silent_hops += has_silent_hops;
    add_route(scope, sums, kept, &trace);
    if (trace.count > 1) {
        add_lag(&sums->delays, &trace, 0, trace.count - 1, format, false);
        add_lag(&sums->shares[share], &trace, 0, trace.count - 1, format, false);
    }
}

const trace_sums_t *
traces_add_up(wmem_allocator_t *scope, const measurement_t *measurement)
{
    timestamp_format_t format = timestamp_format(ioam_flow_of(measurement->graph->population->flow)->key.namespace);
    trace_sums_t *sums = wmem_new0(scope, trace_sums_t);

    sums->hops = wmem_array_new(scope, sizeof(trace_hop_t));
    sums->routes = wmem_array_new(scope, sizeof(trace_route_t));
    FOR_EACH_SINGLETON (packet, measurement) {
        const copy_t *last = last_copy(packet->first);

        if (!packet->is_selected || measurement->graph->vertices[last->vertex].after)
            continue;
        for (const kept_trace_t *kept = last->observation->of.ioam->traces; kept; kept = kept->next)
            add_trace(scope, sums, kept, format, time_share_of(measurement, packet));
    }
    return sums;
}

bool
trace_delay_is_partial(const trace_sums_t *sums, const measurement_t *measurement)
{
    return delays_are_partial(&sums->delays, sums->traces + sums->overflows + measurement->excess);
}
