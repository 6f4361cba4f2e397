/* map.h
 * Hashing, and maps that last as long as the capture file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_OLD_MAP_H
#define IFIT_BASE_OLD_MAP_H

#include "plugin/compat.h"

uint64_t hash_mix(uint64_t hash, uint64_t value);
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length);

/* Defines NAME_hash and NAME_equal for map keys of a struct type that has no padding. */
#define DEFINE_OLD_MAP_KEY(name, type)                                                                                     \
    static unsigned name##_hash(const void *key)                                                                       \
    {                                                                                                                  \
        return (unsigned)hash_bytes(0, key, sizeof(type));                                                             \
    }                                                                                                                  \
    static gboolean name##_equal(const void *a, const void *b)                                                         \
    {                                                                                                                  \
        return memcmp(a, b, sizeof(type)) == 0;                                                                        \
    }

/* A map that is emptied whenever the capture file is closed. Call it while registering.
 * Records that are found by a digest go in a digest_map_t instead. */
GHashTable *capture_map_new(GHashFunc hash, GEqualFunc equal);

#endif
