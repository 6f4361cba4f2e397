/* batches.c
 * Sorts marked packets into batches by one clock, and compares their length with a period.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/match/batches.h"

#include "plugin/base/clock.h"

/* A batch may be a quarter shorter or longer than the period. */
#define TOLERANCE_DIVISOR 4
#define STUCK_PERIODS     4

/* Packets with the old flag are expected for at least this long after an edge, if a period is signalled. */
#define MIN_REORDERING (500 * NS_PER_MS)

static void
begin_batch(batch_list_t *list, wmem_allocator_t *scope, int64_t time_ns)
{
    if (list->count == list->capacity) {
        list->capacity = MAX(1, 2 * list->capacity);
        list->batches = wmem_realloc(scope, list->batches, list->capacity * sizeof(interval_t));
    }
    list->batches[list->count++] = (interval_t){ time_ns, time_ns };
    list->steady_since = time_ns;
    list->ended_run = list->longest_run;
    list->longest_run = 0;
}

/* The last batch that began by TIME_NS, or else the first. */
static uint32_t
batch_at(const batch_list_t *list, int64_t time_ns)
{
    uint32_t low = 0;
    uint32_t high = list->count - 1;

    if (list->batches[high].first <= time_ns)
        return high;
    while (low + 1 < high) {
        uint32_t middle = low + (high - low) / 2;

        *(list->batches[middle].first <= time_ns ? &low : &high) = middle;
    }
    return low;
}

static int64_t
tolerance(int64_t length)
{
    return length / TOLERANCE_DIVISOR;
}

/* How long after the newest batch began a packet with the old flag is a straggler: up to half a period. */
static int64_t
reordering_time(const batch_list_t *list, int64_t period)
{
    int64_t half_batch = list->count > 1 ? ended_batch_length(list) / 2 : 0;

    if (!period || list->count == 1)
        return half_batch;
    /* Going by the period alone would take the batches of a router that marks too fast for stragglers. */
    return MIN(MAX(half_batch, MIN_REORDERING), period / 2);
}

static void
extend_batch(batch_list_t *list, int64_t time_ns, const expectation_t *expected)
{
    interval_t *newest = &list->batches[list->count - 1];

    newest->first = MIN(newest->first, time_ns);
    if (time_ns <= newest->last)
        return;
    if (time_ns - newest->last >= expected->period - tolerance(expected->period) || time_ns <= expected->from)
        list->steady_since = time_ns;
    newest->last = time_ns;
    list->longest_run = MAX(list->longest_run, time_ns - list->steady_since);
}

int64_t
batch_list_nearest(const batch_list_t *list, int64_t time_ns, bool loss_flag)
{
    int64_t idx = batch_at(list, time_ns);
    interval_t batch = list->batches[idx];

    if (loss_flag == batch_flag(list, idx))
        return idx;
    if (idx + 1 < list->count)
        batch.last = list->batches[idx + 1].first;
    return time_ns <= interval_middle(batch) ? idx - 1 : idx + 1;
}

uint32_t
batch_list_add(batch_list_t *list, wmem_allocator_t *scope, int64_t time_ns, bool loss_flag,
               const expectation_t *expected)
{
    if (list->count == 0) {
        list->first_flag = loss_flag;
        begin_batch(list, scope, time_ns);
    }
    uint32_t idx = batch_at(list, time_ns);
    bool is_newest = idx == list->count - 1;

    if (loss_flag == batch_flag(list, idx)) {
        if (is_newest)
            extend_batch(list, time_ns, expected);
        return idx;
    }
    if (is_newest && time_ns - list->batches[idx].first >= reordering_time(list, expected->period)) {
        begin_batch(list, scope, time_ns);
        return idx + 1;
    }
    if (idx == 0)
        return time_ns >= list->batches[0].first && !is_newest;
    return is_newest ? idx - 1 : (uint32_t)batch_list_nearest(list, time_ns, loss_flag);
}

static int64_t
length_of(const batch_list_t *list, uint32_t idx)
{
    return list->batches[idx + 1].first - list->batches[idx].first;
}

int64_t
ended_batch_length(const batch_list_t *list)
{
    return length_of(list, list->count - 2);
}

/* The most that a batch can have lasted that has one before it and one after. */
static int64_t
longest_possible(const batch_list_t *list, uint32_t idx)
{
    return list->batches[idx + 1].first - list->batches[idx - 1].last;
}

/* A router that restarts its timer leaves one short batch, so only two alike are a fault. */
static bool
was_too_short(const batch_list_t *list, uint32_t idx, int64_t period)
{
    if (idx < 2)
        return false;
    int64_t length = length_of(list, idx);
    int64_t length_before = length_of(list, idx - 1);
    int64_t limit = period - tolerance(period);

    return longest_possible(list, idx) < limit && longest_possible(list, idx - 1) < limit &&
           ABS(length - length_before) <= MAX(length, length_before) / 2;
}

/* The first batch may have begun before the capture did. */
bool
ended_batch_is_wrong(const batch_list_t *list, int64_t period)
{
    return period && list->count > 2 &&
           (list->ended_run > period + tolerance(period) || was_too_short(list, list->count - 2, period));
}

bool
ended_batch_is_right(const batch_list_t *list, int64_t period)
{
    return list->count > 2 && ABS(ended_batch_length(list) - period) <= tolerance(period);
}

bool
newest_batch_is_stuck(const batch_list_t *list, int64_t period)
{
    return period && list->batches[list->count - 1].last - list->steady_since > STUCK_PERIODS * period;
}
