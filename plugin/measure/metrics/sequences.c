/* sequences.c
 * Loss and reordering from sequence numbers. A packet is reordered if a higher number came before it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/metrics/sequences.h"

#include "plugin/base/clock.h"

/* A larger step than these is no loss or reordering, but a new count. */
#define MAX_STEP_FORWARD (INT64_C(1) << 24)
#define MAX_STEP_BACK    4096
#define MAX_BEFORE_FIRST 64

/* With more repeats than one packet in this many, several counters share the flow. */
#define REPEATS_DIVISOR 10

static int
compare_arrivals(const void *a, const void *b)
{
    const sequenced_t *first = a;
    const sequenced_t *second = b;

    if (first->point != second->point)
        return (first->point ? first->point->number : INT_MAX / 2) -
               (second->point ? second->point->number : INT_MAX / 2);
    return (first->time_ns > second->time_ns) - (first->time_ns < second->time_ns);
}

static int
compare_numbers(const void *a, const void *b)
{
    int64_t first = (int64_t)((const sequenced_t *)a)->number;
    int64_t second = (int64_t)((const sequenced_t *)b)->number;

    return first == second ? compare_arrivals(a, b) : (first > second) - (first < second);
}

static int64_t
step_between(uint64_t from, uint64_t to, unsigned bits)
{
    return bits == 32 ? (int32_t)(uint32_t)(to - from) : (int64_t)(to - from);
}

/* Makes the numbers count from the first packet's without wrapping. Stops at a jump. */
static void
unwrap(GArray *packets, unsigned bits, sequence_figures_t *figures, GPtrArray *points)
{
    uint64_t origin = g_array_index(packets, sequenced_t, 0).number;
    int64_t first = 0;
    int64_t highest = 0;

    for (unsigned i = 0; i < packets->len && !figures->has_jump; i++) {
        sequenced_t *packet = &g_array_index(packets, sequenced_t, i);
        bool begins_point = i == 0 || packet[-1].point != packet->point;
        int64_t from = begins_point ? 0 : highest;
        int64_t step = step_between(origin + (uint64_t)from, packet->number, bits);

        figures->has_jump = step > MAX_STEP_FORWARD || step < (begins_point ? -MAX_STEP_FORWARD : -MAX_STEP_BACK);
        int64_t number = figures->has_jump ? 0 : from + step;

        if (begins_point) {
            if (packet->point)
                g_ptr_array_add(points, (void *)packet->point);
            first = highest = number;
        }
        figures->has_jump |= number < first - MAX_BEFORE_FIRST;
        packet->number = (uint64_t)number;
        packet->is_late = number < highest;
        highest = MAX(highest, number);
    }
}

/* Where a flow ends at several points, a missing packet may have gone to one that was not capturing. */
static bool
all_were_capturing(const GPtrArray *points, const sequenced_t *before, const sequenced_t *after)
{
    interval_t times = { MIN(before->time_ns, after->time_ns), MAX(before->time_ns, after->time_ns) };

    for (unsigned i = 0; points->len > 1 && i < points->len; i++) {
        if (!interval_covers(point_window(points->pdata[i]), times))
            return false;
    }
    return true;
}

sequence_figures_t
sequences_measure(GArray *packets, unsigned bits)
{
    sequence_figures_t figures = { 0 };

    if (packets->len == 0)
        return figures;
    GPtrArray *points = g_ptr_array_new();

    g_array_sort(packets, compare_arrivals);
    unwrap(packets, bits, &figures, points);
    g_array_sort(packets, compare_numbers);
    for (unsigned i = 0; i < packets->len && !figures.has_jump; i++) {
        sequenced_t *packet = &g_array_index(packets, sequenced_t, i);
        uint64_t step = i ? packet->number - packet[-1].number : 1;

        figures.repeated += step == 0 && packet->point;
        figures.reordered += step > 0 && packet->is_late;
        if (step > 1 && all_were_capturing(points, packet - 1, packet))
            figures.lost += packet->lost_before = (uint32_t)(step - 1);
        else if (step > 1)
            figures.unknown += step - 1;
    }
    figures.is_known = !figures.has_jump && figures.repeated <= MAX(packets->len / REPEATS_DIVISOR, 2);
    g_ptr_array_unref(points);
    return figures;
}
