/* ioam_flows.c
 * The packets with IOAM options, as flows in the log.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/flows/ioam_flows.h"

#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/signalling/paths/policy.h"

DEFINE_MAP_KEY(ioam_flow_key, ioam_flow_key_t);

DEFINE_MAP_STATE(ioam_flows, OWNER_NETWORK, ioam_flow_key)

static sender_stamp_t
stamp_of(const observation_t *observation)
{
    return observation->of.ioam->stamp;
}

static ioam_flow_t *
get_flow(const ioam_t *ioam, const path_state_t *link)
{
    ioam_flow_key_t key = { .policy = link ? path_policy(link->path) : NULL,
                            .source = ioam->source,
                            .destination = link ? (ip_address_t){ 0 } : ioam->destination,
                            .namespace = ioam->params.value[PARAM_NAMESPACE],
                            .dex_flow_id = ioam->params.value[PARAM_DEX_FLOW_ID],
                            .is_dex = ioam->option == OPTION_DEX,
                            .has_flow_id = ioam->has_flow_id };
    ioam_flow_t *flow = map_get(ioam_flows(), &key, sizeof *flow);

    if (!flow->flow.observations) {
        log_add_flow(&flow->flow, FLOW_IOAM);
        flow->destination = ioam->destination;
        flow->flow.domain = key.namespace;
        flow->sender = (sender_t){ .stamp_of = stamp_of, .counts_with_points = true };
    }
    return flow;
}

static void
add_details(observation_t *observation, uint64_t value)
{
    observation->details = (uint32_t)hash_of((uint64_t[]){ observation->details, value }, 2 * sizeof value);
}

static void
keep_trace(observation_t *observation, const ioam_trace_t *trace)
{
    size_t size = trace->count * sizeof(trace_node_t);
    kept_trace_t *kept = wmem_alloc(network_scope(), sizeof *kept + size);

    *kept =
        (kept_trace_t){ trace->type, trace->has_overflow, trace->is_whole, trace->count, observation->of.ioam->traces };
    memcpy(kept->nodes, trace->nodes, size);
    observation->of.ioam->traces = kept;
    if (trace->count)
        add_details(observation, trace->nodes[0].fraction);
}

static void
observe(ioam_flow_t *flow, const packet_view_t *packet, const ioam_t *ioam)
{
    marking_t marking = { .sequence = ioam->sequence_bits ? (uint32_t)ioam->sequence + 1 : 0 };
    observation_t *observation = log_observe(&flow->flow, packet, marking, destination_of_ipv6(packet));

    if (observation)
        observation->of.ioam = wmem_new0(network_scope(), ioam_record_t);
    flow->last_frame = capture_frames();
    flow->last_observation = observation_number(observation);
}

const ioam_flow_t *
ioam_flow_count(const packet_view_t *packet, const ioam_t *ioam, const path_state_t *link)
{
    ioam_flow_t *flow = get_flow(ioam, link);

    flow->methods |= METHOD(ioam->option);
    if (flow->last_frame != capture_frames())
        observe(flow, packet, ioam);

    observation_t *observation = observation_at(flow->last_observation);

    if (observation && ioam->trace)
        keep_trace(observation, ioam->trace);
    if (observation && ioam->sequence_bits) {
        flow->sender.sequence_bits = ioam->sequence_bits;
        observation->of.ioam->stamp = (sender_stamp_t){ .sequence = ioam->sequence, .has_sequence = true };
        add_details(observation, ioam->sequence);
    }
    return flow;
}
