/* measure.c
 * Takes a flow through the steps of measurement.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/measure.h"

#include "plugin/base/owner.h"
#include "plugin/measure/metrics/delay.h"
#include "plugin/measure/metrics/outcome.h"
#include "plugin/measure/metrics/timeline.h"
#include "plugin/measure/metrics/totals.h"

static unsigned
busiest_first_vertex(const flow_graph_t *graph)
{
    unsigned busiest = graph->order[0];

    FOR_EACH_VERTEX (vertex, graph_firsts(graph))
        busiest = graph->vertices[vertex].copies > graph->vertices[busiest].copies ? (unsigned)vertex : busiest;
    return busiest;
}

static bool
is_selected(const selection_t *selection, const copy_t *copy)
{
    while (copy && !selection_has(selection, copy->observation))
        copy = copy->next;
    return copy != NULL;
}

static int
compare_singletons(const void *a, const void *b)
{
    const singleton_t *first = a;
    const singleton_t *second = b;

    if (first->time_ns != second->time_ns)
        return first->time_ns < second->time_ns ? -1 : 1;
    return (first->first->observation > second->first->observation) -
           (first->first->observation < second->first->observation);
}

static void
list_singletons(wmem_allocator_t *scope, measurement_t *measurement, const selection_t *selection)
{
    const flow_graph_t *graph = measurement->graph;
    const GPtrArray *packets = measurement->matching->packets;
    vertex_set_t entries = graph_entries(graph);
    bool is_sorted = true;

    measurement->singletons = g_array_set_size(scoped_array_new(scope, sizeof(singleton_t)), packets->len);
    for (unsigned i = 0; i < packets->len; i++) {
        singleton_t *packet = &g_array_index(measurement->singletons, singleton_t, i);
        const copy_t *first = packets->pdata[i];
        const vertex_pair_t *pair = graph_pair(graph, measurement->reference, first->vertex);

        *packet =
            (singleton_t){ .first = first,
                           .time_ns = copy_time(first) - (pair->basis == LAG_UNKNOWN ? 0 : interval_middle(pair->lag)),
                           .is_selected = is_selected(selection, first),
                           .is_first = entries & VERTEX_BIT(first->vertex) };
        is_sorted &= i == 0 || compare_singletons(packet - 1, packet) < 0;
    }
    if (!is_sorted)
        g_array_sort(measurement->singletons, compare_singletons);
}

const measurement_t *
measure_population(wmem_allocator_t *scope, const population_t *population, const measure_request_t *request)
{
    measurement_t *measurement = wmem_new0(scope, measurement_t);
    const matching_t *matching = match_packets(
        scope, population, selection_points(scope, request->selection, population->observations), MARKS_COMPARED);

    measurement->matching = matching;
    measurement->graph = &matching->graph;
    measurement->reference = busiest_first_vertex(measurement->graph);
    for (unsigned i = 0; i < matching->duplicates->len; i++)
        measurement->duplicates += selection_has(request->selection, matching->duplicates->pdata[i]);
    list_singletons(scope, measurement, request->selection);
    outcomes_decide(measurement, request->survey);
    delays_find(scope, measurement);
    if (request->sender)
        sequences_apply(measurement, request->sender);
    totals_add_up(scope, measurement, request->survey, request->excess);
    timeline_measure(scope, measurement);
    return measurement;
}
