/* tcp_ranges.c
 * Cuts the sequence space of each connection wherever a segment begins or ends at any point. Every segment then covers
 * a range wholly or not at all, and the transmissions of one range are like identical packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/tcp_ranges.h"

/* Real TCP seldom sends anything more often than this, even if a mirror doubles it. */
#define MAX_TRANSMISSIONS 4

/* Offloading joins a few dozen segments at most. This keeps the work linear. */
#define MAX_RANGES_PER_SEGMENT 64

typedef struct {
    const observation_t *observation;
    marking_t marking; /* zeroed if marks are ignored */
    int64_t start;     /* its sequence number, without wrapping */
    unsigned first_range, end_range;
} tcp_transmission_t;

typedef struct {
    tcp_transmission_t *segments;
    unsigned count;
} tcp_direction_t;

static const sequence_space_t *
space_of(const tcp_transmission_t *segment)
{
    return &segment->observation->content->space;
}

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static int
compare_connections(const tcp_transmission_t *a, const tcp_transmission_t *b)
{
    int order = COMPARE(space_of(a)->connection, space_of(b)->connection);

    return order ? order : memcmp(&a->marking, &b->marking, sizeof a->marking);
}

static int
compare_in_time(const void *a, const void *b)
{
    const observation_t *first = ((const tcp_transmission_t *)a)->observation;
    const observation_t *second = ((const tcp_transmission_t *)b)->observation;
    int order = compare_connections(a, b);

    order = order ? order : COMPARE(first->time_ns, second->time_ns);
    return order ? order : COMPARE(first, second);
}

static int
compare_edges(const void *a, const void *b)
{
    return COMPARE(*(const int64_t *)a, *(const int64_t *)b);
}

/* Each point's numbers go on from its own last one. Its first goes on from the latest at any point. */
static void
unwrap(tcp_direction_t direction)
{
    GHashTable *latest = g_hash_table_new(NULL, NULL); /* by point */

    for (unsigned i = 0; i < direction.count; i++) {
        tcp_transmission_t *segment = &direction.segments[i];
        void *point = GUINT_TO_POINTER(segment->observation->point);
        const tcp_transmission_t *before = g_hash_table_lookup(latest, point);

        before = before ? before : i ? segment - 1 : NULL;
        segment->start =
            before ? before->start + (int32_t)(space_of(segment)->sequence - space_of(before)->sequence) : 0;
        g_hash_table_insert(latest, point, segment);
    }
    g_hash_table_unref(latest);
}

static unsigned
edge_number(const GArray *edges, int64_t edge)
{
    const int64_t *found = bsearch(&edge, edges->data, edges->len, sizeof edge, compare_edges);

    return (unsigned)(found - &g_array_index(edges, int64_t, 0));
}

/* Sets the ranges that each segment covers, and returns how many there are. */
static unsigned
cut_into_ranges(tcp_direction_t direction)
{
    GArray *edges = g_array_sized_new(FALSE, FALSE, sizeof(int64_t), 2 * direction.count);
    unsigned distinct = 1;

    for (const tcp_transmission_t *segment = direction.segments; segment < direction.segments + direction.count;
         segment++)
        g_array_append_vals(edges, (int64_t[]){ segment->start, segment->start + space_of(segment)->length }, 2);
    g_array_sort(edges, compare_edges);
    for (unsigned i = 1; i < edges->len; i++) {
        if (g_array_index(edges, int64_t, i) != g_array_index(edges, int64_t, distinct - 1))
            g_array_index(edges, int64_t, distinct++) = g_array_index(edges, int64_t, i);
    }
    g_array_set_size(edges, distinct);
    for (tcp_transmission_t *segment = direction.segments; segment < direction.segments + direction.count; segment++) {
        segment->first_range = edge_number(edges, segment->start);
        segment->end_range = edge_number(edges, segment->start + space_of(segment)->length);
    }
    g_array_unref(edges);
    return distinct - 1;
}

static int
compare_ranges(const void *a, const void *b)
{
    const tcp_transmission_t *first = a;
    const tcp_transmission_t *second = b;
    int order = COMPARE(first->first_range, second->first_range);

    return order ? order : COMPARE(first->end_range, second->end_range);
}

static int
compare_transmissions(const void *a, const void *b)
{
    const tcp_transmission_t *first = a;
    const tcp_transmission_t *second = b;
    int order = COMPARE(first->observation->point, second->observation->point);

    return order ? order : compare_ranges(a, b);
}

/* In a stream of octets, the same numbers stand for the same data, and few are sent very often. Sorts the segments. */
static bool
is_stream(tcp_direction_t direction)
{
    uint64_t ranges = 0;
    unsigned odd = 0;

    qsort(direction.segments, direction.count, sizeof *direction.segments, compare_transmissions);
    for (unsigned i = 0, transmissions = 0; i < direction.count; i++) {
        const tcp_transmission_t *segment = &direction.segments[i];
        const content_t *content = segment->observation->content;
        const content_t *before =
            i && compare_transmissions(segment - 1, segment) == 0 ? segment[-1].observation->content : NULL;

        ranges += segment->end_range - segment->first_range;
        transmissions = before ? transmissions + 1 : 1;
        odd += transmissions > MAX_TRANSMISSIONS || (before && before->covered == content->covered &&
                                                     before->key.digest.payload != content->key.digest.payload);
    }
    return ranges <= (uint64_t)MAX_RANGES_PER_SEGMENT * direction.count && 4 * (uint64_t)odd < direction.count;
}

