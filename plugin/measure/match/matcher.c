/* matcher.c
 * Finds the packets among a flow's observations.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/matcher.h"

#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/measure/match/alignment.h"
#include "plugin/measure/match/duplicates.h"
#include "plugin/measure/match/groups.h"
#include "plugin/measure/match/pairing.h"
#include "plugin/measure/match/vertices.h"

DEFINE_MAP_KEY(digest_key, packet_digest_t);

static bool
has_repeat(const group_t *group)
{
    for (unsigned i = 1; i < group->all.count; i++) {
        if (group->all.copies[i].vertex == group->all.copies[i - 1].vertex)
            return true;
    }
    return false;
}

/* Whether a vertex has two copies, and they are not just twins. */
static bool
is_sent_again(const group_t *group)
{
    for (unsigned i = 1; i < group->all.count; i++) {
        if (group->all.copies[i].vertex == group->all.copies[i - 1].vertex && !group->all.copies[i].is_twin)
            return true;
    }
    return false;
}

static const content_key_t *
key_of(const group_t *group)
{
    return &group->all.copies->observation->content->key;
}

/* A short stream of identical packets may have just one with some combination of flags, which is no more unique than
 * the others. */
static void
find_unique_groups(wmem_allocator_t *scope, const GArray *groups)
{
    map_t *repeated = map_new(scope, &digest_key);

    FOR_EACH_GROUP (group, groups) {
        if (!group->is_range && is_sent_again(group))
            map_put(repeated, (void *)&key_of(group)->digest);
    }
    FOR_EACH_GROUP (group, groups)
        group->is_unique = !has_repeat(group) && (group->is_range || key_of(group)->marking.sequence ||
                                                  !map_count(repeated) || !map_find(repeated, &key_of(group)->digest));
}

/* Whether LATER came too late for EARLIER, and may be a retransmission that went out when that vertex had stopped. */
static bool
may_be_resent(const flow_graph_t *graph, const copy_t *earlier, const copy_t *later)
{
    int64_t sent = copy_time(later) - graph_pair(graph, earlier->vertex, later->vertex)->lag.first;

    return sent > copy_time(earlier) + NS_PER_MS && vertex_blindness(graph, earlier->vertex, instant(sent));
}

/* Returns whether there are any. They are then paired by their times. */
static bool
set_aside_late_ranges(const flow_graph_t *graph, const GArray *groups)
{
    bool has_any = false;

    FOR_EACH_GROUP (group, groups) {
        for (unsigned i = 0; group->is_range && group->is_unique && i < group->all.count; i++) {
            FOR_EACH_COPY (later, group->all) {
                const copy_t *earlier = &group->all.copies[i];

                if ((graph->vertices[earlier->vertex].after & VERTEX_BIT(later->vertex)) &&
                    may_be_resent(graph, earlier, later)) {
                    group->is_unique = false;
                    has_any = true;
                }
            }
        }
    }
    return has_any;
}

static void
doubt_identical_packets(const GArray *groups)
{
    FOR_EACH_GROUP (group, groups) {
        FOR_EACH_COPY (copy, group->all)
            copy->doubt = group->is_unique || copy->doubt ? copy->doubt : DOUBT_IDENTICAL;
    }
}

static void
pair_groups(flow_graph_t *graph, const GArray *groups)
{
    vertex_set_t unordered = 0;
    bool is_consistent = true;

    FOR_EACH_GROUP (group, groups) {
        is_consistent &= pair_copies(graph, group);
        unordered |= group->is_unique ? 0 : alignment_unordered_firsts(graph, group);
    }
    graph->unordered = unordered == graph_firsts(graph) ? unordered & (unordered - 1) : unordered;
    if (!is_consistent || unordered)
        doubt_identical_packets(groups);
}

static bool
has_doubt(const copy_t *copy)
{
    while (copy->next && !copy->doubt)
        copy = copy->next;
    return copy->doubt || copy->doubt_if_last;
}

/* Whether range A of a segment fared worse than range B: it did not get as far, is in doubt, or came later. */
static bool
fared_worse(const flow_graph_t *graph, const copy_t *a, const copy_t *b)
{
    const vertex_t *end = &graph->vertices[last_copy(a)->vertex];
    const vertex_t *other_end = &graph->vertices[last_copy(b)->vertex];

    if (!end->after != !other_end->after)
        return end->after;
    if (has_doubt(a) != has_doubt(b))
        return has_doubt(a) == !end->after;
    if (end->after && end != other_end)
        return ws_count_ones(end->before) < ws_count_ones(other_end->before);
    return copy_time(last_copy(a)) > copy_time(last_copy(b));
}

/* A segment has arrived if all its sequence space has, so the range that fared worst stands for it. */
static void
add_range(matching_t *matching, GHashTable *segments, copy_t *first)
{
    unsigned known = GPOINTER_TO_UINT(g_hash_table_lookup(segments, first->observation));

    if (!known) {
        g_ptr_array_add(matching->packets, first);
        g_hash_table_insert(segments, (void *)first->observation, GUINT_TO_POINTER(matching->packets->len));
    } else if (fared_worse(&matching->graph, first, matching->packets->pdata[known - 1])) {
        matching->packets->pdata[known - 1] = first;
    }
}

/* A twin that no earlier point had was a duplicate after all. */
static void
list_packets(matching_t *matching, const GArray *groups)
{
    GHashTable *segments = g_hash_table_new(NULL, NULL); /* their indexes plus 1, by observation */

    FOR_EACH_GROUP (group, groups) {
        matching->has_ranges |= group->is_range;
        matching->has_identical |= !group->is_range && is_sent_again(group);
        FOR_EACH_COPY (copy, group->all) {
            matching->is_resegmented |= copy->is_later_range;
            if (copy->has_previous)
                continue;
            if (copy->is_twin && matching->graph.vertices[copy->vertex].before) {
                if (!copy->is_later_range)
                    g_ptr_array_add(matching->duplicates, (void *)copy->observation);
            } else if (group->is_range) {
                add_range(matching, segments, copy);
            } else {
                g_ptr_array_add(matching->packets, copy);
            }
        }
    }
    g_hash_table_unref(segments);
}

const matching_t *
match_packets(wmem_allocator_t *scope, const population_t *population, const GPtrArray *observations, mark_use_t marks)
{
    matching_t *matching = wmem_new0(scope, matching_t);
    flow_graph_t *graph = &matching->graph;
    const GArray *groups = groups_of(scope, observations, marks);

    graph->population = population;
    matching->packets = scoped_ptr_array_new(scope);
    matching->duplicates = scoped_ptr_array_new(scope);
    vertices_find(graph, groups);
    duplicates_remove(graph, groups, matching->duplicates);
    find_unique_groups(scope, groups);
    graph_learn(scope, graph, groups);
    if (set_aside_late_ranges(graph, groups))
        graph_learn(scope, graph, groups);
    alignment_estimate(graph, groups, marks);
    pair_groups(graph, groups);
    list_packets(matching, groups);
    return matching;
}
