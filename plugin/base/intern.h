/* intern.h
 * Gives each different string of octets a number of its own, so that a value of any length can be part of a map's key.
 * Two numbers of one table are equal only if all the octets are.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_INTERN_H
#define IFIT_BASE_INTERN_H

#include "plugin/compat.h"

#define NOT_INTERNED 0

typedef struct intern_table intern_table_t;

/* The table lasts until SCOPE is emptied. */
intern_table_t *intern_table_new(wmem_allocator_t *scope);

/* The value's number, counted from 1. A new value is copied in. */
uint32_t intern(intern_table_t *table, const void *bytes, size_t length);

/* NOT_INTERNED if the table does not have the value. */
uint32_t intern_find(const intern_table_t *table, const void *bytes, size_t length);

/* The table's copy of the value that has NUMBER. */
const void *interned_value(const intern_table_t *table, uint32_t number);

#endif
