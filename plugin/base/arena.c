/* arena.c
 * Memory for the small records that last as long as the capture file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/arena.h"

#define CHUNK_SIZE     65536
#define LARGEST_RECORD (CHUNK_SIZE / 16)
#define ALIGNMENT      sizeof(uint64_t)

static char *next;
static size_t room;

static void
forget_chunk(void)
{
    room = 0;
}

void
arena_register(void)
{
    register_cleanup_routine(forget_chunk);
}

void *
arena_alloc(size_t size)
{
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size > LARGEST_RECORD)
        return wmem_alloc0(wmem_file_scope(), size);
    if (size >= room) {
        next = wmem_alloc0(wmem_file_scope(), CHUNK_SIZE);
        room = CHUNK_SIZE;
    }
    next += size;
    room -= size;
    return next - size;
}

void *
arena_copy(const void *bytes, size_t size)
{
    return memcpy(arena_alloc(size), bytes, size);
}
