/* ioam_text.c
 * Words for what IOAM flows show.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/flows/ioam_text.h"

#include "plugin/base/clock.h"
#include "plugin/base/text.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/flows/ioam_flows.h"
#include "plugin/measure/metrics/notes.h"
#include "plugin/measure/metrics/sequences.h"

#define MAX_ROUTES_LISTED 8

static int
compare_routes(const void *a, const void *b)
{
    const trace_route_t *first = a;
    const trace_route_t *second = b;

    if (first->packets != second->packets)
        return first->packets > second->packets ? -1 : 1;
    return g_strcmp0(first->text, second->text);
}

const char *
ioam_routes_text(wmem_allocator_t *scope, const trace_sums_t *sums)
{
    unsigned count = wmem_array_get_count(sums->routes);
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    wmem_array_sort(sums->routes, compare_routes);
    for (unsigned i = 0; i < MIN(count, MAX_ROUTES_LISTED); i++) {
        const trace_route_t *route = wmem_array_index(sums->routes, i);

        if (route->text)
            text_join(text, "; ", route->text);
        if (route->text && count > 1)
            wmem_strbuf_append_printf(text, " (%" PRIu64 " packet%s)", route->packets, plural(route->packets));
    }
    if (count > MAX_ROUTES_LISTED)
        wmem_strbuf_append_printf(text, "; and %u more", count - MAX_ROUTES_LISTED);
    return wmem_strbuf_finalize(text);
}

static void
note_delays(wmem_strbuf_t *note, const trace_sums_t *sums, const delays_t *delays)
{
    if (!delays->count && wmem_array_get_count(sums->hops))
        note_add(note, "the nodes recorded no timestamps");
    else if (delays->is_withheld)
        note_clocks(note, (interval_t){ delays->least, delays->most });
}

const char *
ioam_note(wmem_allocator_t *scope, const measurement_t *measurement, const trace_sums_t *sums)
{
    wmem_strbuf_t *note = wmem_strbuf_new(scope, "");

    if (!ioam_flow_of(measurement->graph->population->flow)->sender.sequence_bits)
        note_add(note, "no sequence numbers");
    note_loss(scope, note, measurement);
    note_sequences(note, &measurement->sequences);
    note_delays(note, sums, &sums->delays);
    note_coverage(note, &sums->delays, sums->traces + measurement->excess);
    if (sums->overflows)
        note_add(note, "overflow in %" PRIu64 " packet%s, so later nodes are missing", sums->overflows,
                 plural(sums->overflows));
    if (sums->with_silent_hops)
        note_add(note, "a hop recorded nothing in %" PRIu64 " packet%s", sums->with_silent_hops,
                 plural(sums->with_silent_hops));
    if (sums->unread)
        note_add(note, "%" PRIu64 " trace%s could not be read", sums->unread, plural(sums->unread));
    if (sums->has_too_many)
        note_add(note, "there are more routes than are kept");
    note_matching(scope, note, measurement);
    return wmem_strbuf_finalize(note);
}

const char *
trace_hop_note(wmem_allocator_t *scope, const trace_sums_t *sums, const trace_hop_t *hop)
{
    wmem_strbuf_t *note = wmem_strbuf_new(scope, "");

    note_delays(note, sums, &hop->delays);
    if (hop->silent_hops)
        note_add(note, "%u hop%s in between recorded nothing", hop->silent_hops, plural(hop->silent_hops));
    if (sums->overflows && hop->position == sums->longest)
        note_add(note, "overflow, so later nodes are missing");
    return wmem_strbuf_finalize(note);
}
