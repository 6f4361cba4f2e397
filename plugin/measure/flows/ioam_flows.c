/* ioam_flows.c
 * Adds up the IOAM options of each flow, apart for each capture point until it is known which points are the last.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/flows/ioam_flows.h"

#include "plugin/base/old_map.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/match/groups.h"
#include "plugin/measure/metrics/measure.h"
#include "plugin/measure/flows/timestamps.h"

#define MAX_ROUTES 256
#define MAX_HOPS   1024

/* A mirror's duplicate is looked for among this many options. */
#define OPTIONS_REMEMBERED 8

/* From the first node of a trace to the last. */
typedef struct {
    int64_t time_ns;
    int64_t lags[TIMESTAMP_FORMATS];
} timed_trace_t;

typedef struct ioam_point {
    copy_t place; /* its point and progress */
    trace_sums_t sums;
    wmem_array_t *sequences; /* sequenced_t */
    wmem_array_t *traces;    /* timed_trace_t */
    struct {
        uint64_t digest;
        int64_t time_ns;
    } recent[OPTIONS_REMEMBERED];
    unsigned options;
    struct ioam_point *next;
} ioam_point_t;

struct ioam_flows {
    wmem_allocator_t *scope;
    copy_log_t *log;
    selection_t *selection; /* everything; it counts what the log has no room for */
    bool wants_times;
};

ioam_flows_t *
ioam_flows_new(wmem_allocator_t *scope, bool wants_times)
{
    ioam_flows_t *flows = wmem_new(scope, ioam_flows_t);

    *flows = (ioam_flows_t){ scope, copy_log_new(scope), selection_new(scope), wants_times };
    return flows;
}

unsigned
ioam_flows_count(const ioam_flows_t *flows)
{
    return copy_log_flows(flows->log);
}

static trace_sums_t
empty_sums(wmem_allocator_t *scope)
{
    return (trace_sums_t){ .hops = wmem_array_new(scope, sizeof(trace_hop_t)),
                           .routes = wmem_array_new(scope, sizeof(trace_route_t)) };
}

/* Finds the element with FRESH's digest, or appends FRESH. NULL if the array is full. */
static void *
find_or_append(trace_sums_t *sums, wmem_array_t *array, const void *fresh, unsigned limit)
{
    unsigned count = wmem_array_get_count(array);

    for (unsigned i = 0; i < count; i++) {
        if (*(const uint64_t *)wmem_array_index(array, i) == *(const uint64_t *)fresh)
            return wmem_array_index(array, i);
    }
    sums->has_too_many |= count == limit;
    if (count == limit)
        return NULL;
    wmem_array_append(array, fresh, 1);
    return wmem_array_index(array, count);
}

static void
add_lags(trace_delays_t *delays, const ioam_trace_t *trace, unsigned from, unsigned to, bool is_hop)
{
    for (timestamp_format_t format = 0; format < TIMESTAMP_FORMATS; format++) {
        int64_t lag;

        if (!trace_lag(&trace->nodes[from], &trace->nodes[to], format, &lag))
            return;
        delays_add(&delays->by_format[format], lag);
        delays->by_format[format].is_withheld |=
            !(is_hop ? trace_clocks_agree(trace, to, format) : delay_is_credible(lag));
    }
}

static void
add_hop(trace_sums_t *sums, const ioam_trace_t *trace, unsigned idx)
{
    trace_hop_t fresh = { .from = trace->nodes[idx - 1].id, .to = trace->nodes[idx].id, .position = idx + 1 };

    fresh.digest = hash_mix(hash_mix(hash_mix(0, fresh.from), fresh.to),
                            fresh.from == NO_NODE_ID || fresh.to == NO_NODE_ID ? idx : 0);
    trace_hop_t *hop = find_or_append(sums, sums->hops, &fresh, MAX_HOPS);

    if (!hop)
        return;
    hop->packets++;
    hop->silent_hops = MAX(hop->silent_hops, trace_silent_hops(trace, idx));
    add_lags(&hop->delays, trace, idx - 1, idx, true);
}

static void
add_trace(wmem_allocator_t *scope, trace_sums_t *sums, const ioam_trace_t *trace)
{
    trace_route_t fresh = { 0 };
    bool has_silent_hops = false;

    sums->traces++;
    sums->overflows += trace->has_overflow;
    sums->longest = MAX(sums->longest, trace->has_overflow ? trace->count : 0);
    sums->unread += !trace->is_whole;
    for (unsigned i = 0; trace->is_whole && i < trace->count; i++) {
        fresh.digest = hash_mix(fresh.digest, trace->nodes[i].id ^ 1);
        has_silent_hops |= trace_silent_hops(trace, i) > 0;
        if (i > 0)
            add_hop(sums, trace, i);
    }
    if (!trace->is_whole || !trace->count)
        return;
    trace_route_t *route = find_or_append(sums, sums->routes, &fresh, MAX_ROUTES);

    if (route && route->packets++ == 0)
        route->text = trace_route_text(scope, trace);
    sums->with_silent_hops += has_silent_hops;
    if (trace->count > 1)
        add_lags(&sums->delays, trace, 0, trace->count - 1, false);
}

