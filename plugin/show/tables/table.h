/* table.h
 * What the tables share. A table takes tap events into a state of its own, and writes its rows from that when drawn.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TABLES_TABLE_H
#define IFIT_SHOW_TABLES_TABLE_H

#include "plugin/compat.h"
#include "plugin/base/map.h"
#include "plugin/show/tables/taps.h"

typedef enum {
    CELL_TEXT,
    CELL_NUMBER, /* always a whole number, so that a dialog can sort by it */
    CELL_FIGURE, /* a number, or a dash */
    CELL_NUMBER_OR_TEXT
} cell_kind_t;

typedef struct {
    const char *name;
    const char *key; /* in ifit-check's JSON */
    cell_kind_t kind;
} table_column_t;

typedef struct table table_t;

typedef struct {
    const char *name; /* as typed after -z */
    const char *title;
    const char *tap;
    const table_column_t *columns;
    unsigned column_count;
    void (*take_event)(table_t *table, packet_info *pinfo, const tap_event_t *event);
    void (*write_rows)(table_t *table);
} table_kind_t;

/* One -z option, or one dialog. */
struct table {
    const table_kind_t *kind;
    wmem_allocator_t *scope;   /* emptied whenever counting starts again or the capture file is closed */
    GHashTable *by_key;        /* the table's own rows, which may point into the capture file's state */
    map_t *keyed;              /* the same for table_keyed_row(); or NULL */
    GPtrArray *rows;           /* the same, in order */
    void *state;               /* whatever else it keeps, in its scope */
    GPtrArray *cells;          /* the text or NULL, row after row; it outlasts the capture file */
    unsigned frozen_cells;     /* those from before the capture file was last closed */
    bool changed;              /* since the cells were written */
    GHashTable *annotations;   /* text by the row's number; NULL unless the table is ifit-check's */
    wmem_allocator_t *scratch; /* emptied after each row */
    wmem_allocator_t *working; /* for what several rows are written from; the table empties it */
};

/* For when the capture file is closed. With -M or a ring buffer tshark goes on, and further rows follow these. */
void table_freeze_all(void);

table_t *table_new(const table_kind_t *kind);
void table_free(void *data);
void table_reset(void *data);
tap_packet_status table_take_event(void *data, packet_info *pinfo, epan_dissect_t *edt, const void *events,
                                   tap_flags_t flags);

/* Brings the cells up to date. */
void table_draw(table_t *table);

/* The row for KEY. A new one has SIZE zeroed octets. */
void *table_row(table_t *table, const void *key, size_t size);

/* The same for rows that begin with a key of TYPE. */
void *table_keyed_row(table_t *table, const map_key_type_t *type, const void *key, size_t size);

/* How many rows have all their cells. */
unsigned table_rows_written(const table_t *table);

/* Gives the row that is being written a value that only ifit-check gets. */
void table_add_annotation(table_t *table, const char *key, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* The same for the id that ties a row to those of other tables. */
void table_add_id(table_t *table, uint64_t id);

/* A cell as Wireshark may print or save it: with no quote or bar, and not like a formula. The caller frees it. */
char *table_cell_text(const table_t *table, unsigned idx);

/* Each appends a cell. TEXT may be NULL or empty, for a dash. */
void table_add_text(table_t *table, const char *text);
void table_add_named(table_t *table, const char *text); /* words of ours around a name in quotes */
void table_add_number(table_t *table, uint64_t number);

/* People see FIGURE rounded to DECIMALS, and ifit-check also gets it in full. Without decimals it must be whole. */
void table_add_figure(table_t *table, bool known, int decimals, double figure);

#endif
