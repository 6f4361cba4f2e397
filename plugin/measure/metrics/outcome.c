/* outcome.c
 * Certainty has to be earned. A packet has arrived if a last point saw it. One that vanished is lost only if it is
 * known where it should have gone, those points were capturing and dropped nothing, and nothing appeared there that it
 * may have become. Every other packet is unknown, with the first reason that was found. So traffic that is changed in a
 * way that nobody foresaw comes out as unknown, since its packets vanish and appear.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/outcome.h"

#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/measure/match/pairing.h"

/* A packet that appears puts in doubt those that vanish within this time of it. */
#define NEARBY NS_PER_SECOND

/* The most that labels, extension headers or a mirror's tunnel usually add to a frame. */
#define MAX_ENCAPSULATION 128

typedef struct {
    unsigned vertex;
    destination_t destination;
} route_key_t;

typedef struct {
    route_key_t key;
    bool goes_on;                  /* some packet with this destination does */
    bool onward_is_known;          /* the next has been looked up */
    const capture_point_t *onward; /* where other flows' packets with it go */
} route_t;

DEFINE_MAP_KEY(route_key, route_key_t);

/* The times of the packets that no earlier point saw. */
typedef struct {
    GArray *unexplained; /* the first points were capturing */
    GArray *at_edge;     /* they were just starting or stopping */
} appearances_t;

typedef struct {
    measurement_t *measurement;
    const flow_graph_t *graph;
    const survey_t *survey;
    wmem_allocator_t *scope;
    map_t *routes;
    appearances_t appearances[MAX_VERTICES];
    vertex_set_t skipped;    /* by some packet */
    vertex_set_t cut_short;  /* those that lack a part of some packet's headers */
    bool may_be_resegmented; /* it is TCP with data, or a packet has grown */
    vertex_set_t multicast;  /* those that saw such a packet */
} outcome_context_t;

/* Once its last SID is popped, a packet goes by the one that it had. */
static route_t *
route_at(const outcome_context_t *context, const copy_t *first, const copy_t *copy)
{
    route_key_t key = { copy->vertex, copy->observation->destination ? copy->observation->destination
                                                                     : first->observation->destination };

    return map_get(context->routes, &key, sizeof(route_t));
}

static bool
firsts_may_have_been_capturing(const flow_graph_t *graph, const copy_t *copy)
{
    FOR_EACH_VERTEX (earlier, graph->vertices[copy->vertex].before & graph_firsts(graph)) {
        if (!intervals_overlap(graph->vertices[earlier].window,
                               graph_arrival(graph, copy->vertex, earlier, copy_time(copy))))
            return false;
    }
    return true;
}

static void
note_appearance(outcome_context_t *context, const singleton_t *packet, const copy_t *copy)
{
    const flow_graph_t *graph = context->graph;
    appearances_t *appearances = &context->appearances[copy->vertex];
    int64_t time_ns = copy_time(copy);

    if (!appearances->unexplained)
        *appearances = (appearances_t){ scoped_array_new(context->scope, sizeof time_ns),
                                        scoped_array_new(context->scope, sizeof time_ns) };
    if (firsts_were_capturing(graph, copy->vertex, time_ns)) {
        g_array_append_val(appearances->unexplained, time_ns);
        context->measurement->appeared +=
            packet->is_selected && copy == packet->first && graph->vertices[copy->vertex].before;
    } else if (firsts_may_have_been_capturing(graph, copy)) {
        g_array_append_val(appearances->at_edge, time_ns);
    }
}

/* A copy that is cut inside its headers does not show its length, and matches a segment that others were joined to. */
static bool
has_grown(const copy_t *earlier, const copy_t *later)
{
    const observation_t *before = earlier->observation;
    const observation_t *after = later->observation;

    return (before->content->captured == CAPTURED_LESS || after->content->captured == CAPTURED_LESS) &&
           after->size > before->size + MAX_ENCAPSULATION;
}

