/* map.c
 * Hashing, and maps that last as long as the capture file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/old_map.h"

#define HASH_MULTIPLIER UINT64_C(0x9E3779B97F4A7C15) /* 2^64 divided by the golden ratio */
#define HASH_FOLD       32

uint64_t
hash_mix(uint64_t hash, uint64_t value)
{
    hash = (hash + value + 1) * HASH_MULTIPLIER;
    return hash ^ (hash >> HASH_FOLD);
}

/* A word at a time: this runs for every labelled packet, and wmem_strong_hash() goes octet by octet. */
uint64_t
hash_bytes(uint64_t hash, const void *bytes, size_t length)
{
    const uint8_t *next = bytes;
    uint64_t word;

    for (; length >= sizeof word; length -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        hash = hash_mix(hash, word);
    }
    for (word = length; length > 0; length--)
        word = word << CHAR_BIT | *next++;
    return hash_mix(hash, word);
}

static GSList *capture_maps;

static void
empty_maps(void)
{
    for (const GSList *map = capture_maps; map; map = map->next)
        g_hash_table_remove_all(map->data);
}

static void
free_maps(void)
{
    for (; capture_maps; capture_maps = g_slist_delete_link(capture_maps, capture_maps))
        g_hash_table_unref(capture_maps->data);
}

GHashTable *
capture_map_new(GHashFunc hash, GEqualFunc equal)
{
    if (!capture_maps) {
        register_cleanup_routine(empty_maps);
        register_shutdown_routine(free_maps);
    }
    capture_maps = g_slist_prepend(capture_maps, g_hash_table_new(hash, equal));
    return capture_maps->data;
}
