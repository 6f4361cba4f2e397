/* batches.c
 * Sorts a marked flow's packets into batches and checks their length.
 *
 * All capture points share one list of batches, by time. A batch's true edges lie somewhere in the silences
 * around it, so a length is called wrong only if it is wrong wherever they lie.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/traffic/batches.h"

#include "plugin/base/clock.h"
#include "plugin/base/map.h"

/* A batch may be a quarter shorter or longer than the period. */
#define TOLERANCE_DIVISOR 4
#define STUCK_PERIODS     4

/* Packets of the old colour are expected for at least this long after an edge, if a period is signalled. */
#define MIN_REORDERING (500 * NS_PER_MS)

typedef struct {
    int64_t first, last; /* the last is that before the next batch began */
} batch_t;

/* Colours alternate, so a batch's follows from its index. */
struct flow {
    flow_key_t key;
    batch_t *batches;
    uint32_t count, capacity;
    int64_t steady_since; /* in the newest batch: since when no silence could have hidden a batch */
    int64_t longest_run;  /* in the newest batch: the longest such stretch */
    bool first_colour;
    bool period_reported; /* for the newest batch */
    uint8_t reported;     /* the caller's flags for the newest batch */
};

DEFINE_MAP_KEY(flow_key, flow_key_t)

static GHashTable *flows;
static bool refused;

static void
forget_refusal(void)
{
    refused = false;
}

void
batches_register(void)
{
    flows = capture_map_new(flow_key_hash, flow_key_equal);
    register_cleanup_routine(forget_refusal);
}

flow_t *
flow_get(const flow_key_t *key, bool *first_refused)
{
    flow_t *flow = g_hash_table_lookup(flows, key);

    *first_refused = false;
    if (!flow && g_hash_table_size(flows) == MAX_FLOWS) {
        *first_refused = !refused;
        refused = true;
    } else if (!flow) {
        flow = wmem_new0(wmem_file_scope(), flow_t);
        flow->key = *key;
        g_hash_table_insert(flows, &flow->key, flow);
    }
    return flow;
}

static void
begin_batch(flow_t *flow, int64_t time)
{
    if (flow->count == flow->capacity) {
        flow->capacity = MAX(1, 2 * flow->capacity);
        flow->batches = wmem_realloc(wmem_file_scope(), flow->batches, flow->capacity * sizeof(batch_t));
    }
    flow->batches[flow->count++] = (batch_t){ time, time };
    flow->steady_since = time;
    flow->longest_run = 0;
    flow->period_reported = false;
    flow->reported = 0;
}

/* The last batch that began by TIME, or else the first. */
static uint32_t
batch_at(const flow_t *flow, int64_t time)
{
    uint32_t low = 0;
    uint32_t high = flow->count - 1;

    if (flow->batches[high].first <= time)
        return high;
    while (low + 1 < high) {
        uint32_t middle = low + (high - low) / 2;

        *(flow->batches[middle].first <= time ? &low : &high) = middle;
    }
    return low;
}

static int64_t
tolerance(int64_t length)
{
    return length / TOLERANCE_DIVISOR;
}

/* How long after the newest batch began a packet of the old colour is a straggler: up to half a period. */
static int64_t
reordering_time(const flow_t *flow, int64_t period)
{
    const batch_t *newest = &flow->batches[flow->count - 1];
    int64_t half_batch = flow->count > 1 ? (newest->first - newest[-1].first) / 2 : 0;

    if (!period || flow->count == 1)
        return half_batch;
    /* Going by the period alone would take the batches of a router that marks too fast for stragglers. */
    return MIN(MAX(half_batch, MIN_REORDERING), period / 2);
}

/* The most that the batch at INDEX, which has one before it and one after, can have lasted. */
static int64_t
longest_possible(const flow_t *flow, uint32_t index, int64_t next_first)
{
    return next_first - flow->batches[index - 1].last;
}

/* One short batch is what a router leaves when it restarts its timer, so it takes two alike. */
static bool
was_too_short(const flow_t *flow, int64_t end, int64_t period)
{
    uint32_t index = flow->count - 1;

    if (index < 2)
        return false;

    int64_t length = end - flow->batches[index].first;
    int64_t length_before = flow->batches[index].first - flow->batches[index - 1].first;
    int64_t limit = period - tolerance(period);

    return longest_possible(flow, index, end) < limit &&
           longest_possible(flow, index - 1, flow->batches[index].first) < limit &&
           ABS(length - length_before) <= MAX(length, length_before) / 2;
}

static bool
is_judged(const flow_t *flow, const expectation_t *expected)
{
    return expected->period && !flow->period_reported && flow->batches[flow->count - 1].first >= expected->from;
}

static void
end_batch(flow_t *flow, int64_t time, const expectation_t *expected, placement_t *placement)
{
    int64_t period = expected->period;
    bool too_long = flow->count > 1 && flow->longest_run > period + tolerance(period);

    if (is_judged(flow, expected) && (too_long || was_too_short(flow, time, period))) {
        placement->check = PERIOD_WRONG;
        placement->observed = time - flow->batches[flow->count - 1].first;
    }
    begin_batch(flow, time);
}

static void
extend_batch(flow_t *flow, int64_t time, const expectation_t *expected, placement_t *placement)
{
    batch_t *newest = &flow->batches[flow->count - 1];
    int64_t period = expected->period;

    newest->first = MIN(newest->first, time);
    if (time <= newest->last)
        return;
    if (time - newest->last >= period - tolerance(period) || time <= expected->from)
        flow->steady_since = time;
    newest->last = time;
    flow->longest_run = MAX(flow->longest_run, time - flow->steady_since);
    if (period && !flow->period_reported && time - flow->steady_since > STUCK_PERIODS * period) {
        placement->check = PERIOD_STUCK;
        placement->observed = time - flow->steady_since;
        flow->period_reported = true;
    }
}

/* For a packet whose colour is not that of the batch at its time: the batch across the nearer edge. */
static uint32_t
neighbour(const flow_t *flow, uint32_t index, int64_t time)
{
    if (index == 0)
        return time < flow->batches[0].first || flow->count == 1 ? 0 : 1;
    if (index == flow->count - 1)
        return index - 1;
    return time - flow->batches[index].first <= flow->batches[index + 1].first - time ? index - 1 : index + 1;
}

placement_t
flow_add_packet(flow_t *flow, int64_t time, bool colour, const expectation_t *expected)
{
    placement_t placement = { 0 };

    if (flow->count == 0) {
        flow->first_colour = colour;
        begin_batch(flow, time);
    }

    uint32_t index = batch_at(flow, time);
    bool is_newest = index == flow->count - 1;

    if (colour == (flow->first_colour ^ (index & 1))) {
        if (is_newest)
            extend_batch(flow, time, expected, &placement);
    } else if (is_newest && time - flow->batches[index].first >= reordering_time(flow, expected->period)) {
        end_batch(flow, time, expected, &placement);
        index++;
    } else {
        index = neighbour(flow, index, time);
    }
    placement.number = index + 1;
    placement.reported = index == flow->count - 1 ? &flow->reported : NULL;
    return placement;
}
