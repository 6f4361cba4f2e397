/* digest_map.h
 * Maps of records that begin with a 64-bit digest of their key, and last as long as the capture file.
 *
 * A new policy is looked up in three maps, and with many policies each step of a search misses the processor's cache.
 * wmem_map_t follows a chain, and GHashTable jumps about in two arrays. Here a search reads neighbouring slots.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_DIGEST_MAP_H
#define IFIT_BASE_DIGEST_MAP_H

#include "plugin/compat.h"

typedef struct digest_map digest_map_t;

/* A map that is emptied whenever the capture file is closed. Call it while registering. */
digest_map_t *digest_map_new(void);

/* NULL if there is none. */
void *digest_map_find(const digest_map_t *map, uint64_t digest);

/* Begins to load the memory that a search for DIGEST will read, and does not wait for it. */
void digest_map_prefetch(const digest_map_t *map, uint64_t digest);

/* The record for DIGEST. A new one has SIZE zeroed octets, apart from the digest. */
void *digest_map_get(digest_map_t *map, uint64_t digest, size_t size);

/* RECORD takes the place of one with the same digest. */
void digest_map_put(digest_map_t *map, void *record);
void digest_map_remove(digest_map_t *map, uint64_t digest);

size_t digest_map_count(const digest_map_t *map);

/* Gives every record once, in no useful order, and then NULL. *POSITION begins at 0. */
void *digest_map_next(const digest_map_t *map, size_t *position);

#endif
