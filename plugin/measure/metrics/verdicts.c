/* verdicts.c
 * What measurement says of a single observation.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/verdicts.h"

#include "plugin/base/owner.h"
#include "plugin/measure/metrics/delay.h"
#include "plugin/measure/metrics/measure.h"

/* While frames still come in, a larger log is measured again only when it has grown by an eighth. */
#define SMALL_LOG      4096
#define GROWTH_DIVISOR 8

typedef struct {
    GArray *verdicts;     /* copy_verdict_t, by observation */
    GHashTable *measured; /* the flows that they have been filled in for */
    uint32_t frames;      /* that had been read when they were begun */
} verdict_table_t;

static void
init_table(verdict_table_t *table, wmem_allocator_t *scope)
{
    *table = (verdict_table_t){ scoped_array_new(scope, sizeof(copy_verdict_t)),
                                scoped_hash_table_new(scope, NULL, NULL), 0 };
}

DEFINE_STATE(verdict_table, verdict_table_t, OWNER_RESULTS, init_table)

static copy_verdict_t
verdict_so_far(const observation_t *observation)
{
    const content_key_t *key = &observation->content->key;
    bool is_timed = !key->flow->clocks_differ && (key->flow->kind != FLOW_MARKED || key->marking.is_timed);
    const observation_t *first = is_timed ? first_copy_so_far(observation) : NULL;
    int64_t delay = first ? observation->time_ns - first->time_ns : 0;

    return (copy_verdict_t){ .has_delay = first && delay_is_credible(delay), .delay = delay };
}

static void
keep_verdicts(GArray *verdicts, const measurement_t *measurement)
{
    vertex_set_t timed_to[MAX_VERTICES] = { 0 };

    FOR_EACH_VERTEX (from, graph_all(measurement->graph)) {
        FOR_EACH_VERTEX (to, measurement->graph->vertices[from].after)
            timed_to[from] |= delay_is_known(measurement, from, to) ? VERTEX_BIT(to) : 0;
    }
    FOR_EACH_SINGLETON (packet, measurement) {
        for (const copy_t *copy = packet->first; copy; copy = copy->next) {
            uint32_t number = observation_number(copy->observation);
            bool has_delay =
                (timed_to[packet->first->vertex] & VERTEX_BIT(copy->vertex)) && copies_give_delay(packet->first, copy);
            copy_verdict_t *verdict = number < verdicts->len ? &g_array_index(verdicts, copy_verdict_t, number) : NULL;

            /* A joined TCP segment is the copy of several packets. The first of them gives its delay. */
            if (verdict && !verdict->has_delay) {
                verdict->has_delay = has_delay;
                verdict->delay = copy_time(copy) - copy_time(packet->first);
            }
            if (verdict && !copy->next)
                verdict->is_lost |= packet->outcome == OUTCOME_LOST;
        }
    }
}

static void
measure_flow(GArray *verdicts, const flow_t *flow)
{
    wmem_allocator_t *scope = wmem_allocator_new(WMEM_ALLOCATOR_SIMPLE);
    const GArray *populations = populations_of(scope, flow);
    measure_request_t request = { .survey = survey_latest() };

    for (unsigned i = 0; i < populations->len; i++)
        keep_verdicts(verdicts, measure_population(scope, &g_array_index(populations, population_t, i), &request));
    wmem_destroy_allocator(scope);
}

static void
begin_again_if_due(verdict_table_t *table)
{
    uint32_t length = log_length();

    if (table->frames == capture_frames() ||
        (!capture_is_read() && length >= SMALL_LOG && length - table->verdicts->len <= length / GROWTH_DIVISOR))
        return;
    table->frames = capture_frames();
    g_array_set_size(g_array_set_size(table->verdicts, 0), length);
    g_hash_table_remove_all(table->measured);
    survey_current();
}

copy_verdict_t
verdict_of(const frame_t *frame, uint32_t observation)
{
    const observation_t *observed = observation_at(observation);
    verdict_table_t *table = verdict_table();

    if (!observed)
        return (copy_verdict_t){ 0 };
    if (!frame->first_pass)
        begin_again_if_due(table);
    if (frame->first_pass || observation >= table->verdicts->len)
        return verdict_so_far(observed);
    if (g_hash_table_add(table->measured, observed->content->key.flow))
        measure_flow(table->verdicts, observed->content->key.flow);
    return g_array_index(table->verdicts, copy_verdict_t, observation);
}
