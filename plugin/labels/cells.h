/* cells.h
 * Checks and converts the six columns of a label table row. The UAT and label files share these rules.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_CELLS_H
#define IFIT_LABELS_CELLS_H

#include "plugin/labels/row.h"

#define DIGITS "0123456789"

typedef enum {
    COLUMN_LABEL,
    COLUMN_NAME,
    COLUMN_LAST_SID,
    COLUMN_REVERSE,
    COLUMN_GROUP,
    COLUMN_ROLE,
    COLUMN_COUNT
} label_column_t;

extern const char *const column_names[COLUMN_COUNT];
extern const value_string role_names[];

typedef struct {
    range_t *labels;
    range_t *last_sids; /* or NULL */
    label_row_t row;
} row_spec_t;

/* CELLS may be NULL or empty. Returns NULL, or what is wrong, with the column and value. All is put in SCOPE. */
const char *cells_parse(wmem_allocator_t *scope, const char *const cells[COLUMN_COUNT], row_spec_t *spec);

/* What is wrong with this one cell, in the same form; or NULL. */
const char *cell_check(wmem_allocator_t *scope, label_column_t column, const char *text);

bool column_holds_labels(label_column_t column);

/* "24,500" is two labels to Wireshark, and one to a spreadsheet that groups digits. */
bool cell_may_group_digits(const char *text);

/* Printable. If the text is not UTF-8, the bytes above 127 are spelled out, so that two names stay two. */
const char *cell_text(wmem_allocator_t *scope, const char *text);

/* 'label "abc": CAUSE' */
const char *cell_problem(wmem_allocator_t *scope, label_column_t column, const char *value, const char *cause);

#endif
