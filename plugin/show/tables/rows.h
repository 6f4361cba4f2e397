/* rows.h
 * A table as lines for ifit-check.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TABLES_ROWS_H
#define IFIT_SHOW_TABLES_ROWS_H

#include "plugin/show/tables/table.h"

/* KINDS ends with NULL. */
void table_rows_register(const table_kind_t *const *kinds);

#endif
