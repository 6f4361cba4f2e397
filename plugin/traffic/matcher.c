/* matcher.c
 * Finds the copies of a packet at other capture points.
 *
 * copies wait in a ring for the length of the window. Their hash index is built only once a second
 * capture point shows up.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/traffic/matcher.h"

#define FIRST_CAPACITY 256U
#define MAX_CAPACITY   (1U << 20)
#define MAX_CHAIN      1024 /* identical packets share a chain */

/* A packet this much newer than the last one forgotten would still have found its copy. */
#define LIKELY_DELAY NS_PER_SECOND

#define POINT_BIT(point) (1U << ((point) % 32))

typedef struct {
    packet_copy_t packet_copy;
    uint32_t older;   /* how many places back the next in its chain is; 0 for none */
    uint32_t matched; /* the points at which its copy has been found */
} slot_t;

struct matcher {
    wmem_allocator_t *scope;
    slot_t *ring;
    uint64_t *chains; /* the number of the newest packet_copy in each; NULL while there is one point */
    uint32_t capacity;
    uint64_t oldest, next; /* copies are numbered from 1 */
    uint32_t first_point;
    int64_t forgotten; /* the latest time among the copies dropped */
};

matcher_t *
matcher_new(wmem_allocator_t *scope)
{
    matcher_t *matcher = wmem_new(scope, matcher_t);

    *matcher = (matcher_t){
        .scope = scope,
        .ring = wmem_alloc_array(scope, slot_t, FIRST_CAPACITY),
        .capacity = FIRST_CAPACITY,
        .oldest = 1,
        .next = 1,
        .forgotten = INT64_MIN / 2,
    };
    return matcher;
}

static slot_t *
slot_of(const matcher_t *matcher, uint64_t number)
{
    return &matcher->ring[number & (matcher->capacity - 1)];
}

static uint64_t *
chain_of(const matcher_t *matcher, const packet_copy_t *packet_copy)
{
    return &matcher->chains[packet_copy->digest & (matcher->capacity - 1)];
}

static void
chain(matcher_t *matcher, uint64_t number)
{
    slot_t *slot = slot_of(matcher, number);
    uint64_t *newest = chain_of(matcher, &slot->packet_copy);

    slot->older = *newest >= matcher->oldest ? (uint32_t)(number - *newest) : 0;
    *newest = number;
}

static void
build_chains(matcher_t *matcher)
{
    wmem_free(matcher->scope, matcher->chains);
    matcher->chains = wmem_alloc0_array(matcher->scope, uint64_t, matcher->capacity);
    for (uint64_t number = matcher->oldest; number < matcher->next; number++)
        chain(matcher, number);
}

static void
grow(matcher_t *matcher)
{
    uint32_t half = matcher->capacity;

    matcher->capacity *= 2;
    matcher->ring = wmem_realloc(matcher->scope, matcher->ring, matcher->capacity * sizeof(slot_t));
    for (uint64_t number = matcher->oldest; number < matcher->next; number++)
        *slot_of(matcher, number) = matcher->ring[number & (half - 1)];
    if (matcher->chains)
        build_chains(matcher);
}

static void
make_room(matcher_t *matcher, int64_t now)
{
    for (; matcher->oldest < matcher->next; matcher->oldest++) {
        int64_t time = slot_of(matcher, matcher->oldest)->packet_copy.time;

        if (time >= now - MATCH_WINDOW && matcher->next - matcher->oldest < MAX_CAPACITY)
            break;
        matcher->forgotten = MAX(matcher->forgotten, time);
    }
    if (matcher->next - matcher->oldest == matcher->capacity)
        grow(matcher);
}

static int64_t
distance(const packet_copy_t *a, const packet_copy_t *b)
{
    return ABS(a->time - b->time);
}

/* Of identical packets at one point, the nearest in time is taken for the copy. */
static void
consider(matches_t *matches, slot_t *slot, const packet_copy_t *packet_copy)
{
    packet_copy_t *candidate = &slot->packet_copy;
    unsigned i = 0;

    if (candidate->digest != packet_copy->digest || candidate->point == packet_copy->point ||
        (slot->matched & POINT_BIT(packet_copy->point)) || distance(candidate, packet_copy) > MATCH_WINDOW)
        return;
    while (i < matches->count && matches->copies[i]->point != candidate->point)
        i++;
    if (i == matches->count && i < MAX_CAPTURE_POINTS)
        matches->copies[matches->count++] = candidate;
    else if (i < matches->count && distance(candidate, packet_copy) <= distance(matches->copies[i], packet_copy))
        matches->copies[i] = candidate;
}

static void
find_copies(const matcher_t *matcher, const packet_copy_t *packet_copy, matches_t *matches)
{
    uint64_t number = *chain_of(matcher, packet_copy);
    int steps = 0;

    for (; number >= matcher->oldest && steps < MAX_CHAIN; steps++) {
        slot_t *slot = slot_of(matcher, number);

        consider(matches, slot, packet_copy);
        number = slot->older ? number - slot->older : 0;
    }
    matches->missed =
        matches->count == 0 && (steps == MAX_CHAIN || packet_copy->time <= matcher->forgotten + LIKELY_DELAY);
}

matches_t
matcher_add(matcher_t *matcher, const packet_copy_t *packet_copy)
{
    matches_t matches = { 0 };

    make_room(matcher, packet_copy->time);
    if (matcher->next == 1)
        matcher->first_point = packet_copy->point;
    if (!matcher->chains && packet_copy->point != matcher->first_point)
        build_chains(matcher);

    slot_t *slot = slot_of(matcher, matcher->next);

    *slot = (slot_t){ .packet_copy = *packet_copy };
    matches.kept = &slot->packet_copy;
    if (matcher->chains) {
        find_copies(matcher, packet_copy, &matches);
        chain(matcher, matcher->next);
    }
    matcher->next++;
    for (unsigned i = 0; i < matches.count; i++) {
        ((slot_t *)matches.copies[i])->matched |= POINT_BIT(packet_copy->point);
        slot->matched |= POINT_BIT(matches.copies[i]->point);
    }
    return matches;
}
