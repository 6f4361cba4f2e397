/* map.h
 * Maps of records that begin with their key. A map is a GHashTable, and always compares whole keys.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_MAP_H
#define IFIT_BASE_MAP_H

#include "plugin/base/hash.h"
#include "plugin/base/owner.h"

typedef struct {
    GHashFunc hash;
    GEqualFunc equal;
    size_t size;
} map_key_type_t;

/* Defines NAME as the map_key_type_t of TYPE. The type must have no padding, which clang-tidy checks here. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type */
#define DEFINE_MAP_KEY(name, type)                                                                                     \
    static unsigned name##_hash(const void *key)                                                                       \
    {                                                                                                                  \
        return (unsigned)hash_of(key, sizeof(type));                                                                   \
    }                                                                                                                  \
    static gboolean name##_equal(const void *a, const void *b)                                                         \
    {                                                                                                                  \
        const type *first = a;                                                                                         \
        const type *second = b;                                                                                        \
        return memcmp(first, second, sizeof(type)) == 0;                                                               \
    }                                                                                                                  \
    static const map_key_type_t name = { name##_hash, name##_equal, sizeof(type) }
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct {
    GHashTable *records; /* a set */
    wmem_allocator_t *scope;
    size_t key_size;
} map_t;

/* The map and its records last until SCOPE is emptied. */
map_t *map_new(wmem_allocator_t *scope, const map_key_type_t *key_type);

/* Defines NAME(), which returns a map that belongs to OWNER. */
#define DEFINE_MAP_STATE(name, owner, key_type)                                                                        \
    static void name##_init(map_t **map, wmem_allocator_t *scope)                                                      \
    {                                                                                                                  \
        *map = map_new(scope, &(key_type));                                                                            \
    }                                                                                                                  \
    DEFINE_STATE(name##_slot, map_t *, owner, name##_init)                                                             \
    static map_t *name(void)                                                                                           \
    {                                                                                                                  \
        return *name##_slot();                                                                                         \
    }

/* NULL if there is none. */
void *map_find(const map_t *map, const void *key);

/* A new record of SIZE octets, zeroed apart from its key. It takes the place of one with that key. */
void *map_add(map_t *map, const void *key, size_t size);

/* The record for KEY, added if need be. */
void *map_get(map_t *map, const void *key, size_t size);

/* For a record that the caller made, or whose key changes. Neither frees anything. */
void map_put(map_t *map, void *record);
void map_remove(map_t *map, const void *key);

unsigned map_count(const map_t *map);

#endif
