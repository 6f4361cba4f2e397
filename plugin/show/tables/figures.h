/* figures.h
 * The columns of loss and delay, which several tables have.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TABLES_FIGURES_H
#define IFIT_SHOW_TABLES_FIGURES_H

#include "plugin/show/tables/table.h"
#include "plugin/traffic/meter.h"

#define READING_COLUMNS                                                                                                \
    { "Lost", CELL_FIGURE }, { "Min delay (ms)", CELL_FIGURE }, { "Mean delay (ms)", CELL_FIGURE },                    \
    {                                                                                                                  \
        "Max delay (ms)", CELL_FIGURE                                                                                  \
    }

static inline void
table_add_reading(table_t *table, const reading_t *reading)
{
    table_add_figure(table, reading->has_loss, 0, (double)reading->lost);
    table_add_figure(table, reading->has_delay, 3, (double)reading->min_delay / NS_PER_MS);
    table_add_figure(table, reading->has_delay, 3, (double)reading->mean_delay / NS_PER_MS);
    table_add_figure(table, reading->has_delay, 3, (double)reading->max_delay / NS_PER_MS);
}

static inline matcher_t *
table_matcher(table_t *table)
{
    if (!g_hash_table_contains(table->by_key, table))
        g_hash_table_insert(table->by_key, table, matcher_new(table->scope));
    return g_hash_table_lookup(table->by_key, table);
}

#endif
