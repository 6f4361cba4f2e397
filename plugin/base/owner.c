/* owner.c
 * The two owners of all that the plugin remembers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/owner.h"

static struct {
    wmem_allocator_t *scope;
    GSList *slots; /* that point into it */
} owners[OWNER_COUNT];

static uint32_t file_number;

static void
empty_owner(owner_t owner)
{
    for (const GSList *slot = owners[owner].slots; slot; slot = slot->next)
        *(void **)slot->data = NULL;
    g_slist_free(g_steal_pointer(&owners[owner].slots));
    wmem_free_all(owners[owner].scope);
    wmem_gc(owners[owner].scope);
}

static void
close_capture(void)
{
    empty_owner(OWNER_RESULTS);
    empty_owner(OWNER_NETWORK);
    file_number++;
}

static void
destroy_owners(void)
{
    close_capture();
    for (owner_t owner = 0; owner < OWNER_COUNT; owner++)
        wmem_destroy_allocator(owners[owner].scope);
}

void
owners_register(void)
{
    for (owner_t owner = 0; owner < OWNER_COUNT; owner++)
        owners[owner].scope = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK);
    register_cleanup_routine(close_capture);
    register_shutdown_routine(destroy_owners);
}

wmem_allocator_t *
owner_scope(owner_t owner)
{
    return owners[owner].scope;
}

uint32_t
results_file_number(void)
{
    return file_number;
}

void
owner_fill_slot(owner_t owner, void **slot, size_t size)
{
    *slot = wmem_alloc0(owners[owner].scope, size);
    owners[owner].slots = g_slist_prepend(owners[owner].slots, slot);
}

static wmem_callback_result_t
free_array(wmem_allocator_t *scope _U_, wmem_cb_event_t event _U_, void *array)
{
    g_array_unref(array);
    return false;
}

static wmem_callback_result_t
free_ptr_array(wmem_allocator_t *scope _U_, wmem_cb_event_t event _U_, void *array)
{
    g_ptr_array_unref(array);
    return false;
}

static wmem_callback_result_t
free_hash_table(wmem_allocator_t *scope _U_, wmem_cb_event_t event _U_, void *table)
{
    g_hash_table_unref(table);
    return false;
}

static wmem_callback_result_t
destroy_allocator(wmem_allocator_t *scope _U_, wmem_cb_event_t event _U_, void *allocator)
{
    wmem_destroy_allocator(allocator);
    return false;
}

wmem_allocator_t *
scoped_allocator_new(wmem_allocator_t *scope)
{
    wmem_allocator_t *allocator = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK_FAST);

    wmem_register_callback(scope, destroy_allocator, allocator);
    return allocator;
}

GArray *
scoped_array_new(wmem_allocator_t *scope, size_t element_size)
{
    GArray *array = g_array_new(FALSE, TRUE, (unsigned)element_size);

    wmem_register_callback(scope, free_array, array);
    return array;
}

GPtrArray *
scoped_ptr_array_new(wmem_allocator_t *scope)
{
    GPtrArray *array = g_ptr_array_new();

    wmem_register_callback(scope, free_ptr_array, array);
    return array;
}

GHashTable *
scoped_hash_table_new(wmem_allocator_t *scope, GHashFunc hash, GEqualFunc equal)
{
    GHashTable *table = g_hash_table_new(hash, equal);

    wmem_register_callback(scope, free_hash_table, table);
    return table;
}
