/* arena.h
 * Memory for the small records that last as long as the capture file.
 * wmem's header and alignment would add a third to what a policy costs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_ARENA_H
#define IFIT_BASE_ARENA_H

#include "plugin/compat.h"

/* Zeroed, and aligned for a pointer or a 64-bit number. It cannot be freed. */
void *arena_alloc(size_t size);
void *arena_copy(const void *bytes, size_t size);
const char *arena_strdup(const char *text);

#define ARENA_NEW(type) ((type *)arena_alloc(sizeof(type)))

void arena_register(void);

#endif
