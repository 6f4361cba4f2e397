/* notes.c
 * Says in words why a figure is missing, and what else the capture leaves in doubt.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/notes.h"

#include <wsutil/bits_count_ones.h>

#include "plugin/base/clock.h"
#include "plugin/base/text.h"
#include "plugin/measure/metrics/delay.h"
#include "plugin/measure/match/log.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/match/graph.h"
#include "plugin/measure/metrics/sequences.h"

#define MAX_DOUBTS_NAMED 6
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

static const char *
count_of(wmem_allocator_t *scope, uint64_t count, const char *noun)
{
    return wmem_strdup_printf(scope, "%" PRIu64 " %s%s", count, noun, plural(count));
}

void
note_sequences(wmem_strbuf_t *note, const sequence_figures_t *figures)
{
    if (figures->has_jump)
        note_add(note, "the sequence numbers jump, as when a sender restarts");
    else if (figures->repeated)
        note_add(note, "%" PRIu64 " sequence number%s came again", figures->repeated, plural(figures->repeated));
}

void
note_coverage(wmem_strbuf_t *note, const delays_t *delays, uint64_t due)
{
    if (delays_are_partial(delays, due) && !delays->is_withheld)
        note_add(note, "the delay covers only %" PRIu64 " of %" PRIu64 " packets", delays->count, due);
}

static void
note_window(wmem_strbuf_t *note, const char *point, const doubt_sum_t *sum)
{
    bool is_late = sum->doubt.kind == DOUBT_NOT_STARTED;

    note_add(note, "%s %s ", point, is_late ? "starts" : "stops");
    if (sum->duration > 0)
        append_duration(note, sum->duration, true);
    wmem_strbuf_append(note, sum->duration > 0 ? "" : "too");
    wmem_strbuf_append(note, is_late ? " late" : " early");
}

static void
note_doubt(wmem_allocator_t *scope, wmem_strbuf_t *note, const flow_graph_t *graph, const doubt_sum_t *sum)
{
    const char *point = graph->count ? vertex_name(scope, graph, sum->doubt.vertex) : "";
    const char *packets = count_of(scope, sum->count, "packet");

    switch (sum->doubt.kind) {
    case DOUBT_NOT_STARTED:
    case DOUBT_STOPPED:
        note_window(note, point, sum);
        break;
    case DOUBT_FILE_MISSING:
        note_add(note, "a file of %s is missing, for the time of %s", point, packets);
        break;
    case DOUBT_CAPTURE_DROP:
        note_add(note, "the capture at %s dropped packets, which may account for %s", point, packets);
        break;
    case DOUBT_LABEL_NOT_SIGNALLED:
        note_add(note, "the label was not signalled all the time");
        break;
    case DOUBT_CHANGED:
        note_add(note, "%s may have been rewritten or fragmented, since %s saw packets that no earlier point did",
                 packets, point);
        break;
    case DOUBT_HEADERS_CUT:
        note_add(note,
                 "%s cuts packets inside their headers, so %s that may have been joined or split could not be followed",
                 point, packets);
        break;
    case DOUBT_TWIN:
        note_add(note, "%s%s at %s may be a mirror's duplicate", sum->count > 1 ? "each of " : "", packets, point);
        break;
    case DOUBT_IDENTICAL:
        note_add(note, "%s at %s could not be compared with a later point's",
                 count_of(scope, sum->count, "identical packet"), point);
        break;
    case DOUBT_DESTINATION:
        note_add(note, "%s had a destination that no point after %s saw", packets, point);
        break;
    case DOUBT_OTHERS_GO_ON:
        note_add(note, "other flows to the same destination go on after %s, but this one does not", point);
        break;
    case DOUBT_LOOP:
        note_add(note, "%s went round in a loop at %s", packets, point);
        break;
    case DOUBT_MULTICAST:
        note_add(note, "%s did not reach every branch", count_of(scope, sum->count, "multicast packet"));
        break;
    case DOUBT_ONE_POINT:
        if (graph_lasts(graph) != graph_all(graph))
            note_add(note, "no other point saw any of the %s at %s", packets, point);
        break;
    case DOUBT_FIRST_POINT_DROPS:
        note_add(note, "the capture at %s dropped %s that no point saw", point, packets);
        break;
    case DOUBT_FIRST_POINT_GAP:
        note_add(note, "a file of %s is missing, for the time of about %s", point, packets);
        break;
    case DOUBT_FIRST_POINT_MISSES:
        note_add(note, "%s sees only a part of the flow, as when it samples or packets are fragmented after it", point);
        break;
    case DOUBT_LOG_FULL: /* said once, whether or not a packet is unknown for it */
    case DOUBT_NONE:
        break;
    }
}

