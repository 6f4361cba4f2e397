/* notes.c
 * Says in words why a figure is missing, and what else the capture leaves in doubt.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/notes.h"

#include <wsutil/bits_count_ones.h>

#include "plugin/base/clock.h"
#include "plugin/base/text.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/graph.h"
#include "plugin/measure/metrics/sequences.h"

/* Of the points that have something to be said of them. */
#define MAX_POINTS_NAMED 4

void
note_add(wmem_strbuf_t *note, const char *format, ...)
{
    va_list arguments;

    text_join(note, "; ", "");
    va_start(arguments, format);
    wmem_strbuf_append_vprintf(note, format, arguments);
    va_end(arguments);
}

/* Without printf's %f, which follows the locale. */
static void
append_duration(wmem_strbuf_t *note, int64_t time_ns, bool with_tenths)
{
    int64_t unit = time_ns < NS_PER_SECOND - NS_PER_MS ? NS_PER_MS : NS_PER_SECOND;
    int64_t tenths = MAX((time_ns + unit / DECIMAL / 2) / (unit / DECIMAL), 1);

    if (with_tenths || (tenths < (int64_t)DECIMAL * DECIMAL && tenths % DECIMAL))
        wmem_strbuf_append_printf(note, "%" PRId64 ".%" PRId64, tenths / DECIMAL, tenths % DECIMAL);
    else
        wmem_strbuf_append_printf(note, "%" PRId64, (tenths + DECIMAL / 2) / DECIMAL);
    wmem_strbuf_append(note, unit == NS_PER_MS ? " ms" : " s");
}

void
note_clocks(wmem_strbuf_t *note, interval_t lag)
{
    if (delay_is_credible(lag.first) && delay_is_credible(lag.last)) {
        note_add(note, "one of these two clocks differs from the others");
        return;
    }
    note_add(note, "clocks differ by about ");
    append_duration(note, lag.last >= 0 && lag.first < 0 ? -lag.first : ABS(interval_middle(lag)), false);
}

void
note_sequences(wmem_strbuf_t *note, const sequence_figures_t *figures)
{
    if (figures->has_jump)
        note_add(note, "the sequence numbers jump, as when a sender restarts");
    else if (figures->repeated)
        note_add(note, "%" PRIu64 " sequence number%s came again", figures->repeated, plural(figures->repeated));
    if (figures->is_known && figures->unknown)
        note_add(note, "%" PRIu64 " more packets are missing while a point was not capturing", figures->unknown);
}

void
note_limit(wmem_strbuf_t *note)
{
    note_add(note, "past the limit of %u remembered packets (ifit.max_packets)", copy_log_limit());
}

void
note_duplicates(wmem_strbuf_t *note, uint64_t duplicates)
{
    if (duplicates)
        note_add(note, "%" PRIu64 " mirror duplicate%s", duplicates, plural(duplicates));
}

static void
note_gaps(wmem_allocator_t *scope, wmem_strbuf_t *note, const measurement_t *measurement, vertex_set_t vertices)
{
    unsigned named = 0;

    FOR_EACH_VERTEX (vertex, vertices) {
        const vertex_gaps_t *gaps = &measurement->gaps[vertex];
        const char *name = vertex_name(scope, &measurement->graph, vertex);

        if ((gaps->late || gaps->early || gaps->missed) && named++ == MAX_POINTS_NAMED) {
            note_add(note, "more points have gaps");
            return;
        }
        if (gaps->late) {
            note_add(note, "%s starts ", name);
            append_duration(note, gaps->late, true);
            wmem_strbuf_append(note, " late");
        }
        if (gaps->early) {
            note_add(note, "%s stops ", name);
            append_duration(note, gaps->early, true);
            wmem_strbuf_append(note, " early");
        }
        if (gaps->missed)
            note_add(note, "the capture at %s missed %" PRIu64 " packet%s", name, gaps->missed, plural(gaps->missed));
    }
}

static const char *
why_no_loss(const measurement_t *measurement)
{
    if (measurement->graph.fault == GRAPH_TOO_LARGE)
        return "seen at more than " G_STRINGIFY(MAX_VERTICES) " points";
    if (measurement->graph.fault == GRAPH_CIRCULAR)
        return "packets pass the points in different orders";
    if (measurement->order_is_doubtful)
        return "only timestamps give the order of the points, and the counts speak against it";
    if (measurement->cannot_match)
        return "an ambiguous label cannot be followed in packets that are cut short";
    if (measurement->graph.count == 1)
        return "seen at one point";
    if (measurement->graph.count == 0 || measurement->undecided)
        return NULL;
    return measurement->counted ? "identical packets do not show the order of the points"
                                : "no packet was seen at two points";
}

