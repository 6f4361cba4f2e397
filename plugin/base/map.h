/* map.h
 * Hashing, and maps that last as long as the capture file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_MAP_H
#define IFIT_BASE_MAP_H

#include "plugin/compat.h"

uint64_t hash_mix(uint64_t hash, uint64_t value);
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length);

/* Defines NAME_hash and NAME_equal for map keys of a struct type that has no padding. */
#define DEFINE_MAP_KEY(name, type)                                                                                     \
    static unsigned name##_hash(const void *key)                                                                       \
    {                                                                                                                  \
        return (unsigned)hash_bytes(0, key, sizeof(type));                                                             \
    }                                                                                                                  \
    static gboolean name##_equal(const void *a, const void *b)                                                         \
    {                                                                                                                  \
        return memcmp(a, b, sizeof(type)) == 0;                                                                        \
    }

/* A map that is emptied whenever the capture file is closed. Call it while registering.
 * It is GLib's because wmem's chains miss the cache at every step once there are many paths. */
GHashTable *capture_map_new(GHashFunc hash, GEqualFunc equal);

/* The same for records that begin with a 64-bit digest of their key. Add them with g_hash_table_add(). */
GHashTable *digest_map_new(void);

static inline void *
digest_map_find(GHashTable *map, uint64_t digest)
{
    return g_hash_table_lookup(map, &digest);
}

/* The record for DIGEST. A new one has SIZE zeroed octets, apart from the digest. */
void *digest_map_get(GHashTable *map, uint64_t digest, size_t size);

#endif
