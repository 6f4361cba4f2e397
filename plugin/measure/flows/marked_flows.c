/* marked_flows.c
 * Marked flows, and the batch of each packet as it comes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/flows/marked_flows.h"

#include "plugin/base/label.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/signalling/rules/evidence.h"

/* A point is judged again once it has had this many batches without a packet that came from another. */
#define BATCHES_ALONE 2

/* A flow's batches at one capture point. */
typedef struct point_batches {
    const capture_point_t *point;
    batch_list_t list;
    int64_t first_number;   /* the flow's number for the first of them */
    bool is_in_step;        /* a packet that another point saw has settled that number */
    uint32_t downstream_in; /* how many it had when it was last seen to be after another point; 0 for never */
    frame_trail_t *trail;   /* once the flow is tied to a path */
    struct point_batches *next;
} point_batches_t;

DEFINE_MAP_KEY(flow_key, flow_key_t);

DEFINE_MAP_STATE(marked_flows, OWNER_NETWORK, flow_key)

static sender_stamp_t
stamp_of(const observation_t *observation)
{
    return observation->of.stamp ? *observation->of.stamp : (sender_stamp_t){ 0 };
}

marked_flow_t *
marked_flow_get(const flow_key_t *key)
{
    marked_flow_t *flow = map_find(marked_flows(), key);

    if (flow || map_count(marked_flows()) == MAX_FLOWS)
        return flow;
    flow = map_add(marked_flows(), key, sizeof *flow);
    flow->sender = (sender_t){ .stamp_of = stamp_of, .sequence_bits = sizeof(uint32_t) * CHAR_BIT };
    log_add_flow(&flow->flow, FLOW_MARKED);
    return flow;
}

/* The points beyond the limit share the last one's batches. */
static point_batches_t *
batches_at(marked_flow_t *flow, const capture_point_t *point)
{
    point_batches_t **link = &flow->points;

    for (int n = 0; *link && (*link)->point != point && n < MAX_VERTICES; n++)
        link = &(*link)->next;
    if (!*link) {
        *link = wmem_new(network_scope(), point_batches_t);
        **link = (point_batches_t){ .point = point, .first_number = 1 };
    }
    return *link;
}

/* Returns the packet's copy at an earlier point, if the file had that first and it can be no other packet's. */
static const observation_t *
find_upstream(marked_flow_t *flow, point_batches_t *here, const observation_t *copy)
{
    const observation_t *earlier = copy ? observation_at(copy->previous) : NULL;

    if (!earlier || earlier->point == copy->point)
        return NULL;

    bool is_repeated = copy->content->is_repeated;

    if (is_repeated && progress_order(earlier->progress, copy->progress) == 0)
        return NULL;

    point_batches_t *later = observation_order(earlier, copy) > 0 ? here : batches_at(flow, point_at(earlier->point));

    later->downstream_in = later->list.count;
    return later == here && !is_repeated ? earlier : NULL;
}

/* Until a packet ties two points together, their clocks are taken to agree. */
static void
number_by_time(const marked_flow_t *flow, point_batches_t *here, uint32_t idx, const mark_t *mark, int64_t time_ns)
{
    const point_batches_t *first = flow->points;
    int64_t nearest = batch_list_nearest(&first->list, time_ns, mark->loss_flag);

    if (here->list.count == 1 || (nearest >= 0 && time_ns <= first->list.batches[first->list.count - 1].last +
                                                                 ended_batch_length(&here->list) / 2))
        here->first_number = MAX(first->first_number + nearest, 1) - idx;
}

static placement_t
place(marked_flow_t *flow, const mark_t *mark, const observation_t *observation, const expectation_t *expected)
{
    int64_t time_ns = frame_time(mark->packet.frame->pinfo);
    point_batches_t *here = batches_at(flow, point_of(mark->packet.frame));
    uint32_t before = here->list.count;
    uint32_t idx = batch_list_add(&here->list, network_scope(), time_ns, mark->loss_flag, expected);
    const observation_t *upstream = find_upstream(flow, here, observation);

    if (upstream) {
        here->first_number = (int64_t)upstream->batch - idx;
        here->is_in_step = true;
    } else if (here != flow->points && !here->is_in_step && here->list.count > before) {
        number_by_time(flow, here, idx, mark, time_ns);
    }

    bool is_judged =
        idx == here->list.count - 1 && (!here->downstream_in || here->list.count > here->downstream_in + BATCHES_ALONE);

    if (expected->period) {
        here->trail = here->trail ? here->trail : wmem_new0(network_scope(), frame_trail_t);
        trail_take_frame(here->trail, mark->packet.frame, here->list.count > before, expected->period / 2);
        mark->packet.frame->trail = here->trail;
    }
    return (placement_t){ observation_number(observation), (uint32_t)MAX(here->first_number + idx, 1),
                          is_judged ? &here->list : NULL, before && here->list.count > before };
}

/* The last ordinary label above the first mark, which follows a special-purpose one. */
static destination_t
last_sid_of(const label_stack_t *stack)
{
    destination_t last = NO_DESTINATION;

    for (unsigned i = 0; i < stack->depth && !(stack->has_indicator && i == stack->indicator); i++) {
        if (!stack->entries[i].is_value && stack_label(stack, i) == LABEL_EXTENSION)
            break;
        if (!stack->entries[i].is_value && stack_label(stack, i) >= LABEL_FIRST_GENERAL)
            last = destination_of_label(stack_label(stack, i));
    }
    return last;
}

static observation_t *
observe(marked_flow_t *flow, const mark_t *mark)
{
    const packet_view_t *packet = &mark->packet;
    marking_t marking = { mark->stamp.has_sequence ? (uint32_t)mark->stamp.sequence + 1 : 0, mark->loss_flag,
                          mark->is_timed };
    observation_t *observation = log_observe(&flow->flow, packet, marking,
                                             packet->stack ? last_sid_of(packet->stack) : destination_of_ipv6(packet));

    if (observation && (mark->stamp.has_sequence || mark->stamp.has_age)) {
        observation->of.stamp = wmem_memdup(network_scope(), &mark->stamp, sizeof mark->stamp);
        flow->has_stamps = true;
    }
    return observation;
}

placement_t
marked_flow_count(marked_flow_t *flow, const mark_t *mark, const expectation_t *expected)
{
    if (flow->last_frame == capture_frames())
        return (placement_t){ .observation = flow->last_observation, .number = flow->last_batch };

    observation_t *observation = observe(flow, mark);
    placement_t placement = place(flow, mark, observation, expected);

    if (observation)
        observation->batch = placement.number;
    flow->flow.period = expected->period;
    flow->last_frame = capture_frames();
    flow->last_batch = placement.number;
    flow->last_observation = placement.observation;
    flow->batches = MAX(flow->batches, placement.number);
    return placement;
}

void
marked_flow_skip_fragment(marked_flow_t *flow, const mark_t *mark)
{
    uint32_t number = (uint32_t)mark->stamp.sequence;

    if (!mark->stamp.has_sequence)
        return;
    if (!flow->sender.used_up)
        flow->sender.used_up = wmem_array_new(network_scope(), sizeof number);
    if (wmem_array_get_count(flow->sender.used_up) < log_limit())
        wmem_array_append_one(flow->sender.used_up, number);
}
