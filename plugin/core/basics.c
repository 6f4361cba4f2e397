/* basics.c
 * Small value types that every layer shares, and maps keyed by them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/core/basics.h"

#include <epan/to_str.h>

#define HASH_MULTIPLIER UINT64_C(0x9E3779B97F4A7C15) /* 2^64 divided by the golden ratio */
#define HASH_FOLD       32
#define LATEST_SECOND   INT64_C(0xFFFFFFFF)

ip_address_t
ip_address_read(tvbuff_t *tvb, int offset, int length)
{
    ip_address_t ip = { .length = (uint32_t)length };

    tvb_memcpy(tvb, ip.bytes, offset, (size_t)length);
    return ip;
}

ip_address_t
ip_address_from(const address *source)
{
    ip_address_t ip = { 0 };

    if (source->type == AT_IPv4 || source->type == AT_IPv6) {
        ip.length = (uint32_t)source->len;
        memcpy(ip.bytes, source->data, ip.length);
    }
    return ip;
}

const char *
ip_address_text(wmem_allocator_t *scope, const ip_address_t *ip)
{
    address printable;

    if (ip->length == 0)
        return "unknown";
    set_address(&printable, ip->length == IPV4_SIZE ? AT_IPv4 : AT_IPv6, (int)ip->length, ip->bytes);
    return address_to_str(scope, &printable);
}

bool
ip_address_equal(const ip_address_t *a, const ip_address_t *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

int64_t
frame_time(const packet_info *pinfo)
{
    int64_t seconds = pinfo->abs_ts.secs;

    return CLAMP(seconds, 0, LATEST_SECOND) * NS_PER_SECOND + pinfo->abs_ts.nsecs;
}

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