/* The points beyond the limit share the last one's sums. */
static ioam_point_t *
get_point(const ioam_flows_t *flows, ioam_flow_t *flow, const packet_view_t *packet)
{
    copy_t place = { .point = point_of(packet->frame)->number, .progress = packet_progress(packet) };
    ioam_point_t **link = &flow->points;

    for (int n = 0;
         *link && ((*link)->place.point != place.point || (*link)->place.progress != place.progress) && n < MAX_ROUTES;
         n++)
        link = &(*link)->next;
    if (!*link) {
        *link = wmem_new(flows->scope, ioam_point_t);
        **link = (ioam_point_t){ .place = place,
                                 .sums = empty_sums(flows->scope),
                                 .sequences = wmem_array_new(flows->scope, sizeof(sequenced_t)),
                                 .traces = wmem_array_new(flows->scope, sizeof(timed_trace_t)) };
    }
    return *link;
}

static bool
is_duplicate(ioam_point_t *point, const packet_view_t *packet, const ioam_t *ioam)
{
    int64_t now = frame_time(packet->frame->pinfo);
    signature_t signature;

    packet_signature(packet, &signature);
    uint64_t digest = hash_mix(hash_mix(signature.digest, ioam->option), ioam->sequence);

    for (unsigned i = 0; ioam->trace && i < ioam->trace->count; i++)
        digest = hash_mix(hash_mix(digest, ioam->trace->nodes[i].id), ioam->trace->nodes[i].fraction);
    for (size_t i = 0; i < OPTIONS_REMEMBERED; i++) {
        if (point->recent[i].digest == digest && ABS(now - point->recent[i].time_ns) <= DUPLICATE_TIME)
            return true;
    }
    point->recent[point->options % OPTIONS_REMEMBERED].digest = digest;
    point->recent[point->options++ % OPTIONS_REMEMBERED].time_ns = now;
    return false;
}

/* The destination of a path's packets may change on the way, so its policy stands for it. */
static ioam_flow_t *
get_flow(const ioam_flows_t *flows, const ioam_t *ioam, const path_state_t *link)
{
    uint32_t namespace = ioam->params.value[PARAM_NAMESPACE];
    uint64_t digest = ip_address_digest((uint64_t)ioam->params.value[PARAM_DEX_FLOW_ID] << 32 | namespace << 1 |
                                            (ioam->option == OPTION_DEX),
                                        &ioam->source);

    digest = link ? hash_mix(digest, path_policy(link->path)->digest) : ip_address_digest(digest, &ioam->destination);
    ioam_flow_t *flow = (ioam_flow_t *)copy_log_get_flow(flows->log, digest, sizeof *flow);

    if (!flow->points) {
        flow->namespace = namespace;
        flow->first = *ioam;
        flow->first.trace = NULL;
    }
    flow->link = link;
    return flow;
}

static void
keep_lags(ioam_point_t *point, const ioam_trace_t *trace, int64_t now)
{
    timed_trace_t timed = { .time_ns = now };

    for (timestamp_format_t format = 0; format < TIMESTAMP_FORMATS; format++) {
        if (!trace->is_whole || trace->count < 2 ||
            !trace_lag(&trace->nodes[0], &trace->nodes[trace->count - 1], format, &timed.lags[format]))
            return;
    }
    wmem_array_append_one(point->traces, timed);
}

void
ioam_flows_add(ioam_flows_t *flows, const packet_view_t *packet, const ioam_t *ioam, const path_state_t *link)
{
    const packet_info *pinfo = packet->frame->pinfo;
    ioam_flow_t *flow = get_flow(flows, ioam, link);
    ioam_point_t *point = get_point(flows, flow, packet);

    if (flow->last_frame != pinfo->num)
        selection_log(flows->selection, flows->log, packet,
                      &(packet_flow_t){ .flow = &flow->flow, .tag = flow->flow.digest });
    flow->last_frame = pinfo->num;
    if (is_duplicate(point, packet, ioam))
        return;
    if (ioam->trace)
        add_trace(flows->scope, &point->sums, ioam->trace);
    if (ioam->trace && flows->wants_times && !flow->flow.excess)
        keep_lags(point, ioam->trace, frame_time(pinfo));
    if (ioam->sequence_bits && !flow->flow.excess) {
        flow->sequence_bits = ioam->sequence_bits;
        wmem_array_append(
            point->sequences,
            &(sequenced_t){ .number = ioam->sequence, .time_ns = frame_time(pinfo), .point = point_of(packet->frame) },
            1);
    }
}

