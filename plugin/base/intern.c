/* intern.c
 * Numbers for strings of octets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/intern.h"

#include "plugin/base/hash.h"
#include "plugin/base/owner.h"

typedef struct {
    const void *bytes;
    size_t length;
} octets_t;

struct intern_table {
    wmem_allocator_t *scope;
    GHashTable *numbers; /* by octets_t */
    GPtrArray *values;   /* by number - 1 */
};

static unsigned
octets_hash(const void *key)
{
    const octets_t *octets = key;

    return (unsigned)hash_of(octets->bytes, octets->length);
}

static gboolean
octets_equal(const void *a, const void *b)
{
    const octets_t *first = a;
    const octets_t *second = b;

    return first->length == second->length &&
           (!first->length || memcmp(first->bytes, second->bytes, first->length) == 0);
}

intern_table_t *
intern_table_new(wmem_allocator_t *scope)
{
    intern_table_t *table = wmem_new(scope, intern_table_t);

    *table =
        (intern_table_t){ scope, scoped_hash_table_new(scope, octets_hash, octets_equal), scoped_ptr_array_new(scope) };
    return table;
}

uint32_t
intern_find(const intern_table_t *table, const void *bytes, size_t length)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(table->numbers, &(octets_t){ bytes, length }));
}

uint32_t
intern(intern_table_t *table, const void *bytes, size_t length)
{
    uint32_t number = intern_find(table, bytes, length);

    if (number != NOT_INTERNED)
        return number;

    void *value = wmem_memdup(table->scope, bytes, length);

    g_ptr_array_add(table->values, value);
    g_hash_table_insert(table->numbers, wmem_memdup(table->scope, &(octets_t){ value, length }, sizeof(octets_t)),
                        GUINT_TO_POINTER(table->values->len));
    return table->values->len;
}

const void *
interned_value(const intern_table_t *table, uint32_t number)
{
    return g_ptr_array_index(table->values, number - 1);
}