static void
note_doubts(wmem_allocator_t *scope, wmem_strbuf_t *note, const flow_graph_t *graph, wmem_array_t *doubts)
{
    unsigned count = doubts ? wmem_array_get_count(doubts) : 0;

    if (graph->population->flow->excess)
        note_add(note, "past the limit of %u remembered packets (ifit.max_packets)", log_limit());
    for (unsigned i = 0; i < MIN(count, MAX_DOUBTS_NAMED); i++)
        note_doubt(scope, note, graph, wmem_array_index(doubts, i));
    if (count > MAX_DOUBTS_NAMED && graph_lasts(graph) != graph_all(graph))
        note_add(note, "more packets are unknown for other reasons");
}

static void
note_misses(wmem_allocator_t *scope, wmem_strbuf_t *note, const measurement_t *measurement, vertex_set_t vertices)
{
    unsigned named = 0;

    FOR_EACH_VERTEX (vertex, vertices) {
        if (measurement->missed[vertex] && named++ < MAX_POINTS_NAMED)
            note_add(note, "the capture at %s missed %s", vertex_name(scope, measurement->graph, vertex),
                     count_of(scope, measurement->missed[vertex], "packet"));
    }
    if (named > MAX_POINTS_NAMED)
        note_add(note, "more points missed packets");
}

/* NULL if there is nothing to say. */
static const char *
why_no_loss(const measurement_t *measurement)
{
    const flow_graph_t *graph = measurement->graph;

    if (measurement->total.has_loss || graph->count == 0)
        return NULL;
    if (graph->fault == GRAPH_TOO_LARGE)
        return "seen at more than " G_STRINGIFY(MAX_VERTICES) " points";
    if (graph->fault == GRAPH_CIRCULAR)
        return "packets pass the points in different orders";
    if (measurement->order_is_doubtful)
        return "only timestamps give the order of the points, and the counts speak against it";
    if (measurement->hop_count)
        return NULL;
    if (graph->count == 1)
        return "seen at one point";
    return measurement->matching->has_identical ? "identical packets do not show the order of the points"
                                                : "no packet was seen at two points";
}

/* A branch that goes dead after its capture point looks like one that ends there. */
static void
note_short_branches(wmem_allocator_t *scope, wmem_strbuf_t *note, const flow_graph_t *graph)
{
    FOR_EACH_VERTEX (vertex, graph_lasts(graph) & ~graph_firsts(graph)) {
        bool is_short = false;

        FOR_EACH_VERTEX (other, graph_all(graph) & ~graph_lasts(graph))
            is_short |= graph->vertices[other].before == graph->vertices[vertex].before;
        if (is_short)
            note_add(note, "no point saw a packet after %s", vertex_name(scope, graph, vertex));
    }
}

static bool
has_untimed_arrival(const measurement_t *measurement)
{
    FOR_EACH_SINGLETON (packet, measurement) {
        if (packet->is_selected && packet->is_first && packet->first->next && packet->outcome != OUTCOME_LOST &&
            packet_is_for_timing(packet->first) && !packet->first->next->is_exact)
            return true;
    }
    return false;
}

