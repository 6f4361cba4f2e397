/* facts.c
 * What the files say in blocks that no dissector sees.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/input/facts.h"

#include <inttypes.h>

#include "plugin/show/export/check_lines.h"
#include "tools/ifit-check/input/statistics.h"

typedef struct {
    GString *lines;
    unsigned section, id;
} teller_t;

static void
tell_fact(const teller_t *teller, const char *kind, interval_t times, uint64_t count)
{
    if (!interval_is_empty(times))
        g_string_append_printf(teller->lines, "%s\t%u\t%u\t%" PRId64 "\t%" PRId64 "\t%" PRIu64 "\n", kind,
                               teller->section, teller->id, times.first, times.last, count);
}

static void
tell_drops(const teller_t *teller, const GArray *stretches)
{
    GArray *drops = g_array_new(FALSE, FALSE, sizeof(drops_t));
    last_count_t last = NO_LAST_COUNT;

    for (unsigned i = 0; i < stretches->len; i++)
        statistics_drops(stretch_at(stretches, i)->interface, &last, drops);
    for (unsigned i = 0; i < drops->len; i++)
        tell_fact(teller, FACT_DROPS, g_array_index(drops, drops_t, i).times, g_array_index(drops, drops_t, i).count);
    g_array_unref(drops);
}

/* Another interface's frames in the same file show that a quiet one was being captured too. */
static interval_t
gap_between(const stretch_t *earlier, const stretch_t *later)
{
    return (interval_t){ MAX(earlier->interface->times.last, earlier->member->file->times.last - CAPTURE_MARGIN) + 1,
                         MIN(later->interface->times.first, later->member->file->times.first + CAPTURE_MARGIN) - 1 };
}

static void
tell_gaps(const teller_t *teller, const GArray *stretches)
{
    for (unsigned i = 1; i < stretches->len; i++) {
        const stretch_t *earlier = stretch_at(stretches, i - 1);
        const stretch_t *later = stretch_at(stretches, i);

        if (earlier->member->run != later->member->run && !interval_is_empty(later->member->file->times))
            tell_fact(teller, FACT_GAP, gap_between(earlier, later), 0);
    }
}

static void
tell_windows(const teller_t *teller, const GArray *stretches)
{
    for (unsigned i = 0; i < stretches->len; i++) {
        const stretch_t *stretch = stretch_at(stretches, i);

        if (!interval_is_empty(stretch->interface->times))
            tell_fact(teller, FACT_WINDOW,
                      statistics_window(stretch->interface, stretches->len > 1 || !stretch->member->name.is_plain), 0);
    }
}

void
facts_append(GString *lines, const capture_source_t *source, bool is_streamed, bool is_whole)
{
    for (unsigned i = 0; i < source->interfaces->len; i++) {
        const GArray *stretches = source->interfaces->pdata[i];
        const file_interface_t *interface = stretch_at(stretches, 0)->interface;
        teller_t teller = { lines, is_streamed ? 0 : interface->section,
                            is_streamed ? interface->number : interface->id };

        tell_drops(&teller, stretches);
        tell_gaps(&teller, stretches);
        if (is_whole)
            tell_windows(&teller, stretches);
    }
}
