/* digest_map.c
 * Maps of records that begin with a digest: open addressing with linear probing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/digest_map.h"

#include "plugin/base/arena.h"
#include "plugin/base/old_map.h"

#define FIRST_CAPACITY 16 /* a power of two */
#define HASH_BITS      32

typedef struct {
    uint32_t hash;                  /* 0 in a free slot */
    uint8_t record[sizeof(void *)]; /* a pointer, without the padding that would align it */
} slot_t;

struct digest_map {
    slot_t *slots; /* NULL until the first record */
    size_t capacity, count;
    digest_map_t *next;
};

static digest_map_t *maps;

static void
empty_maps(void)
{
    for (digest_map_t *map = maps; map; map = map->next) {
        g_free(map->slots);
        *map = (digest_map_t){ .next = map->next };
    }
}

digest_map_t *
digest_map_new(void)
{
    digest_map_t *map = wmem_new0(wmem_epan_scope(), digest_map_t);

    if (!maps)
        register_cleanup_routine(empty_maps);
    map->next = maps;
    return maps = map;
}

/* Some digests are plain small numbers, so they are mixed again. */
static uint32_t
slot_hash(uint64_t digest)
{
    return (uint32_t)(hash_mix(0, digest) >> HASH_BITS) | 1;
}

/* The high bits choose it, so that growing goes through both arrays in order. */
static size_t
home_of(const digest_map_t *map, uint32_t hash)
{
    return (size_t)((uint64_t)hash * map->capacity >> HASH_BITS);
}

static size_t
wrap(const digest_map_t *map, size_t position)
{
    return position & (map->capacity - 1);
}

static uint64_t *
record_in(const slot_t *slot)
{
    uint64_t *record;

    memcpy(&record, slot->record, sizeof slot->record);
    return record;
}

/* The slot that has DIGEST, or else the free one where it belongs. A quarter of the slots are always free. */
static slot_t *
slot_for(const digest_map_t *map, uint64_t digest)
{
    uint32_t hash = slot_hash(digest);

    for (size_t at = home_of(map, hash);; at = wrap(map, at + 1)) {
        slot_t *slot = &map->slots[at];

        if (!slot->hash || (slot->hash == hash && *record_in(slot) == digest))
            return slot;
    }
}

/* NULL if no slot has DIGEST. */
static const slot_t *
used_slot_for(const digest_map_t *map, uint64_t digest)
{
    const slot_t *slot = map->count ? slot_for(map, digest) : NULL;

    return slot && slot->hash ? slot : NULL;
}

void *
digest_map_find(const digest_map_t *map, uint64_t digest)
{
    const slot_t *slot = used_slot_for(map, digest);

    return slot ? record_in(slot) : NULL;
}

void
digest_map_prefetch(const digest_map_t *map, uint64_t digest)
{
    if (map->count)
        COMPAT_PREFETCH(&map->slots[home_of(map, slot_hash(digest))]);
}

static void
grow(digest_map_t *map)
{
    digest_map_t old = *map;

    map->capacity = MAX(FIRST_CAPACITY, 2 * old.capacity);
    map->slots = g_new0(slot_t, map->capacity);
    for (size_t from = 0; from < old.capacity; from++) {
        if (!old.slots[from].hash)
            continue;
        size_t to = home_of(map, old.slots[from].hash);

        while (map->slots[to].hash)
            to = wrap(map, to + 1);
        map->slots[to] = old.slots[from];
    }
    g_free(old.slots);
}

void
digest_map_put(digest_map_t *map, void *record)
{
    uint64_t digest = *(const uint64_t *)record;

    if (map->count >= map->capacity - map->capacity / 4)
        grow(map);

    slot_t *slot = slot_for(map, digest);

    map->count += !slot->hash;
    slot->hash = slot_hash(digest);
    memcpy(slot->record, &record, sizeof slot->record);
}

void *
digest_map_get(digest_map_t *map, uint64_t digest, size_t size)
{
    uint64_t *record = digest_map_find(map, digest);

    if (!record) {
        record = arena_alloc(size);
        *record = digest;
        digest_map_put(map, record);
    }
    return record;
}

/* A search stops at a free slot, so each later record whose search passes the hole moves into it. */
void
digest_map_remove(digest_map_t *map, uint64_t digest)
{
    const slot_t *slot = used_slot_for(map, digest);

    if (!slot)
        return;
    size_t hole = (size_t)(slot - map->slots);

    for (size_t at = wrap(map, hole + 1); map->slots[at].hash; at = wrap(map, at + 1)) {
        if (wrap(map, at - home_of(map, map->slots[at].hash)) >= wrap(map, at - hole)) {
            map->slots[hole] = map->slots[at];
            hole = at;
        }
    }
    map->slots[hole].hash = 0;
    map->count--;
}

size_t
digest_map_count(const digest_map_t *map)
{
    return map->count;
}

void *
digest_map_next(const digest_map_t *map, size_t *position)
{
    while (*position < map->capacity) {
        const slot_t *slot = &map->slots[(*position)++];

        if (slot->hash)
            return record_in(slot);
    }
    return NULL;
}
