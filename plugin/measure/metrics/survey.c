/* survey.c
 * Matches the packets of every flow once, and keeps the little that other flows need of it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/survey.h"

#include "plugin/base/map.h"
#include "plugin/base/owner.h"

/* A flow of no more packets than this, at one point, is more likely another flow's with a damaged header. */
#define MAX_STRAY_PACKETS 2

/* Clocks that are closer than this are as good as one. */
#define SAME_CLOCK NS_PER_SECOND

/* How many flows an offset is followed through. */
#define MAX_CLOCK_STEPS 8

typedef struct {
    flow_kind_t kind;
    uint32_t domain, point;
    destination_t destination;
} onward_key_t;

typedef struct {
    onward_key_t key;
    wmem_array_t *points; /* const capture_point_t * */
} onward_t;

typedef struct {
    flow_kind_t kind;
    uint16_t point;
    uint16_t is_stray;
    uint64_t value; /* the digest of the payload; or for strays, the second */
} newcomer_key_t;

typedef struct {
    newcomer_key_t key;
    interval_t times;
} newcomer_t;

typedef struct {
    uint32_t from, to; /* points */
} clock_key_t;

typedef struct {
    clock_key_t key;
    int64_t offset;
} clock_offset_t;

/* A first vertex of a flow that has later ones. */
typedef struct {
    const flow_t *flow;
    const capture_point_t *point;
    progress_t progress;
    uint64_t copies;
} flow_entry_t;

DEFINE_MAP_KEY(onward_key, onward_key_t);
DEFINE_MAP_KEY(newcomer_key, newcomer_key_t);
DEFINE_MAP_KEY(clock_key, clock_key_t);

struct survey {
    wmem_allocator_t *scope; /* NULL until it is first made */
    uint32_t frames;
    map_t *onward, *newcomers, *clocks;
    GPtrArray *offsets;       /* the records of clocks */
    GHashTable *later_points; /* of any flow, each with the progress of a point before it */
    GArray *entries;          /* flow_entry_t */
};

DEFINE_STATE(the_survey, survey_t, OWNER_RESULTS, NULL)

static const capture_point_t *
point_of_copy(const copy_t *copy)
{
    return point_at(copy->observation->point);
}

static onward_key_t
onward_key_of(const observation_t *observation)
{
    const flow_t *flow = observation->content->key.flow;

    return (onward_key_t){ flow->kind, flow->domain, observation->point, observation->destination };
}

static void
note_onward(survey_t *survey, const copy_t *copy)
{
    onward_key_t key = onward_key_of(copy->observation);
    onward_t *onward = map_get(survey->onward, &key, sizeof *onward);
    const capture_point_t *next = point_of_copy(copy->next);

    if (!onward->points)
        onward->points = wmem_array_new(survey->scope, sizeof(const capture_point_t *));
    for (unsigned i = 0; i < wmem_array_get_count(onward->points); i++) {
        if (*(const capture_point_t **)wmem_array_index(onward->points, i) == next)
            return;
    }
    wmem_array_append(onward->points, (const void *)&next, 1);
}

static newcomer_key_t
newcomer_key_of(const observation_t *observation, unsigned point, bool is_stray, int64_t time_ns)
{
    return (newcomer_key_t){ observation->content->key.flow->kind, (uint16_t)point, is_stray,
                             is_stray ? (uint64_t)(time_ns / NS_PER_SECOND)
                                      : observation->content->key.digest.payload };
}

static void
note_newcomer(survey_t *survey, const observation_t *observation, bool is_stray)
{
    newcomer_key_t key = newcomer_key_of(observation, observation->point, is_stray, observation->time_ns);
    newcomer_t *newcomer = map_find(survey->newcomers, &key);

    if (!newcomer) {
        newcomer = map_add(survey->newcomers, &key, sizeof *newcomer);
        newcomer->times = INTERVAL_EMPTY;
    }
    interval_extend(&newcomer->times, observation->time_ns);
}

static void
note_clocks(survey_t *survey, const flow_graph_t *graph)
{
    FOR_EACH_VERTEX (from, graph_all(graph)) {
        FOR_EACH_VERTEX (to, graph->vertices[from].next) {
            const vertex_pair_t *pair = graph_pair(graph, from, to);
            clock_key_t key = { graph->vertices[from].point->number, graph->vertices[to].point->number };

            g_hash_table_insert(survey->later_points, (void *)graph->vertices[to].point,
                                GUINT_TO_POINTER(graph->vertices[from].progress));
            if (pair->basis != LAG_OF_PACKETS || map_find(survey->clocks, &key))
                continue;

            clock_offset_t *clock = map_add(survey->clocks, &key, sizeof *clock);

            clock->offset = interval_middle(pair->lag);
            g_ptr_array_add(survey->offsets, clock);
        }
    }
}

