/* header.h
 * Finds the header of a label file, and which of its columns are the table's.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_LABELS_HEADER_H
#define IFIT_LABELS_HEADER_H

#include "plugin/labels/cells.h"
#include "plugin/labels/csv.h"

#define MAX_LINES_ABOVE_HEADER 100
#define NO_POSITION            UINT_MAX

typedef struct {
    csv_reader_t reader; /* just after the header */
    unsigned positions[COLUMN_COUNT];
    bool has_other_title[COLUMN_COUNT]; /* such as "Egress SID" for last_sid */
    unsigned score;                     /* 0 if there is no header */
    unsigned width;
    const char *repeated; /* a column that is there twice */
} label_header_t;

label_header_t label_header_find(const char *text, size_t length);
bool label_header_names(const char *cell, label_column_t column);

/* The titles of the columns that are not the table's, quoted; or NULL. */
const char *label_header_unused(wmem_allocator_t *scope, const label_header_t *header);

#endif
