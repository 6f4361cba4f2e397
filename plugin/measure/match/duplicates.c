/* duplicates.c
 * Whether a point doubles packets is decided for the whole flow: it does if nearly all its packets come in clusters of
 * the same small size. Anywhere else a repeat is a packet, such as a retransmission, a duplicate ACK or part of a
 * burst. Only the later copies of a lone cluster stay in doubt, as twins.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/duplicates.h"

#define MAX_MIRRORED 4

/* Fewer clusters than this show no habit. */
#define MIN_CLUSTERS 3

/* "Nearly all" leaves out one in this many. */
#define EXCEPTIONS_DIVISOR 10

/* A duplicate follows its packet much sooner than the next identical packet does. */
#define SPACING_DIVISOR 4

/* How far the log is searched for another packet between two copies. */
#define MAX_BETWEEN 4096

typedef struct {
    uint64_t clusters;
    uint64_t of_size[MAX_MIRRORED + 1];
    uint64_t of_multiple[MAX_MIRRORED + 1]; /* as when duplicate ACKs are doubled */
    uint64_t too_large;                     /* for a mirror to have made them of one packet */
    uint64_t copies;
    uint64_t runs, lone_copies; /* the groups that it has, and those of which it has one copy */
    uint64_t repeated;    /* clusters that are not the only one of their group, as in a stream of identical packets */
    unsigned surely_sent; /* in a burst, the copies after this many may be duplicates; 0 for no such limit */
    unsigned factor;      /* how many times the vertex records each packet */
} cluster_census_t;

static bool
is_copy_of(const copy_t *copy, const copy_t *before, int64_t limit)
{
    const observation_t *first = before->observation;
    const observation_t *second = copy->observation;

    return copy->vertex == before->vertex && second->time_ns - first->time_ns <= limit &&
           memcmp(&first->content->key.digest, &second->content->key.digest, sizeof(packet_digest_t)) == 0 &&
           first->details == second->details;
}

static copy_run_t
take_cluster(copy_run_t *rest, int64_t limit)
{
    copy_run_t cluster = { rest->copies, 1 };

    while (cluster.count < rest->count &&
           is_copy_of(&cluster.copies[cluster.count], &cluster.copies[cluster.count - 1], limit))
        cluster.count++;
    *rest = (copy_run_t){ rest->copies + cluster.count, rest->count - cluster.count };
    return cluster;
}

static void
count_clusters(cluster_census_t *census, const group_t *group, copy_run_t run)
{
    bool is_long = run.count > MAX_MIRRORED && run_spacing(run) > DUPLICATE_TIME / run.count;
    int64_t limit = is_long ? MIN(DUPLICATE_TIME, run_spacing(run) / SPACING_DIVISOR) : DUPLICATE_TIME;

    census->runs++;
    census->lone_copies += run.count == 1;
    for (copy_run_t rest = run; rest.count;) {
        copy_run_t cluster = take_cluster(&rest, limit);

        census->clusters++;
        census->too_large += cluster.count > MAX_MIRRORED;
        census->copies += cluster.count;
        census->repeated += cluster.count < run.count && !group->is_range;
        if (cluster.count <= MAX_MIRRORED)
            census->of_size[cluster.count]++;
        for (unsigned size = 2; size <= MAX_MIRRORED; size++)
            census->of_multiple[size] += cluster.count % size == 0;
    }
}

/* Whether the same packets come again and again. */
static bool
is_stream(const cluster_census_t *census)
{
    return 2 * census->repeated > census->clusters;
}

/* Whether many packets are sent only once. A vertex that has those twice too is a mirror's. */
static bool
has_lone_packets(const cluster_census_t *census)
{
    return census->lone_copies >= MAX(MIN_CLUSTERS, census->runs / EXCEPTIONS_DIVISOR);
}

static unsigned
factor_of(const cluster_census_t *census)
{
    for (unsigned size = 2; size <= MAX_MIRRORED; size++) {
        if (census->of_size[size] >= MIN_CLUSTERS &&
            census->clusters - census->of_multiple[size] <= census->clusters / EXCEPTIONS_DIVISOR)
            return size;
    }
    return 1;
}

/* If many of the clusters reach a vertex that does not double packets, that is how they were sent. Those that are
 * larger here can account for some. A shaper may have spread them out. */
static bool
are_sent_in_clusters(const cluster_census_t *censuses, unsigned count, const cluster_census_t *here, unsigned size)
{
    uint64_t larger = here->of_multiple[size] - here->of_size[size];

    for (const cluster_census_t *there = censuses; there < censuses + count; there++) {
        bool are_spread = is_stream(there) && !is_stream(here) && !has_lone_packets(there);

        if (factor_of(there) == 1 &&
            (are_spread || there->of_size[size] >= larger + MAX(MIN_CLUSTERS, there->clusters / EXCEPTIONS_DIVISOR)))
            return true;
    }
    return false;
}

/* The size that nearly all its clusters have, or 0. */
static unsigned
usual_size(const cluster_census_t *census)
{
    for (unsigned size = 1; size <= MAX_MIRRORED; size++) {
        if (census->clusters - census->of_size[size] <= census->clusters / EXCEPTIONS_DIVISOR)
            return size;
    }
    return 0;
}