static void
note_delay(wmem_strbuf_t *note, const measurement_t *measurement, const delays_t *delays, interval_t lag)
{
    const flow_graph_t *graph = measurement->graph;

    if (delays->count && delays->is_withheld)
        note_clocks(note, lag);
    else if (delays->count && measurement->is_by_sender)
        note_add(note, "delay is from the sender's timestamps");
    else if (delays->count || !measurement->total.has_loss || graph_lasts(graph) == graph_all(graph))
        return;
    else if (has_untimed_arrival(measurement))
        note_add(note, "identical packets give no delay");
    else if (graph->population->flow->kind == FLOW_MARKED)
        note_add(note, "no packet with the D flag was seen at both ends");
}

void
note_loss(wmem_allocator_t *scope, wmem_strbuf_t *note, const measurement_t *measurement)
{
    note_doubts(scope, note, measurement->graph, measurement->doubts);
    note_misses(scope, note, measurement, graph_all(measurement->graph));
}

void
note_matching(wmem_allocator_t *scope, wmem_strbuf_t *note, const measurement_t *measurement)
{
    if (measurement->duplicates)
        note_add(note, "%s", count_of(scope, measurement->duplicates, "mirror duplicate"));
    if (measurement->appeared && !measurement->order_is_doubtful)
        note_add(note, "%s not seen at a first point", count_of(scope, measurement->appeared, "packet"));
    if (measurement->matching->has_identical && measurement->total.has_loss && !measurement->is_by_sender)
        note_add(note, "identical packets were compared by their counts");
    if (measurement->matching->is_resegmented && measurement->total.has_loss)
        note_add(note, "TCP segments differ in size, and are counted as the first point saw them");
    note_short_branches(scope, note, measurement->graph);
}

const char *
flow_note(wmem_allocator_t *scope, const measurement_t *measurement)
{
    wmem_strbuf_t *note = wmem_strbuf_new(scope, "");

    if (why_no_loss(measurement))
        note_add(note, "%s", why_no_loss(measurement));
    note_loss(scope, note, measurement);
    if (measurement->sequences.is_known)
        note_add(note, "loss is from the sender's sequence numbers");
    note_sequences(note, &measurement->sequences);
    note_delay(note, measurement, &measurement->total.delays, measurement->bad_lag);
    note_coverage(note, &measurement->total.delays, measurement->due_timing);
    note_matching(scope, note, measurement);
    return wmem_strbuf_finalize(note);
}

const char *
hop_note(wmem_allocator_t *scope, const measurement_t *measurement, const hop_t *hop)
{
    const flow_graph_t *graph = measurement->graph;
    wmem_strbuf_t *note = wmem_strbuf_new(scope, "");

    if (why_no_loss(measurement))
        note_add(note, "%s", why_no_loss(measurement));
    if (hop->to == AFTER_FORK)
        note_add(note, "%s",
                 is_one_vertex(graph->vertices[hop->from].next)
                     ? "the next point was not capturing, so the hop is not known"
                     : "after a fork, the branch of a missing packet is not known");
    else if (measurement->total.has_loss && !hop->figures.has_loss)
        note_add(note, "the loss after this fork is in the row whose To is ?");
    note_doubts(scope, note, graph, hop->doubts);
    if (hop->to == AFTER_FORK)
        return wmem_strbuf_finalize(note);
    note_misses(scope, note, measurement, VERTEX_BIT(hop->to));
    if (measurement->missed[hop->to] && hop->figures.lost)
        note_add(note, "so some of this loss may be on the next hop");
    note_delay(note, measurement, &hop->figures.delays, measured_lag(measurement, hop->from, hop->to));
    return wmem_strbuf_finalize(note);
}

const char *
vertices_text(wmem_allocator_t *scope, const flow_graph_t *graph, vertex_set_t vertices)
{
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");
    int named = 0;

    FOR_EACH_VERTEX (vertex, graph->fault ? 0 : vertices) {
        if (named++ < MAX_POINTS_NAMED)
            text_join(text, " + ", vertex_name(scope, graph, vertex));
    }
    if (named > MAX_POINTS_NAMED)
        wmem_strbuf_append_printf(text, " + %d more", named - MAX_POINTS_NAMED);
    return wmem_strbuf_finalize(text);
}
