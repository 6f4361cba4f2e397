/* pairing.c
 * A unique packet's copies are simply put in the order of their vertices. Identical packets, and the transmissions of a
 * range of TCP's sequence space, are compared by their counts. Their times only choose which ones are left over: each
 * copy takes the latest earlier one that it fits, so of two that went out for one that arrived, the first was lost.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/pairing.h"

/* Up to this many copies at a vertex, they are first paired by the octets that the group's key leaves out. */
#define MAX_COMPARED_IN_FULL 16

/* A packet may well be faster than any other by this share of the spread of the lag. */
#define FASTER_DIVISOR 8

typedef enum {
    FIT_CLOSE, /* the lag */
    FIT_LOOSE, /* with its reach */
    FIT_ANY    /* for vertices that saw the same packets, or whose lag is unknown */
} fit_t;

/* One attempt at pairing. Those that are surest come first. */
typedef struct {
    fit_t fit;
    bool with_twins;
    bool with_edges; /* copies whose partner may not have been captured */
} round_t;

static const round_t rounds[] = {
    { FIT_CLOSE, false, false }, { FIT_CLOSE, true, false }, { FIT_LOOSE, false, false }, { FIT_LOOSE, true, false },
    { FIT_CLOSE, true, true },   { FIT_LOOSE, true, true },  { FIT_ANY, false, true },    { FIT_ANY, true, true },
};

/* The runs of one group at two vertices. */
typedef struct {
    const flow_graph_t *graph;
    const vertex_pair_t *pair;
    copy_run_t sent, arrived;
} run_pair_t;

static void
link_copies(copy_t *earlier, copy_t *later, bool is_exact)
{
    earlier->next = later;
    later->has_previous = true;
    later->is_exact = is_exact;
}

static void
link_in_order(const flow_graph_t *graph, const group_t *group)
{
    copy_t *earlier = NULL;

    for (unsigned i = 0; i < graph->count; i++) {
        copy_run_t run = run_at(group, graph->order[i]);

        if (run.count && earlier)
            link_copies(earlier, run.copies, true);
        earlier = run.count ? run.copies : earlier;
    }
}

static bool
is_same_in_full(const copy_t *a, const copy_t *b)
{
    return a->observation->content == b->observation->content && a->observation->details == b->observation->details;
}

/* NULL if there is none, or several. */
static copy_t *
only_one_like(copy_run_t run, const copy_t *wanted)
{
    copy_t *found = NULL;

    FOR_EACH_COPY (copy, run) {
        if (is_same_in_full(copy, wanted) && found)
            return NULL;
        found = is_same_in_full(copy, wanted) ? copy : found;
    }
    return found;
}

/* Offloading may join smaller retransmissions into a segment just like the one that was lost. */
static bool
may_be_joined(const run_pair_t *runs, const copy_t *sent, const copy_t *arrived)
{
    for (const copy_t *later = sent + 1; later < runs->sent.copies + runs->sent.count; later++) {
        if (later->observation->content->space.length < sent->observation->content->space.length &&
            copy_time(arrived) - copy_time(later) >= runs->pair->lag.first - runs->pair->margin)
            return copy_time(arrived) - copy_time(sent) > runs->pair->lag.last + runs->pair->margin;
    }
    return false;
}

/* A retransmission mostly has an identification or a timestamp of its own. */
static void
pair_by_content(const run_pair_t *runs)
{
    if (MAX(runs->sent.count, runs->arrived.count) > MAX_COMPARED_IN_FULL || runs->pair->basis != LAG_OF_PACKETS)
        return;
    FOR_EACH_COPY (arrived, runs->arrived) {
        copy_t *sent = only_one_like(runs->sent, arrived);

        if (sent && !sent->next && !arrived->has_previous && only_one_like(runs->arrived, arrived) &&
            !may_be_joined(runs, sent, arrived) &&
            copy_time(arrived) - copy_time(sent) >= runs->pair->lag.first - runs->pair->margin)
            link_copies(sent, arrived, true);
    }
}

/* False if the round is not for this pair of vertices. */
static bool
lags_for(const vertex_pair_t *pair, fit_t fit, interval_t *lags)
{
    if (fit == FIT_ANY) {
        *lags = INTERVAL_ALWAYS;
        return pair->saw_same_packets || pair->basis == LAG_UNKNOWN;
    }
    if (pair->basis == LAG_UNKNOWN)
        return false;
    *lags = interval_widen(pair->lag, fit == FIT_LOOSE ? pair->reach : 0);
    if (fit == FIT_CLOSE && pair->basis == LAG_OF_PACKETS)
        lags->first -= MIN(interval_length(pair->lag) / FASTER_DIVISOR, ABS(pair->lag.first) / 2);
    return true;
}