/* A branch that goes dead after its capture point looks like one that ends there. */
static void
note_short_branches(wmem_allocator_t *scope, wmem_strbuf_t *note, const flow_graph_t *graph)
{
    FOR_EACH_VERTEX (vertex, graph_all(graph)) {
        const vertex_t *end = &graph->vertices[vertex];
        bool is_short = false;

        FOR_EACH_VERTEX (other, end->after ? 0 : graph_all(graph)) {
            const vertex_t *beside = &graph->vertices[other];

            is_short |= beside->after && (end->before ? beside->before == end->before : !beside->before);
        }
        if (is_short)
            note_add(note, "no point saw a packet after %s", vertex_name(scope, graph, vertex));
    }
}

static void
note_delay(wmem_strbuf_t *note, const measurement_t *measurement, const delays_t *delays, const vertex_pair_t *pair)
{
    if (delays->count && delays->is_withheld)
        note_clocks(note, pair->lag);
    else if (!delays->count && measurement->total.has_loss && measurement->graph.flow->is_marked)
        note_add(note, "no packet with the D flag was seen at both ends");
}

static void
note_stamps(wmem_strbuf_t *note, const measurement_t *measurement)
{
    const delays_t *delays = &measurement->total.delays;

    if (measurement->total.has_loss)
        note_add(note, "loss is from the sender's sequence numbers");
    note_sequences(note, &measurement->sequences);
    if (delays->is_withheld)
        note_clocks(note, (interval_t){ delays->least, delays->most });
    else if (delays->count)
        note_add(note, "delay is from the sender's timestamps");
}

const char *
flow_note(wmem_allocator_t *scope, const measurement_t *measurement)
{
    wmem_strbuf_t *note = wmem_strbuf_new(scope, "");

    if (!measurement->total.has_loss && why_no_loss(measurement))
        note_add(note, "%s", why_no_loss(measurement));
    if (measurement->graph.flow->excess)
        note_limit(note);
    note_gaps(scope, note, measurement, graph_all(&measurement->graph));
    if (measurement->is_by_stamps)
        note_stamps(note, measurement);
    else
        note_delay(note, measurement, &measurement->total.delays, measurement->bad_clocks);
    note_duplicates(note, measurement->duplicates);
    if (measurement->joined_late && !measurement->order_is_doubtful)
        note_add(note, "%" PRIu64 " packet%s not seen at a first point", measurement->joined_late,
                 plural(measurement->joined_late));
    if (measurement->undecided)
        note_add(note, "%" PRIu64 " identical packets could not be compared, since a point saw only some of them",
                 measurement->undecided);
    else if (measurement->counted && measurement->total.has_loss)
        note_add(note, "identical packets were compared by their counts");
    if (measurement->unrecognised)
        note_add(note, "the label was not signalled all the time");
    note_short_branches(scope, note, &measurement->graph);
    return wmem_strbuf_finalize(note);
}

const char *
hop_note(wmem_allocator_t *scope, const measurement_t *measurement, const hop_t *hop)
{
    const flow_graph_t *graph = &measurement->graph;
    const vertex_t *from = &graph->vertices[hop->from];
    wmem_strbuf_t *note = wmem_strbuf_new(scope, "");

    if (!measurement->total.has_loss)
        note_add(note, "%s", why_no_loss(measurement));
    if (hop->to == AFTER_FORK) {
        note_add(note, "%s",
                 ws_count_ones(from->next) > 1 ? "after a fork, the branch of a missing packet is not known"
                                               : "the next point was not capturing, so the hop is not known");
        note_gaps(scope, note, measurement, hop->figures.unknown ? from->after : 0);
        return wmem_strbuf_finalize(note);
    }
    if (measurement->total.has_loss && !hop->figures.has_loss)
        note_add(note, "the loss after this fork is in the row whose To is ?");
    note_gaps(scope, note, measurement, VERTEX_BIT(hop->to) | (hop->figures.unknown ? from->after : 0));
    if (measurement->gaps[hop->to].missed && hop->figures.lost)
        note_add(note, "so some of this loss may be on the next hop");
    if (hop->figures.unknown && measurement->undecided)
        note_add(note, "some identical packets could not be compared");
    note_delay(note, measurement, &hop->figures.delays, graph_pair(graph, hop->from, hop->to));
    return wmem_strbuf_finalize(note);
}
