/* path_packets.c
 * Counts the different packets of a path.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/flows/path_packets.h"

#include "plugin/base/owner.h"
#include "plugin/measure/metrics/totals.h"

static void
init_flow(flow_t *flow, wmem_allocator_t *scope _U_)
{
    log_add_flow(flow, FLOW_UNMEASURED);
}

DEFINE_STATE(unmeasured_flow, flow_t, OWNER_NETWORK, init_flow)

uint32_t
observe_unmeasured(const packet_view_t *packet)
{
    return observation_number(log_observe(unmeasured_flow(), packet, (marking_t){ 0 }, NO_DESTINATION));
}

static int
compare_claimed(const void *a, const void *b)
{
    const observation_t *first = ((const claimed_copy_t *)a)->observation;
    const observation_t *second = ((const claimed_copy_t *)b)->observation;

    return (first > second) - (first < second);
}

static GArray *
claimed_copies(wmem_allocator_t *scope, wmem_array_t *packets)
{
    GArray *copies = scoped_array_new(scope, sizeof(claimed_copy_t));

    for (unsigned i = 0; i < wmem_array_get_count(packets); i++) {
        const path_packet_t *packet = wmem_array_index(packets, i);

        g_array_append_vals(copies,
                            &(claimed_copy_t){ observation_at(packet->observation), { .path = packet->marked } }, 1);
    }
    g_array_sort(copies, compare_claimed);
    return copies;
}

uint64_t
count_path_packets(wmem_allocator_t *scope, wmem_array_t *packets, const excess_t *excess,
                   bool (*is_left_out)(const flow_t *marked, const void *data), const void *data)
{
    static const flow_t any_flow = { .kind = FLOW_UNMEASURED };
    static const flow_graph_t no_graph = { 0 };
    const GArray *claims = sort_by_claim(scope, claimed_copies(scope, packets));
    uint64_t count = 0;
    uint64_t beyond_limit = claims->len ? 0 : excess_packets(&no_graph, excess);

    for (unsigned i = 0; i < claims->len; i++) {
        const claimed_copies_t *claimed = &g_array_index(claims, claimed_copies_t, i);
        population_t population = { .flow = &any_flow, .observations = claimed->observations };

        if (claimed->claim.path && is_left_out(claimed->claim.path, data))
            continue;

        const matching_t *matching = match_packets(scope, &population, population.observations, MARKS_IGNORED);

        for (unsigned n = 0; n < matching->packets->len; n++)
            count += graph_entries(&matching->graph) >> ((const copy_t *)matching->packets->pdata[n])->vertex & 1;
        beyond_limit = MAX(beyond_limit, excess_packets(&matching->graph, excess));
    }
    return count + beyond_limit;
}