static doubt_kind_t
blindness_of_firsts(const flow_graph_t *graph, uint64_t vertex, int64_t time_ns)
{
    FOR_EACH_VERTEX (earlier, graph->vertices[vertex].before) {
        doubt_kind_t doubt =
            graph->vertices[earlier].before ? DOUBT_NONE : graph_blindness(graph, vertex, earlier, time_ns);

        if (doubt)
            return doubt;
    }
    return DOUBT_NONE;
}

bool
firsts_were_capturing(const flow_graph_t *graph, uint64_t vertex, int64_t time_ns)
{
    return !blindness_of_firsts(graph, vertex, time_ns);
}

/* A copy that fits only loosely may also be of a packet that the first points did not capture and the others missed. */
static doubt_kind_t
partner_blindness(const run_pair_t *runs, const round_t *round, const copy_t *copy)
{
    bool is_sent = copy->vertex == runs->sent.copies->vertex;
    doubt_kind_t doubt = graph_blindness(runs->graph, copy->vertex,
                                         (is_sent ? runs->arrived : runs->sent).copies->vertex, copy_time(copy));

    return doubt || is_sent || round->fit == FIT_CLOSE
               ? doubt
               : blindness_of_firsts(runs->graph, copy->vertex, copy_time(copy));
}

static bool
takes_part(const run_pair_t *runs, const round_t *round, const copy_t *copy)
{
    return (round->with_twins || !copy->is_twin) && (round->with_edges || !partner_blindness(runs, round, copy));
}

/* A copy that may be of a packet that the earlier vertex did not capture, proves no arrival unless it
 * can fit only this packet. */
static doubt_kind_t
doubt_of_link(const run_pair_t *runs, const round_t *round, const copy_t *arrived)
{
    const vertex_pair_t *pair = runs->pair;

    if (pair->basis == LAG_UNKNOWN)
        return DOUBT_IDENTICAL;
    if (!round->with_edges || (round->fit == FIT_CLOSE && (runs->sent.count <= MAX_COMPARED_IN_FULL ||
                                                           run_spacing(runs->sent) >= interval_length(pair->lag))))
        return DOUBT_NONE;
    return partner_blindness(runs, round, arrived);
}

/* A copy that fits only loosely, and may be of a packet that the earlier vertex did not capture, must not keep the
 * true partner from a later vertex. */
static void
take_partner(const run_pair_t *runs, const round_t *round, copy_t *sent, copy_t *arrived)
{
    doubt_kind_t doubt = doubt_of_link(runs, round, arrived);

    /* Nor does the duplicate of a retransmission prove that the original arrived. */
    bool is_late_twin =
        arrived->is_twin && !sent->is_twin && round->fit != FIT_CLOSE && arrived->observation->content->space.length;

    if (is_late_twin)
        doubt = DOUBT_TWIN;
    if (is_late_twin || (doubt && round->with_edges && round->fit == FIT_LOOSE)) {
        sent->doubt_if_last = sent->doubt_if_last ? sent->doubt_if_last : doubt;
        return;
    }
    link_copies(sent, arrived, false);
    arrived->doubt = arrived->doubt ? arrived->doubt : doubt;
}

static void
pair_by_time(const run_pair_t *runs, const round_t *round)
{
    unsigned left = runs->sent.count;
    interval_t lags;

    if (!lags_for(runs->pair, round->fit, &lags))
        return;
    for (unsigned i = runs->arrived.count; i > 0; i--) {
        copy_t *arrived = &runs->arrived.copies[i - 1];

        if (arrived->has_previous || !takes_part(runs, round, arrived))
            continue;
        for (; left > 0; left--) {
            copy_t *sent = &runs->sent.copies[left - 1];
            int64_t lag = copy_time(arrived) - copy_time(sent);

            if (sent->next || lag < lags.first || !takes_part(runs, round, sent))
                continue;
            if (lag <= lags.last) {
                take_partner(runs, round, sent, arrived);
                left--;
            }
            break;
        }
    }
}

static int
compare_pointers(const void *a, const void *b)
{
    const copy_t *first = *(copy_t *const *)a;
    const copy_t *second = *(copy_t *const *)b;

    return (first > second) - (first < second);
}

