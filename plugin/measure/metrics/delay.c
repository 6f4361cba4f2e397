/* delay.c
 * Which packets can be timed, and between which points the clocks allow it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/delay.h"

bool
packet_is_for_timing(const copy_t *copy)
{
    const content_key_t *key = &copy->observation->content->key;

    return key->flow->kind != FLOW_MARKED || key->marking.is_timed;
}

bool
copies_give_delay(const copy_t *from, const copy_t *to)
{
    if (from == to || !packet_is_for_timing(from))
        return false;
    while (from != to && from->next->is_exact)
        from = from->next;
    return from == to;
}

static void
take_lags(measurement_t *measurement, const copy_t *from)
{
    const flow_graph_t *graph = measurement->graph;

    for (const copy_t *to = from->next; to; to = to->next) {
        if (graph_pair(graph, from->vertex, to->vertex)->basis != LAG_OF_PACKETS && copies_give_delay(from, to))
            interval_extend(&measurement->lags[from->vertex * graph->count + to->vertex],
                            lag_bounded(copy_time(to) - copy_time(from)));
    }
}

void
delays_find(wmem_allocator_t *scope, measurement_t *measurement)
{
    const flow_graph_t *graph = measurement->graph;
    unsigned pair_count = graph->count * graph->count;

    measurement->lags = wmem_alloc_array(scope, interval_t, pair_count);
    for (unsigned i = 0; i < pair_count; i++)
        measurement->lags[i] = graph->pairs[i].basis == LAG_OF_PACKETS ? graph->pairs[i].lag : INTERVAL_EMPTY;
    FOR_EACH_SINGLETON (packet, measurement) {
        const copy_t *last = last_copy(packet->first);

        packet->delay = copy_time(last) - copy_time(packet->first);
        packet->is_timed = packet->is_first && !graph->fault && !graph->vertices[last->vertex].after &&
                           packet->doubt.kind != DOUBT_LOOP && !last->doubt && copies_give_delay(packet->first, last);
        for (const copy_t *copy = packet->first; copy && graph->matched != graph_all(graph); copy = copy->next)
            take_lags(measurement, copy);
    }
}

static bool
is_credible(interval_t lag)
{
    return !interval_is_empty(lag) && delay_is_credible(lag.first) && delay_is_credible(lag.last);
}

static bool
is_ever_negative(interval_t lag)
{
    return lag.first < 0;
}

/* A clock in the middle that is wrong makes one hop negative, and the other longer than the whole way. */
static bool
exceeds_whole_way(const measurement_t *measurement, uint64_t from, uint64_t to)
{
    const flow_graph_t *graph = measurement->graph;

    FOR_EACH_VERTEX (first, graph->vertices[from].before | VERTEX_BIT(from)) {
        FOR_EACH_VERTEX (last, graph->vertices[to].after | VERTEX_BIT(to)) {
            if (is_credible(measured_lag(measurement, first, last)) &&
                ((graph_pair(graph, first, from)->matched &&
                  is_ever_negative(measured_lag(measurement, first, from))) ||
                 (graph_pair(graph, to, last)->matched && is_ever_negative(measured_lag(measurement, to, last)))))
                return true;
        }
    }
    return false;
}

bool
delay_is_known(const measurement_t *measurement, uint64_t from, uint64_t to)
{
    return (measurement->graph->vertices[from].after & VERTEX_BIT(to)) &&
           is_credible(measured_lag(measurement, from, to)) && !exceeds_whole_way(measurement, from, to);
}
