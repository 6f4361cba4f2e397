/* verdicts.c
 * The capture's own logs, and what they say of a single copy.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/verdicts.h"

#include "plugin/base/clock.h"
#include "plugin/base/pdu.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/metrics/measure.h"
#include "plugin/measure/match/points.h"
#include "plugin/measure/match/signature.h"

/* While frames still come in, a larger flow is measured again only when it has grown by an eighth. */
#define SMALL_FLOW     4096
#define GROWTH_DIVISOR 8

typedef struct {
    uint64_t is_lost : 1, has_delay : 1, delay : 62;
} kept_verdict_t;

typedef struct {
    copy_log_t *log;
    GArray *verdicts; /* by the copy's number; NULL until a later pass asks */
} judged_log_t;

static judged_log_t logs[LOG_COUNT];

static void
forget_logs(void)
{
    for (log_kind_t kind = 0; kind < LOG_COUNT; kind++) {
        logs[kind].log = NULL;
        g_clear_pointer(&logs[kind].verdicts, g_array_unref);
    }
}

void
verdicts_register(void)
{
    register_cleanup_routine(forget_logs);
}

copy_log_t *
capture_log(log_kind_t kind)
{
    if (!logs[kind].log)
        logs[kind].log = copy_log_new(wmem_file_scope());
    return logs[kind].log;
}

static copy_verdict_t
verdict_so_far(const copy_log_t *log, const copy_t *copy, const flow_t *flow)
{
    const content_t *content = content_at(log, copy->content);
    const copy_t *first = copy;
    int n = 0;

    if (content->is_repeated || flow->clocks_differ || (flow->is_marked && !content->is_timed))
        return (copy_verdict_t){ 0 };
    for (const copy_t *earlier = copy_at(log, copy->previous); earlier && n++ < MAX_VERTICES;
         earlier = copy_at(log, earlier->previous)) {
        int order = progress_order(earlier->progress, first->progress);

        if (earlier->point == copy->point && earlier->progress == copy->progress)
            return (copy_verdict_t){ 0 };
        if (earlier->point != copy->point && (order ? order > 0 : earlier->time_ns <= first->time_ns))
            first = earlier;
    }
    return (copy_verdict_t){ .has_delay = first != copy && delay_is_credible(copy->time_ns - first->time_ns),
                             .delay = copy->time_ns - first->time_ns };
}

static kept_verdict_t *
kept_verdict(const judged_log_t *judged, const copy_t *copy)
{
    return &g_array_index(judged->verdicts, kept_verdict_t, copy_number(judged->log, copy));
}

static void
keep_fate(void *data, const flow_graph_t *graph, const trip_t *trip, const fate_t *fate)
{
    FOR_EACH_VERTEX (vertex, trip->vertices) {
        const copy_t *copy = trip->copies[vertex];
        bool has_delay = trip_gives_delay(graph, trip) && graph_pair(graph, fate->first, vertex)->delay_is_known;

        *kept_verdict(data, copy) = (kept_verdict_t){ fate->is_lost && vertex == fate->last, has_delay,
                                                      has_delay ? (uint64_t)(copy->time_ns - fate->time_ns) : 0 };
    }
}

static void
forget_verdicts(const judged_log_t *judged, const flow_t *flow)
{
    unsigned count;
    const uint32_t *contents = flow_contents(judged->log, flow, &count);

    for (unsigned i = 0; i < count; i++) {
        for (const copy_t *copy = copy_at(judged->log, content_at(judged->log, contents[i])->newest); copy;
             copy = copy_at(judged->log, copy->previous))
            *kept_verdict(judged, copy) = (kept_verdict_t){ 0 };
    }
}

static void
settle(judged_log_t *judged, flow_t *flow)
{
    wmem_allocator_t *scope = wmem_allocator_new(WMEM_ALLOCATOR_SIMPLE);

    if (!judged->verdicts)
        judged->verdicts = g_array_new(FALSE, TRUE, sizeof(kept_verdict_t));
    g_array_set_size(judged->verdicts, copy_log_length(judged->log));
    forget_verdicts(judged, flow);
    if (measure_flow(scope, flow, &(measure_request_t){ .log = judged->log, .take_fate = keep_fate, .data = judged })
            ->cannot_match)
        forget_verdicts(judged, flow);
    wmem_destroy_allocator(scope);
    flow->settled_copies = copy_log_length(judged->log);
    flow->settled_frames = capture_frames();
}

static bool
is_due(const copy_log_t *log, const flow_t *flow)
{
    uint32_t length = copy_log_length(log);

    return flow->settled_frames != capture_frames() &&
           (capture_is_read() || length < SMALL_FLOW || length - flow->settled_copies > length / GROWTH_DIVISOR);
}

copy_verdict_t
verdict_of(const frame_t *frame, log_kind_t kind, uint32_t number)
{
    copy_log_t *log = capture_log(kind);
    const copy_t *copy = copy_at(log, number);

    if (!copy)
        return (copy_verdict_t){ 0 };
    flow_t *flow = copy_log_flow_at(log, content_at(log, copy->content)->flow);

    if (!frame->first_pass && is_due(log, flow))
        settle(&logs[kind], flow);
    if (frame->first_pass || number >= flow->settled_copies)
        return verdict_so_far(log, copy, flow);
    const kept_verdict_t *kept = kept_verdict(&logs[kind], copy);

    return (copy_verdict_t){ kept->is_lost, kept->has_delay, (int64_t)kept->delay };
}