static void
survey_population(survey_t *survey, wmem_allocator_t *scope, const population_t *population)
{
    const matching_t *matching = match_packets(scope, population, population->observations, MARKS_COMPARED);
    const flow_graph_t *graph = &matching->graph;

    note_clocks(survey, graph);
    FOR_EACH_VERTEX (first, graph_firsts(graph) & ~graph_lasts(graph)) {
        const vertex_t *vertex = &graph->vertices[first];

        g_array_append_vals(survey->entries,
                            &(flow_entry_t){ population->flow, vertex->point, vertex->progress, vertex->copies }, 1);
    }
    for (unsigned i = 0; i < matching->packets->len; i++) {
        const copy_t *copy = matching->packets->pdata[i];

        if (graph->vertices[copy->vertex].before || !graph->vertices[copy->vertex].after)
            note_newcomer(survey, copy->observation, false);
        for (; copy->next; copy = copy->next) {
            if (copy->observation->destination != NO_DESTINATION)
                note_onward(survey, copy);
        }
    }
}

static bool
is_at_one_point(const flow_t *flow)
{
    for (unsigned i = 1; i < wmem_array_get_count(flow->observations); i++) {
        if (flow_observation(flow, i)->point != flow_observation(flow, 0)->point)
            return false;
    }
    return true;
}

static void
survey_flow(survey_t *survey, wmem_allocator_t *scope, const flow_t *flow, bool has_others)
{
    const GArray *populations = populations_of(scope, flow);

    for (unsigned i = 0; i < populations->len && (has_others || populations->len > 1); i++)
        survey_population(survey, scope, &g_array_index(populations, population_t, i));
    wmem_free_all(scope);
}

/* A packet can have been changed only on its way to a point that is a later one for some flow. */
static void
survey_lone_flow(survey_t *survey, const flow_t *flow)
{
    unsigned count = wmem_array_get_count(flow->observations);

    if (count == 0 || !g_hash_table_contains(survey->later_points, point_at(flow_observation(flow, 0)->point)))
        return;
    for (unsigned i = 0; i < count; i++)
        note_newcomer(survey, flow_observation(flow, i), count <= MAX_STRAY_PACKETS);
}

/* The same for a flow that goes on from there. One that really begins there, as in the other direction, has come less
 * far. */
static void
survey_entry(survey_t *survey, const flow_entry_t *entry)
{
    void *upstream;

    if (!g_hash_table_lookup_extended(survey->later_points, entry->point, NULL, &upstream) ||
        progress_order(GPOINTER_TO_UINT(upstream), entry->progress) <= 0)
        return;
    for (unsigned i = 0; i < wmem_array_get_count(entry->flow->observations); i++) {
        const observation_t *observation = flow_observation(entry->flow, i);

        if (observation->point == entry->point->number)
            note_newcomer(survey, observation, entry->copies <= MAX_STRAY_PACKETS);
    }
}

static void
survey_flows(survey_t *survey)
{
    wmem_allocator_t *scope = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK_FAST);
    const GPtrArray *flows = log_flows();
    GPtrArray *lone = g_ptr_array_new();
    unsigned of_kind[FLOW_UNMEASURED + 1] = { 0 };

    for (unsigned i = 0; i < flows->len; i++)
        of_kind[((const flow_t *)flows->pdata[i])->kind]++;
    for (unsigned i = 0; i < flows->len; i++) {
        const flow_t *flow = flows->pdata[i];

        if (flow->kind != FLOW_UNMEASURED && is_at_one_point(flow))
            g_ptr_array_add(lone, flows->pdata[i]);
        else if (flow->kind != FLOW_UNMEASURED)
            survey_flow(survey, scope, flow, flows->len - of_kind[FLOW_UNMEASURED] > 1);
    }
    for (unsigned i = 0; i < lone->len; i++)
        survey_lone_flow(survey, lone->pdata[i]);
    for (unsigned i = 0; i < survey->entries->len; i++)
        survey_entry(survey, &g_array_index(survey->entries, flow_entry_t, i));
    g_ptr_array_unref(lone);
    wmem_destroy_allocator(scope);
}

const survey_t *
survey_current(void)
{
    survey_t *survey = the_survey();

    if (survey->scope && survey->frames == capture_frames())
        return survey;

    wmem_allocator_t *scope = survey->scope ? survey->scope : scoped_allocator_new(results_scope());

    wmem_free_all(scope);
    *survey = (survey_t){ scope,
                          capture_frames(),
                          map_new(scope, &onward_key),
                          map_new(scope, &newcomer_key),
                          map_new(scope, &clock_key),
                          scoped_ptr_array_new(scope),
                          scoped_hash_table_new(scope, NULL, NULL),
                          scoped_array_new(scope, sizeof(flow_entry_t)) };
    survey_flows(survey);
    return survey;
}