static int
compare_times(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static void
learn_from_packets(outcome_context_t *context)
{
    const flow_graph_t *graph = context->graph;

    FOR_EACH_SINGLETON (packet, context->measurement) {
        if (!packet->is_first || (graph->count > 1 && vertex_is_alone(graph, packet->first->vertex)))
            note_appearance(context, packet, packet->first);
        for (const copy_t *copy = packet->first; copy; copy = copy->next) {
            context->multicast |= copy->observation->content->is_multicast ? VERTEX_BIT(copy->vertex) : 0;
            context->cut_short |= copy->observation->content->captured == CAPTURED_LESS ? VERTEX_BIT(copy->vertex) : 0;
            context->may_be_resegmented |=
                copy->observation->content->space.length || (copy->next && has_grown(copy, copy->next));
            if (!copy->next)
                continue;
            if (has_grown(copy, copy->next))
                note_appearance(context, packet, copy->next);
            route_at(context, packet->first, copy)->goes_on = true;
            context->skipped |= graph->vertices[copy->vertex].after & graph->vertices[copy->next->vertex].before;
        }
    }
    FOR_EACH_VERTEX (vertex, graph_all(graph)) {
        if (context->appearances[vertex].unexplained) {
            g_array_sort(context->appearances[vertex].unexplained, compare_times);
            g_array_sort(context->appearances[vertex].at_edge, compare_times);
        }
    }
}

static int
compare_with_interval(const void *interval, const void *time_ns)
{
    const interval_t *times = interval;

    return (times->first > *(const int64_t *)time_ns) - (times->last < *(const int64_t *)time_ns);
}

static bool
has_time_in(const GArray *sorted, interval_t times)
{
    return sorted && sorted->len && bsearch(&times, sorted->data, sorted->len, sizeof(int64_t), compare_with_interval);
}

/* A vertex that shares no packet with any other may still be the end of a branch. */
static vertex_set_t
lone_ends_after(const flow_graph_t *graph, uint64_t from)
{
    vertex_set_t ends = 0;

    FOR_EACH_VERTEX (to, graph_firsts(graph) & graph_lasts(graph))
        ends |= progress_order(graph->vertices[from].progress, graph->vertices[to].progress) > 0 ? VERTEX_BIT(to) : 0;
    return ends;
}

static vertex_set_t
ends_after(const flow_graph_t *graph, uint64_t from)
{
    return (graph->vertices[from].after & graph_lasts(graph)) | lone_ends_after(graph, from);
}

/* The next vertices; and the further ones too, unless the next are sure to have seen the packet if it got that far. */
static vertex_set_t
where_it_would_show(const outcome_context_t *context, const copy_t *last)
{
    const flow_graph_t *graph = context->graph;
    const vertex_t *vertex = &graph->vertices[last->vertex];
    bool may_skip = vertex->next & context->skipped;

    FOR_EACH_VERTEX (next, vertex->next)
        may_skip |= graph_blindness(graph, last->vertex, next, copy_time(last)) != DOUBT_NONE;
    return (may_skip ? vertex->after : vertex->next) | lone_ends_after(graph, last->vertex) |
           graph_cut_off_after(graph, last->vertex);
}

static doubt_t
doubt_of_change(const outcome_context_t *context, const copy_t *last)
{
    const flow_graph_t *graph = context->graph;

    FOR_EACH_VERTEX (vertex, where_it_would_show(context, last)) {
        interval_t due = graph_arrival(graph, last->vertex, vertex, copy_time(last));
        interval_t nearby = interval_widen(due, NEARBY);

        if (has_time_in(context->appearances[vertex].unexplained, nearby) ||
            has_time_in(context->appearances[vertex].at_edge, due) ||
            survey_has_lookalike(context->survey, last->observation, graph->vertices[vertex].point, nearby))
            return (doubt_t){ DOUBT_CHANGED, (unsigned)vertex };
    }
    return NO_DOUBT;
}

/* The gate may forgive a point that had not started or had stopped, so any other reason comes first. */
static doubt_t
doubt_of_ends(const flow_graph_t *graph, const copy_t *last)
{
    doubt_t doubt = NO_DOUBT;

    FOR_EACH_VERTEX (end, ends_after(graph, last->vertex)) {
        doubt_kind_t kind = graph_blindness(graph, last->vertex, end, copy_time(last));

        if (kind && (!doubt.kind || !doubt_is_of_window(kind)))
            doubt = (doubt_t){ kind, (unsigned)end };
    }
    return doubt;
}

/* Branches with the same TTL are put in order by their timestamps, as if a packet went from one to the other. */
static bool
may_be_on_branch(const flow_graph_t *graph, const singleton_t *packet, const copy_t *last)
{
    FOR_EACH_VERTEX (next, last == packet->first || !last->observation->content->is_multicast
                               ? 0
                               : graph->vertices[last->vertex].next) {
        if (!graph_pair(graph, last->vertex, next)->progress_votes)
            return true;
    }
    return false;
}

/* What the first points did not see may be only a part of one of their packets, and must not count as one that is lost.
 */
static bool
may_be_part(const outcome_context_t *context, const singleton_t *packet)
{
    return !packet->is_first &&
           (context->measurement->matching->is_resegmented ||
            firsts_were_capturing(context->graph, packet->first->vertex, copy_time(packet->first)));
}

static doubt_t
doubt_of_vanished(const outcome_context_t *context, const singleton_t *packet, const copy_t *last)
{
    if (last == packet->first && (last->is_twin || last->is_among_twins))
        return (doubt_t){ DOUBT_TWIN, last->vertex };
    if (context->cut_short && context->may_be_resegmented)
        return (doubt_t){ DOUBT_HEADERS_CUT, (unsigned)ws_ctz(context->cut_short) };
    if (may_be_part(context, packet))
        return (doubt_t){ DOUBT_CHANGED, packet->first->vertex };
    if (!route_at(context, packet->first, last)->goes_on)
        return (doubt_t){ DOUBT_DESTINATION, last->vertex };

    doubt_t doubt = doubt_of_ends(context->graph, last);

    if (!doubt.kind && may_be_on_branch(context->graph, packet, last))
        return (doubt_t){ DOUBT_MULTICAST, last->vertex };
    return doubt.kind ? doubt : doubt_of_change(context, last);
}

static doubt_t
doubt_of_branches(const outcome_context_t *context, const singleton_t *packet)
{
    vertex_set_t lacking =
        context->multicast & ~graph_firsts(context->graph) & ~context->graph->vertices[packet->first->vertex].before;

    for (const copy_t *copy = packet->first; copy; copy = copy->next)
        lacking &= ~VERTEX_BIT(copy->vertex);
    if (!lacking)
        return NO_DOUBT;

    unsigned branch = (unsigned)ws_ctz(lacking);
    doubt_kind_t kind = graph_blindness(context->graph, packet->first->vertex, branch, copy_time(packet->first));

    return (doubt_t){ kind && is_one_vertex(lacking) ? kind : DOUBT_MULTICAST, branch };
}

static doubt_t
doubt_at_end(const outcome_context_t *context, const singleton_t *packet, const copy_t *last)
{
    route_t *route = route_at(context, last, last);

    if (!route->onward_is_known)
        route->onward = survey_onward_point(context->survey, context->graph, last);
    route->onward_is_known = true;
    if (route->onward)
        return (doubt_t){ DOUBT_OTHERS_GO_ON, last->vertex };
    if (graph_cut_off_after(context->graph, last->vertex) && doubt_of_change(context, last).kind)
        return doubt_of_change(context, last);
    if (vertex_is_alone(context->graph, last->vertex))
        return (doubt_t){ DOUBT_ONE_POINT, last->vertex };
    return last->observation->content->is_multicast ? doubt_of_branches(context, packet) : NO_DOUBT;
}

/* What the matcher could not settle. */
static doubt_t
doubt_of_copies(const singleton_t *packet)
{
    const copy_t *before = packet->first;
    const copy_t *copy = packet->first;

    for (; !copy->doubt && copy->next; copy = copy->next)
        before = copy;
    if (copy->doubt)
        return (doubt_t){ copy->doubt, copy->doubt == DOUBT_TWIN ? copy->vertex : before->vertex };
    return (doubt_t){ copy->doubt_if_last, copy->vertex };
}

static void
decide(const outcome_context_t *context, singleton_t *packet)
{
    const copy_t *last = last_copy(packet->first);
    bool has_vanished = context->graph->vertices[last->vertex].after;

    packet->doubt = doubt_of_copies(packet);
    if (!packet->doubt.kind)
        packet->doubt = has_vanished ? doubt_of_vanished(context, packet, last) : doubt_at_end(context, packet, last);
    packet->outcome = packet->doubt.kind ? OUTCOME_UNKNOWN : has_vanished ? OUTCOME_LOST : OUTCOME_ARRIVED;
}

/* A count of drops that has some left. */
typedef struct {
    capture_drops_t drops;
    unsigned vertex;
} drop_budget_t;

static GArray *
list_budgets(const outcome_context_t *context)
{
    GArray *budgets = scoped_array_new(context->scope, sizeof(drop_budget_t));

    FOR_EACH_VERTEX (vertex, graph_lasts(context->graph)) {
        const capture_interface_t *interface = context->graph->vertices[vertex].point->interface;

        for (unsigned i = 0; interface && i < wmem_array_get_count(interface->drops); i++)
            g_array_append_vals(
                budgets,
                &(drop_budget_t){ *(capture_drops_t *)wmem_array_index(interface->drops, i), (unsigned)vertex }, 1);
    }
    return budgets;
}

/* Of those that fit the packet, the one that begins last is of least use to the earlier packets. */
static drop_budget_t *
find_budget(const flow_graph_t *graph, const GArray *budgets, const copy_t *last)
{
    vertex_set_t ends = ends_after(graph, last->vertex);
    drop_budget_t *best = NULL;

    for (unsigned i = 0; i < budgets->len; i++) {
        drop_budget_t *budget = &g_array_index(budgets, drop_budget_t, i);

        if (budget->drops.count && (ends & VERTEX_BIT(budget->vertex)) &&
            (!best || budget->drops.times.first > best->drops.times.first) &&
            intervals_overlap(budget->drops.times, graph_arrival(graph, last->vertex, budget->vertex, copy_time(last))))
            best = budget;
    }
    return best;
}

/* What a capture says it dropped is unknown, up to that number. Where offloading joins segments, one dropped frame may
 * have held any number of them. */
static void
allow_for_drops(const outcome_context_t *context)
{
    const GArray *budgets = list_budgets(context);
    GArray *singletons = context->measurement->singletons;

    for (unsigned i = budgets->len ? singletons->len : 0; i > 0; i--) {
        singleton_t *packet = &g_array_index(singletons, singleton_t, i - 1);
        drop_budget_t *budget =
            packet->outcome == OUTCOME_LOST ? find_budget(context->graph, budgets, last_copy(packet->first)) : NULL;

        if (!budget)
            continue;
        budget->drops.count -= !context->measurement->matching->is_resegmented;
        packet->outcome = OUTCOME_UNKNOWN;
        packet->doubt = (doubt_t){ DOUBT_CAPTURE_DROP, budget->vertex };
    }
}

void
outcomes_decide(measurement_t *measurement, const survey_t *survey)
{
    outcome_context_t context = { .measurement = measurement,
                                  .graph = measurement->graph,
                                  .survey = survey,
                                  .scope = wmem_allocator_new(WMEM_ALLOCATOR_SIMPLE) };

    context.routes = map_new(context.scope, &route_key);
    learn_from_packets(&context);
    FOR_EACH_SINGLETON (packet, measurement)
        decide(&context, packet);
    allow_for_drops(&context);
    wmem_destroy_allocator(context.scope);
}
