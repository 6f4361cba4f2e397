/* owner.h
 * The two owners of all that the plugin remembers.
 *
 * The network is what the packets have shown of it: sessions, paths, labels, flows and their packets. The results are
 * what was concluded of one file's frames, such as journals and evidence. Results may point into the network, but the
 * network never points into the results, so that it can outlive a file. Both are emptied when the capture is closed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_OWNER_H
#define IFIT_BASE_OWNER_H

#include "plugin/compat.h"

typedef enum {
    OWNER_NETWORK,
    OWNER_RESULTS,
    OWNER_COUNT
} owner_t;

void owners_register(void);

/* Memory that lasts until the owner is emptied. It may be freed sooner. */
wmem_allocator_t *owner_scope(owner_t owner);

static inline wmem_allocator_t *
network_scope(void)
{
    return owner_scope(OWNER_NETWORK);
}

static inline wmem_allocator_t *
results_scope(void)
{
    return owner_scope(OWNER_RESULTS);
}

/* Tells the files of one process apart: it rises whenever the results are emptied. */
uint32_t results_file_number(void);

/* Puts SIZE zeroed octets into *SLOT, which becomes NULL again when the owner is emptied. */
void owner_fill_slot(owner_t owner, void **slot, size_t size);

/* Defines NAME(), which returns a module's part of an owner's state. When that is first needed, it is zeroed and
 * given to INIT(state, scope). A module keeps nothing about a capture anywhere else, and so needs no clean-up. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type */
#define DEFINE_STATE(name, type, owner, init)                                                                          \
    static type *name(void)                                                                                            \
    {                                                                                                                  \
        static void *slot;                                                                                             \
        void (*const initialize)(type *, wmem_allocator_t *) = (init);                                                 \
        if (G_UNLIKELY(!slot)) {                                                                                       \
            owner_fill_slot(owner, &slot, sizeof(type));                                                               \
            if (initialize)                                                                                            \
                initialize(slot, owner_scope(owner));                                                                  \
        }                                                                                                              \
        return slot;                                                                                                   \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

/* An allocator that can be emptied by itself, and is destroyed when SCOPE is emptied. */
wmem_allocator_t *scoped_allocator_new(wmem_allocator_t *scope);

/* GLib's containers, freed when SCOPE is emptied. New elements of the array are zeroed. */
GArray *scoped_array_new(wmem_allocator_t *scope, size_t element_size);
GPtrArray *scoped_ptr_array_new(wmem_allocator_t *scope);
GHashTable *scoped_hash_table_new(wmem_allocator_t *scope, GHashFunc hash, GEqualFunc equal);

#endif
