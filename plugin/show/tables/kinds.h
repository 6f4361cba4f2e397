/* kinds.h
 * The tables that there are.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TABLES_KINDS_H
#define IFIT_SHOW_TABLES_KINDS_H

#include "plugin/show/tables/table.h"

extern const table_kind_t paths_table;
extern const table_kind_t psid_table;
extern const table_kind_t flows_table;
extern const table_kind_t policies_table;
extern const table_kind_t hops_table;
extern const table_kind_t batches_table;
extern const table_kind_t ioam_table;

/* For ifit-check alone. */
extern const table_kind_t timeline_table;
extern const table_kind_t psid_times_table;
extern const table_kind_t ioam_times_table;

#endif
