/* table.h
 * What the three tables share. Each is both a -z option and a dialog in the Statistics menu.
 * Wireshark asks for no final draw, so the cells are kept up to date packet by packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_STATS_TABLE_H
#define IFIT_STATS_TABLE_H

#include "plugin/measure/meter.h"

typedef struct table {
    stat_tap_table_ui ui;    /* first, so that each can stand for the other */
    wmem_allocator_t *scope; /* emptied whenever counting starts again or the capture file is closed */
    void *state;             /* in that scope; NULL until the table's first event */
    stat_tap_table *rows;
    GPtrArray *spare_rows;
    struct table *next;
} table_t;

#define TEXT_COLUMN(name, width)                                                                                       \
    {                                                                                                                  \
        TABLE_ITEM_STRING, TAP_ALIGN_LEFT, name, " %-" #width "s"                                                      \
    }
#define FIGURE_COLUMN(name, width)                                                                                     \
    {                                                                                                                  \
        TABLE_ITEM_STRING, TAP_ALIGN_RIGHT, name, " %" #width "s"                                                      \
    }
#define NUMBER_COLUMN(name, width)                                                                                     \
    {                                                                                                                  \
        TABLE_ITEM_UINT, TAP_ALIGN_RIGHT, name, " %" #width "u"                                                        \
    }

/* The columns that table_set_reading() fills. */
#define READING_COLUMNS                                                                                                \
    FIGURE_COLUMN("Lost", 6), FIGURE_COLUMN("Min delay (ms)", 9), FIGURE_COLUMN("Mean delay (ms)", 9),                 \
        FIGURE_COLUMN("Max delay (ms)", 9)

/* Fills in the rest of TABLE, whose ui has its title, names, packet function and columns. */
void table_register(table_t *table);

/* Appends a row of zeros and dashes, and returns its index. */
unsigned table_add_row(table_t *table);

/* TEXT may be NULL or empty, for a dash. */
void table_set_text(table_t *table, unsigned row, unsigned column, const char *text);
void table_set_number(table_t *table, unsigned row, unsigned column, uint64_t number);
void table_set_figure(table_t *table, unsigned row, unsigned column, const char *format, ...) G_GNUC_PRINTF(4, 5);
void table_set_reading(table_t *table, unsigned row, unsigned first_column, const reading_t *reading);

#endif