const survey_t *
survey_latest(void)
{
    return the_survey()->scope ? the_survey() : survey_current();
}

/* A table's filter may have left some of the population's points out of the graph. */
static bool
population_passes(const flow_graph_t *graph, const capture_point_t *point)
{
    const GPtrArray *observations = graph->population->observations;

    for (unsigned i = 0; i < observations->len; i++) {
        if (((const observation_t *)observations->pdata[i])->point == point->number)
            return true;
    }
    return false;
}

const capture_point_t *
survey_onward_point(const survey_t *survey, const flow_graph_t *graph, const copy_t *copy)
{
    onward_key_t key = onward_key_of(copy->observation);
    const onward_t *onward = map_find(survey->onward, &key);

    for (unsigned i = 0; onward && i < wmem_array_get_count(onward->points); i++) {
        const capture_point_t *point = *(const capture_point_t **)wmem_array_index(onward->points, i);

        if (!population_passes(graph, point))
            return point;
    }
    return NULL;
}

static bool
has_newcomer(const survey_t *survey, newcomer_key_t key, interval_t times)
{
    const newcomer_t *newcomer = map_find(survey->newcomers, &key);

    return newcomer && intervals_overlap(newcomer->times, times);
}

bool
survey_has_lookalike(const survey_t *survey, const observation_t *observation, const capture_point_t *point,
                     interval_t times)
{
    if (map_count(survey->newcomers) == 0)
        return false;
    for (int64_t second = times.first / NS_PER_SECOND, n = 0;
         second <= times.last / NS_PER_SECOND && n <= MAX_DELAY / NS_PER_SECOND; second++, n++) {
        if (has_newcomer(survey, newcomer_key_of(observation, point->number, true, second * NS_PER_SECOND), times))
            return true;
    }
    return has_newcomer(survey, newcomer_key_of(observation, point->number, false, 0), times);
}

#define NO_OFFSET INT64_MIN

/* How far each point's clock is ahead of the vertex's; NO_OFFSET where no flow shows it. The caller frees it. */
static int64_t *
find_offsets(const survey_t *survey, const flow_graph_t *graph, unsigned vertex)
{
    int64_t *offsets = g_new0(int64_t, points_count() + 1);
    bool has_grown = true;

    for (unsigned point = 0; point <= points_count(); point++)
        offsets[point] = NO_OFFSET;
    FOR_EACH_VERTEX (other, graph_all(graph)) {
        const vertex_pair_t *pair = graph_pair(graph, vertex, other);

        if (other == vertex || pair->basis != LAG_UNKNOWN)
            offsets[MIN(graph->vertices[other].point->number, points_count())] =
                other == vertex ? 0 : interval_middle(pair->lag);
    }
    for (int step = 0; step < MAX_CLOCK_STEPS && has_grown; step++) {
        has_grown = false;
        for (unsigned i = 0; i < survey->offsets->len; i++) {
            const clock_offset_t *clock = survey->offsets->pdata[i];
            int64_t *from = &offsets[MIN(clock->key.from, points_count())];
            int64_t *to = &offsets[MIN(clock->key.to, points_count())];

            if ((*from == NO_OFFSET) == (*to == NO_OFFSET))
                continue;
            if (*to == NO_OFFSET)
                *to = lag_bounded(*from + clock->offset);
            else
                *from = lag_bounded(*to - clock->offset);
            has_grown = true;
        }
    }
    return offsets;
}

/* An interface whose clock no flow shows counts as it is, which can only make the capture seem longer. */
interval_t
survey_capture_span(const survey_t *survey, const flow_graph_t *graph, unsigned vertex)
{
    int64_t *offsets = find_offsets(survey, graph, vertex);
    GHashTable *shifted = g_hash_table_new(NULL, NULL);
    interval_t span = graph->vertices[vertex].window;

    for (unsigned number = 0; number < points_count(); number++) {
        interval_t window = point_window(point_at(number));
        int64_t offset = offsets[number] == NO_OFFSET ? 0 : offsets[number];

        if (!interval_is_empty(window))
            span = interval_union(span, interval_add(window, instant(-offset)));
        if (ABS(offset) > SAME_CLOCK)
            g_hash_table_add(shifted, point_at(number)->interface);
    }
    for (unsigned i = 0; i < interfaces_all()->len; i++) {
        const capture_interface_t *interface = interfaces_all()->pdata[i];

        if (!g_hash_table_contains(shifted, interface))
            span = interval_union(span, interval_union(interface->frames, interface->declared));
    }
    g_hash_table_unref(shifted);
    g_free(offsets);
    return span;
}