/* A firewall may shift the numbers, and then the same ones stand for other data at the next point. Sorts the segments.
 */
static bool
keeps_numbers(tcp_direction_t direction)
{
    unsigned compared = 0;
    unsigned changed = 0;

    qsort(direction.segments, direction.count, sizeof *direction.segments, compare_ranges);
    for (const tcp_transmission_t *segment = direction.segments + 1; segment < direction.segments + direction.count;
         segment++) {
        const observation_t *first = segment[-1].observation;
        const observation_t *second = segment->observation;

        if (compare_ranges(segment - 1, segment) || first->point == second->point ||
            first->content->covered != second->content->covered)
            continue;
        compared++;
        changed += first->content->key.digest.payload != second->content->key.digest.payload;
    }
    return 2 * changed <= compared;
}

static copy_run_t *
fill_ranges(wmem_allocator_t *scope, tcp_direction_t direction, unsigned range_count)
{
    const tcp_transmission_t *end = direction.segments + direction.count;
    copy_run_t *ranges = g_new0(copy_run_t, MAX(range_count, 1));

    for (const tcp_transmission_t *segment = direction.segments; segment < end; segment++) {
        for (unsigned range = segment->first_range; range < segment->end_range; range++)
            ranges[range].count++;
    }
    for (unsigned range = 0; range < range_count; range++)
        ranges[range] = (copy_run_t){ wmem_alloc_array(scope, copy_t, ranges[range].count), 0 };
    for (const tcp_transmission_t *segment = direction.segments; segment < end; segment++) {
        for (unsigned range = segment->first_range; range < segment->end_range; range++)
            ranges[range].copies[ranges[range].count++] =
                (copy_t){ .observation = segment->observation, .is_later_range = range > segment->first_range };
    }
    return ranges;
}

static uint32_t
timestamp_of(const copy_t *copy)
{
    return copy->observation->details;
}

static int
compare_timestamps(const void *a, const void *b)
{
    return COMPARE(timestamp_of(a), timestamp_of(b));
}

/* Few routers rewrite timestamps, but those that do rewrite them all. */
static bool
keeps_timestamps(const copy_run_t *ranges, unsigned range_count)
{
    uint64_t compared = 0;
    uint64_t changed = 0;

    for (const copy_run_t *range = ranges; range < ranges + range_count; range++) {
        bool has_two_points = false;
        bool has_change = false;

        for (unsigned i = 1; i < range->count; i++) {
            has_two_points |= range->copies[i].observation->point != range->copies->observation->point;
            has_change |= timestamp_of(&range->copies[i]) != timestamp_of(range->copies);
        }
        compared += has_two_points;
        changed += has_two_points && has_change;
    }
    return 2 * changed < compared;
}

/* A segment that others were joined to has only one of their timestamps. */
static bool
has_own_timestamps(copy_run_t range)
{
    FOR_EACH_COPY (copy, range) {
        const sequence_space_t *space = &copy->observation->content->space;
        const sequence_space_t *first = &range.copies->observation->content->space;

        if (!timestamp_of(copy) || space->sequence != first->sequence || space->length != first->length)
            return false;
    }
    return range.count > 0;
}

/* With timestamps, most transmissions of a range are groups of their own. */
static void
add_range(copy_run_t range, bool by_timestamp, GArray *groups)
{
    if (by_timestamp)
        qsort(range.copies, range.count, sizeof *range.copies, compare_timestamps);
    for (unsigned first = 0, end = 0; first < range.count; first = end) {
        while (end < range.count &&
               (!by_timestamp || timestamp_of(&range.copies[end]) == timestamp_of(&range.copies[first])))
            end++;
        g_array_append_vals(groups, &(group_t){ .all = { &range.copies[first], end - first }, .is_range = true }, 1);
    }
}

static void
add_ranges(wmem_allocator_t *scope, tcp_direction_t direction, unsigned range_count, GArray *groups)
{
    copy_run_t *ranges = fill_ranges(scope, direction, range_count);
    bool by_timestamp = keeps_timestamps(ranges, range_count);

    for (unsigned range = 0; range < range_count; range++)
        add_range(ranges[range], by_timestamp && has_own_timestamps(ranges[range]), groups);
    g_free(ranges);
}

static void
group_direction(wmem_allocator_t *scope, tcp_direction_t direction, GArray *groups, GPtrArray *others)
{
    unwrap(direction);

    unsigned range_count = cut_into_ranges(direction);

    if (keeps_numbers(direction) && is_stream(direction)) {
        add_ranges(scope, direction, range_count, groups);
        return;
    }
    for (unsigned i = 0; i < direction.count; i++)
        g_ptr_array_add(others, (void *)direction.segments[i].observation);
}

void
group_by_tcp_range(wmem_allocator_t *scope, const GPtrArray *segments, mark_use_t marks, GArray *groups,
                   GPtrArray *others)
{
    if (segments->len == 0)
        return;

    tcp_transmission_t *all = g_new0(tcp_transmission_t, segments->len);

    for (unsigned i = 0; i < segments->len; i++) {
        all[i].observation = segments->pdata[i];
        if (marks == MARKS_COMPARED)
            all[i].marking = all[i].observation->content->key.marking;
        all[i].marking.sequence = 0;
    }
    qsort(all, segments->len, sizeof *all, compare_in_time);
    for (unsigned first = 0, end = 0; first < segments->len; first = end) {
        while (end < segments->len && compare_connections(&all[first], &all[end]) == 0)
            end++;
        group_direction(scope, (tcp_direction_t){ &all[first], end - first }, groups, others);
    }
    g_free(all);
}
