/* marked_flows.c
 * Marked flows, and the batch of each packet as it comes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/flows/marked_flows.h"

#include "plugin/base/arena.h"
#include "plugin/base/old_map.h"
#include "plugin/signalling/rules/evidence.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/metrics/verdicts.h"

/* A point is judged again once it has had this many batches without a packet that came from another. */
#define BATCHES_ALONE 2

static uint64_t
digest_of(const flow_key_t *key)
{
    return hash_bytes(0, key, sizeof *key);
}

marked_flow_t *
marked_flow_find(const flow_key_t *key)
{
    return (marked_flow_t *)copy_log_find_flow(capture_log(LOG_MARKS), digest_of(key));
}

marked_flow_t *
marked_flow_get(const flow_key_t *key)
{
    marked_flow_t *flow = marked_flow_find(key);

    if (flow || copy_log_flows(capture_log(LOG_MARKS)) == MAX_FLOWS)
        return flow;
    flow = (marked_flow_t *)copy_log_get_flow(capture_log(LOG_MARKS), digest_of(key), sizeof *flow);
    flow->flow.is_marked = true;
    flow->key = *key;
    return flow;
}

/* The points beyond the limit share the last one's batches. */
static point_batches_t *
batches_at(flow_t *flow, const capture_point_t *point)
{
    point_batches_t **link = &flow->points;

    for (int n = 0; *link && (*link)->point != point && n < MAX_VERTICES; n++)
        link = &(*link)->next;
    if (!*link) {
        *link = wmem_new(wmem_file_scope(), point_batches_t);
        **link = (point_batches_t){ .point = point, .first_number = 1 };
    }
    return *link;
}

/* Returns the packet's copy at an earlier point, if the file had that first and it can be no other packet's. */
static const copy_t *
find_upstream(flow_t *flow, point_batches_t *here, const copy_t *copy)
{
    const copy_log_t *log = capture_log(LOG_MARKS);
    const copy_t *earlier = copy ? copy_at(log, copy->previous) : NULL;

    if (!earlier || earlier->point == copy->point)
        return NULL;
    bool is_repeated = content_at(log, copy->content)->is_repeated;
    int order = progress_order(earlier->progress, copy->progress);

    if (order == 0 && is_repeated)
        return NULL;
    point_batches_t *later =
        (order ? order > 0 : earlier->time_ns <= copy->time_ns) ? here : batches_at(flow, point_at(earlier->point));

    later->downstream_in = later->list.count;
    return later == here && !is_repeated ? earlier : NULL;
}

/* Until a packet ties two points together, their clocks are taken to agree. */
static void
number_by_time(const flow_t *flow, point_batches_t *here, uint32_t idx, const mark_t *mark, int64_t time_ns)
{
    const point_batches_t *first = flow->points;
    int64_t nearest = batch_list_nearest(&first->list, time_ns, mark->loss_flag);

    if (here->list.count == 1 || (nearest >= 0 && time_ns <= first->list.batches[first->list.count - 1].last +
                                                                 ended_batch_length(&here->list) / 2))
        here->first_number = MAX(first->first_number + nearest, 1) - idx;
}

placement_t
marked_flow_place(marked_flow_t *flow, const mark_t *mark, uint32_t number, const expectation_t *expected,
                  uint32_t (*earlier_batch)(uint32_t number))
{
    const copy_log_t *log = capture_log(LOG_MARKS);
    int64_t time_ns = frame_time(mark->packet.frame->pinfo);
    point_batches_t *here = batches_at(&flow->flow, point_of(mark->packet.frame));
    uint32_t before = here->list.count;
    uint32_t idx = batch_list_add(&here->list, wmem_file_scope(), time_ns, mark->loss_flag, expected);
    const copy_t *upstream = find_upstream(&flow->flow, here, copy_at(log, number));

    if (upstream) {
        here->first_number = (int64_t)earlier_batch(copy_number(log, upstream)) - idx;
        here->is_in_step = true;
    } else if (here != flow->flow.points && !here->is_in_step && here->list.count > before) {
        number_by_time(&flow->flow, here, idx, mark, time_ns);
    }
    bool is_judged =
        idx == here->list.count - 1 && (!here->downstream_in || here->list.count > here->downstream_in + BATCHES_ALONE);

    if (expected->period) {
        here->trail = here->trail ? here->trail : ARENA_NEW(frame_trail_t);
        trail_take_frame(here->trail, mark->packet.frame, here->list.count > before, expected->period / 2);
        mark->packet.frame->trail = here->trail;
    }
    flow->last_batch = (uint32_t)MAX(here->first_number + idx, 1);
    flow->batches = MAX(flow->batches, flow->last_batch);
    return (placement_t){ flow->last_batch, is_judged ? &here->list : NULL, before && here->list.count > before };
}
