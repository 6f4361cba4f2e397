/* figure_cells.h
 * The columns of loss and delay, which several tables have.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TABLES_FIGURE_CELLS_H
#define IFIT_SHOW_TABLES_FIGURE_CELLS_H

#include "plugin/show/tables/table.h"
#include "plugin/measure/metrics/figures.h"

#define MS_DECIMALS 3

/* clang-format off */
#define PACKETS_COLUMN    { "Packets", "packets", CELL_NUMBER }
#define LOST_COLUMN       { "Lost", "lost", CELL_FIGURE }
#define UNKNOWN_COLUMN    { "Unknown", "unknown", CELL_FIGURE }
#define MEAN_DELAY_COLUMN { "Mean delay (ms)", "mean_delay_ms", CELL_FIGURE }
#define NOTE_COLUMN       { "Note", "note", CELL_TEXT }
#define DELAY_COLUMNS     { "Min delay (ms)", "min_delay_ms", CELL_FIGURE }, MEAN_DELAY_COLUMN, \
                          { "Max delay (ms)", "max_delay_ms", CELL_FIGURE }
#define TOTAL_COLUMNS     LOST_COLUMN, DELAY_COLUMNS, UNKNOWN_COLUMN, \
                          { "Jitter (ms)", "jitter_ms", CELL_FIGURE }, NOTE_COLUMN
#define END_COLUMNS       { "From", "from", CELL_TEXT }, { "To", "to", CELL_TEXT }
/* clang-format on */

/* Lost, then Unknown. */
void table_add_loss(table_t *table, const figures_t *figures);
void table_add_mean_delay(table_t *table, const delays_t *delays);
void table_add_delays(table_t *table, const delays_t *delays);

/* What the gate needs besides the cells. */
void table_annotate_limits(table_t *table, const measurement_t *measurement, bool delay_is_partial);

/* The END_COLUMNS: the first and the last points. */
void table_add_ends(table_t *table, const measurement_t *measurement);

/* The TOTAL_COLUMNS. */
void table_add_total(table_t *table, const measurement_t *measurement);

#endif