static void
merge_delays(trace_delays_t *sums, const trace_delays_t *more)
{
    for (timestamp_format_t format = 0; format < TIMESTAMP_FORMATS && more->by_format[format].count; format++) {
        delays_t *sum = &sums->by_format[format];
        const delays_t *added = &more->by_format[format];

        *sum = (delays_t){ sum->count + added->count, sum->count ? MIN(sum->least, added->least) : added->least,
                           sum->count ? MAX(sum->most, added->most) : added->most, sum->total + added->total,
                           sum->is_withheld || added->is_withheld };
    }
}

static void
merge_sums(trace_sums_t *sums, const trace_sums_t *more)
{
    for (unsigned i = 0; i < wmem_array_get_count(more->hops); i++) {
        const trace_hop_t *added = wmem_array_index(more->hops, i);
        trace_hop_t *hop = find_or_append(
            sums, sums->hops,
            &(trace_hop_t){
                .digest = added->digest, .from = added->from, .to = added->to, .position = added->position },
            MAX_HOPS);

        if (hop) {
            hop->packets += added->packets;
            hop->silent_hops = MAX(hop->silent_hops, added->silent_hops);
            merge_delays(&hop->delays, &added->delays);
        }
    }
    for (unsigned i = 0; i < wmem_array_get_count(more->routes); i++) {
        const trace_route_t *added = wmem_array_index(more->routes, i);
        trace_route_t *route =
            find_or_append(sums, sums->routes, &(trace_route_t){ added->digest, added->text, 0 }, MAX_ROUTES);

        if (route)
            route->packets += added->packets;
    }
    merge_delays(&sums->delays, &more->delays);
    sums->traces += more->traces;
    sums->overflows += more->overflows;
    sums->with_silent_hops += more->with_silent_hops;
    sums->longest = MAX(sums->longest, more->longest);
    sums->unread += more->unread;
    sums->has_too_many |= more->has_too_many;
}

static figures_t *
share_at(ioam_figures_t *figures, interval_t times, int64_t time_ns)
{
    int64_t length = interval_length(times) / TIME_SHARES + 1;
    batch_figures_t *share = &figures->shares[(time_ns - times.first) / length];

    share->number = (uint32_t)(share - figures->shares) + 1;
    share->start = times.first + (share->number - 1) * length;
    share->figures.has_loss = figures->sequences.is_known;
    return &share->figures;
}

static void
cut_into_shares(ioam_figures_t *figures, const GArray *sequences, const GArray *traces)
{
    timestamp_format_t format = timestamp_format(figures->flow->namespace);
    interval_t times = INTERVAL_EMPTY;

    for (unsigned i = 0; i < sequences->len; i++)
        interval_extend(&times, g_array_index(sequences, sequenced_t, i).time_ns);
    for (unsigned i = 0; i < traces->len; i++)
        interval_extend(&times, g_array_index(traces, timed_trace_t, i).time_ns);
    for (unsigned i = 0; i < sequences->len; i++)
        share_at(figures, times, g_array_index(sequences, sequenced_t, i).time_ns)->lost +=
            g_array_index(sequences, sequenced_t, i).lost_before;
    for (unsigned i = 0; i < traces->len && !figures->sums.delays.by_format[format].is_withheld; i++)
        delays_add(&share_at(figures, times, g_array_index(traces, timed_trace_t, i).time_ns)->delays,
                   g_array_index(traces, timed_trace_t, i).lags[format]);
}

ioam_figures_t
ioam_flow_measure(wmem_allocator_t *scope, const ioam_flows_t *flows, unsigned number)
{
    const ioam_flow_t *flow = (const ioam_flow_t *)copy_log_flow_at(flows->log, number);
    const measurement_t *measurement =
        measure_flow(scope, &flow->flow, &(measure_request_t){ .log = flows->log, .selection = flows->selection });
    ioam_figures_t figures = { .flow = flow, .measurement = measurement, .sums = empty_sums(scope) };
    GArray *sequences = g_array_new(FALSE, FALSE, sizeof(sequenced_t));
    GArray *traces = g_array_new(FALSE, FALSE, sizeof(timed_trace_t));

    for (const ioam_point_t *point = flow->points; point; point = point->next) {
        int vertex = graph_vertex_of(&measurement->graph, &point->place);

        if (vertex >= 0 && measurement->graph.vertices[vertex].after)
            continue;
        merge_sums(&figures.sums, &point->sums);
        g_array_append_vals(traces, wmem_array_get_raw(point->traces), wmem_array_get_count(point->traces));
        g_array_append_vals(sequences, wmem_array_get_raw(point->sequences), wmem_array_get_count(point->sequences));
    }
    figures.sequences = sequences_measure(sequences, flow->sequence_bits);
    if (flows->wants_times)
        cut_into_shares(&figures, sequences, traces);
    g_array_unref(traces);
    g_array_unref(sequences);
    return figures;
}
