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

static void
take_room(size_t size)
{
    if (size >= room) {
        next = wmem_alloc0(wmem_file_scope(), CHUNK_SIZE);
        room = CHUNK_SIZE;
    }
    room -= size;
}

void *
arena_alloc(size_t size)
{
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size > LARGEST_RECORD)
        return wmem_alloc0(wmem_file_scope(), size);
    take_room(size);
    next += size;
    return next - size;
}

void *
arena_copy(const void *bytes, size_t size)
{
    return memcpy(arena_alloc(size), bytes, size);
}

/* Text needs no alignment, so it fills a chunk from the other end. */
const char *
arena_strdup(const char *text)
{
    size_t size = strlen(text) + 1;

    if (size > LARGEST_RECORD)
        return wmem_strdup(wmem_file_scope(), text);
    take_room(size);
    return memcpy(next + room, text, size);
}