/* If all packets of a burst arrived, they are taken to have kept their order, and their mean delay is exact. */
static void
time_burst(copy_run_t burst, unsigned vertex)
{
    GPtrArray *arrivals = g_ptr_array_new();
    bool all_arrived = true;

    FOR_EACH_COPY (copy, burst) {
        all_arrived &= copy->next ? copy->next->vertex == vertex && !copy->next->doubt : copy->is_twin;
        if (copy->next && !copy->next->is_exact)
            g_ptr_array_add(arrivals, copy->next);
    }
    g_ptr_array_sort(arrivals, compare_pointers);
    for (unsigned i = 0, taken = 0; all_arrived && i < burst.count; i++) {
        if (burst.copies[i].next && !burst.copies[i].next->is_exact)
            burst.copies[i].next = arrivals->pdata[taken++];
    }
    for (unsigned i = 0; all_arrived && i < arrivals->len; i++)
        ((copy_t *)arrivals->pdata[i])->is_exact = true;
    g_ptr_array_unref(arrivals);
}

static void
time_bursts(const run_pair_t *runs)
{
    const vertex_pair_t *pair = runs->pair;

    if (!pair->gives_delay)
        return;

    int64_t silence = pair->basis == LAG_OF_BATCHES ? pair->reach : interval_length(pair->lag) + pair->margin;

    for (unsigned first = 0, end = 1; first < runs->sent.count; first = end++) {
        while (end < runs->sent.count &&
               copy_time(&runs->sent.copies[end]) - copy_time(&runs->sent.copies[end - 1]) <= silence)
            end++;
        time_burst((copy_run_t){ &runs->sent.copies[first], end - first }, runs->arrived.copies->vertex);
    }
}

/* Fills RUNS for the vertices upstream of TO that have copies, the nearest first. Returns how many there are. */
static unsigned
upstream_runs(const flow_graph_t *graph, const group_t *group, unsigned to, run_pair_t *runs)
{
    copy_run_t arrived = run_at(group, to);
    unsigned count = 0;

    for (unsigned i = graph->count; i > 0 && arrived.count; i--) {
        unsigned from = graph->order[i - 1];
        copy_run_t sent = graph->vertices[to].before & VERTEX_BIT(from) ? run_at(group, from) : (copy_run_t){ 0 };

        if (sent.count)
            runs[count++] = (run_pair_t){ graph, graph_pair(graph, from, to), sent, arrived };
    }
    return count;
}

/* Copies that are left over downstream may be of the very packets that are left over upstream. */
static bool
has_surplus(const flow_graph_t *graph, copy_run_t arrived)
{
    FOR_EACH_COPY (copy, arrived) {
        if (!copy->has_previous && !copy->is_twin && firsts_were_capturing(graph, copy->vertex, copy_time(copy)))
            return true;
    }
    return false;
}

static void
doubt_leftovers(copy_run_t sent)
{
    FOR_EACH_COPY (copy, sent) {
        if (!copy->doubt_if_last)
            copy->doubt_if_last = DOUBT_IDENTICAL;
    }
}

/* A vertex in the middle that lacks most of what goes past it is a branch beside the next, whatever their TTLs say. */
static bool
is_mostly_skipped(const run_pair_t *nearest)
{
    uint64_t through = 0;

    FOR_EACH_COPY (copy, nearest->sent)
        through += copy->next != NULL;
    return nearest->graph->vertices[nearest->sent.copies->vertex].before && 2 * through + 1 < nearest->arrived.count &&
           interval_covers(nearest->graph->vertices[nearest->sent.copies->vertex].window,
                           nearest->graph->vertices[nearest->arrived.copies->vertex].seen);
}

static bool
pair_at_vertex(const flow_graph_t *graph, const group_t *group, unsigned to)
{
    run_pair_t runs[MAX_VERTICES];
    unsigned count = upstream_runs(graph, group, to, runs);

    if (count == 0)
        return true;
    for (unsigned i = 0; i < count; i++)
        pair_by_content(&runs[i]);
    for (size_t round = 0; round < G_N_ELEMENTS(rounds); round++) {
        for (unsigned i = 0; i < count; i++)
            pair_by_time(&runs[i], &rounds[round]);
    }

    bool is_in_surplus = has_surplus(graph, runs[0].arrived);

    for (unsigned i = 0; i < count; i++) {
        time_bursts(&runs[i]);
        if (is_in_surplus)
            doubt_leftovers(runs[i].sent);
    }
    return runs[0].pair->basis == LAG_OF_PACKETS || !(is_in_surplus || is_mostly_skipped(&runs[0]));
}

bool
pair_copies(const flow_graph_t *graph, const group_t *group)
{
    bool is_consistent = true;

    if (group->is_unique) {
        link_in_order(graph, group);
        return true;
    }
    for (unsigned i = 0; i < graph->count; i++)
        is_consistent &= pair_at_vertex(graph, group, graph->order[i]);
    return is_consistent;
}
