/* map.c
 * Maps of records that begin with their key.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/map.h"

#include "plugin/base/owner.h"

map_t *
map_new(wmem_allocator_t *scope, const map_key_type_t *key_type)
{
    map_t *map = wmem_new(scope, map_t);

    *map = (map_t){ scoped_hash_table_new(scope, key_type->hash, key_type->equal), scope, key_type->size };
    return map;
}

void *
map_find(const map_t *map, const void *key)
{
    return g_hash_table_lookup(map->records, key);
}

void *
map_add(map_t *map, const void *key, size_t size)
{
    void *record = memcpy(wmem_alloc0(map->scope, size), key, map->key_size);

    map_put(map, record);
    return record;
}

void *
map_get(map_t *map, const void *key, size_t size)
{
    void *record = map_find(map, key);

    return record ? record : map_add(map, key, size);
}

void
map_put(map_t *map, void *record)
{
    g_hash_table_add(map->records, record);
}

void
map_remove(map_t *map, const void *key)
{
    g_hash_table_remove(map->records, key);
}

unsigned
map_count(const map_t *map)
{
    return g_hash_table_size(map->records);
}