/* Identical packets that come three or more at a time are far more often a generator's bursts than a mirror's work. */
static bool
has_bursts(const cluster_census_t *censuses, unsigned count)
{
    bool has_any = false;
    bool has_lone = false;
    bool has_pairs = false;

    for (const cluster_census_t *census = censuses; census < censuses + count; census++) {
        bool is_large = 2 * census->copies > 5 * census->clusters;

        /* Pairs among larger clusters, all of them even, are a mirror's after all. */
        if (factor_of(census) == 2 && census->of_multiple[2] > census->of_size[2])
            return false;
        has_lone |= has_lone_packets(census);
        has_pairs |= factor_of(census) == 2;
        has_any |= census->copies > MAX_MIRRORED * census->clusters || (is_large && is_stream(census));
    }
    return has_any && !(has_lone && has_pairs);
}

/* Bursts that always lose their tail cannot be told from a mirror that makes more copies at one vertex than another. */
static void
take_as_bursts(cluster_census_t *censuses, unsigned count)
{
    unsigned smallest = MAX_MIRRORED;

    for (cluster_census_t *census = censuses; census < censuses + count; census++)
        smallest = usual_size(census) ? MIN(smallest, usual_size(census)) : smallest;
    for (cluster_census_t *census = censuses; census < censuses + count; census++) {
        census->factor = 1;
        census->surely_sent = usual_size(census) > smallest ? smallest : 0;
    }
}

/* Returns whether every vertex doubles packets. */
static bool
take_census(const flow_graph_t *graph, const GArray *groups, cluster_census_t *censuses)
{
    bool all_double = true;

    FOR_EACH_GROUP (group, groups) {
        for (unsigned at = 0; at < group->all.count;) {
            copy_run_t run = run_at(group, group->all.copies[at].vertex);

            count_clusters(&censuses[run.copies->vertex], group, run);
            at += run.count;
        }
    }
    if (has_bursts(censuses, graph->count)) {
        take_as_bursts(censuses, graph->count);
        return false;
    }
    for (unsigned vertex = 0; vertex < graph->count; vertex++) {
        unsigned factor = factor_of(&censuses[vertex]);

        censuses[vertex].factor =
            factor == 1 || are_sent_in_clusters(censuses, graph->count, &censuses[vertex], factor) ? 1 : factor;
        all_double &= censuses[vertex].factor > 1;
    }
    return all_double;
}

static bool
follows_directly(const observation_t *first, const observation_t *second)
{
    for (const observation_t *between = first + 1; between < second && between - first < MAX_BETWEEN; between++) {
        if (between->point == first->point && between->content->key.flow == first->content->key.flow)
            return false;
    }
    return true;
}

/* How many of the cluster's copies are surely packets; the others are twins.
 * On a short link, TCP sends a segment again within a millisecond, but not without sending others in between. */
static unsigned
surely_sent(const group_t *group, copy_run_t cluster, const cluster_census_t *census)
{
    bool is_lone = cluster.count == 2 || (!census->too_large && cluster.count <= MAX_MIRRORED && !is_stream(census));

    if (census->surely_sent)
        return census->surely_sent;
    if (cluster.count == 1 || !is_lone)
        return cluster.count;
    if (!group->is_range || 3 * census->of_size[cluster.count] > census->clusters)
        return 1;
    return follows_directly(cluster.copies[0].observation, cluster.copies[1].observation) ? 1 : cluster.count;
}

/* If every vertex doubles packets, the sender may be the one that does, and then half a cluster is a loss. */
static void
thin_out(group_t *group, const cluster_census_t *censuses, bool all_double, GPtrArray *removed)
{
    unsigned kept = 0;

    for (copy_run_t rest = group->all; rest.count;) {
        copy_run_t cluster = take_cluster(&rest, DUPLICATE_TIME);
        const cluster_census_t *census = &censuses[cluster.copies->vertex];

        for (unsigned i = census->factor == 1 ? surely_sent(group, cluster, census) : cluster.count; i < cluster.count;
             i++)
            cluster.copies[i].is_twin = true;
        FOR_EACH_COPY (copy, cluster)
            copy->is_among_twins = census->surely_sent && cluster.count > census->surely_sent;
        if (all_double && cluster.count % census->factor && !cluster.copies->doubt)
            cluster.copies->doubt = DOUBT_TWIN;
        for (unsigned i = 0; i < cluster.count; i++) {
            if (i % census->factor == 0)
                group->all.copies[kept++] = cluster.copies[i];
            else if (!cluster.copies[i].is_later_range)
                g_ptr_array_add(removed, (void *)cluster.copies[i].observation);
        }
    }
    group->all.count = kept;
}

/* A packet that comes again with a lower TTL has most likely passed the link twice. */
static void
mark_second_passes(const group_t *group)
{
    for (unsigned i = 1; i < group->all.count; i++) {
        copy_t *copy = &group->all.copies[i];

        copy->is_twin |= is_copy_of(copy, copy - 1, NS_PER_SECOND) &&
                         progress_order(copy[-1].observation->progress, copy->observation->progress) > 0;
    }
}

void
duplicates_remove(flow_graph_t *graph, const GArray *groups, GPtrArray *removed)
{
    cluster_census_t censuses[MAX_VERTICES] = { 0 };
    bool all_double = take_census(graph, groups, censuses);

    FOR_EACH_GROUP (group, groups) {
        thin_out(group, censuses, all_double, removed);
        mark_second_passes(group);
        FOR_EACH_COPY (copy, group->all)
            graph->vertices[copy->vertex].copies++;
    }
}
