/* sheet.h
 * The plugin's tables, as ifit-check holds them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CHECK_SHEET_H
#define IFIT_CHECK_SHEET_H

#include <glib.h>
#include <stdbool.h>

typedef enum {
    SHEET_POLICIES,
    SHEET_PATHS,
    SHEET_FLOWS,
    SHEET_PSIDS,
    SHEET_HOPS,
    SHEET_BATCHES,
    SHEET_IOAM,
    SHEET_TIMELINE, /* from here on for the report alone */
    SHEET_PSID_TIMES,
    SHEET_IOAM_TIMES,
    SHEET_COUNT
} sheet_kind_t;

#define PUBLIC_SHEETS SHEET_TIMELINE

typedef struct {
    const char *table; /* the plugin's name for it */
    const char *key;   /* in JSON, and of its CSV file */
} sheet_name_t;

extern const sheet_name_t sheet_names[SHEET_COUNT];

typedef struct {
    char **header; /* a key, a title and a kind for each column; NULL until the plugin has printed it */
    unsigned columns;
    GPtrArray *rows;    /* of sheet_row_t */
    GHashTable *labels; /* how many rows have each label */
} sheet_t;

typedef struct {
    const sheet_t *sheet;
    char **cells; /* then the annotations */
} sheet_row_t;

void sheet_init(sheet_t *sheet);
void sheet_clear(sheet_t *sheet);

/* Both copy PARTS. */
void sheet_set_header(sheet_t *sheet, char **parts);
void sheet_add_row(sheet_t *sheet, char **parts);

const char *column_key(const sheet_t *sheet, unsigned column);
const char *column_title(const sheet_t *sheet, unsigned column);

/* The cell or annotation with KEY; NULL for a dash. */
const char *row_text(const sheet_row_t *row, const char *key);

/* The number as people see it; 0 for a dash. */
double row_number(const sheet_row_t *row, const char *key);

/* The same before it was rounded. Limits and JSON go by this. */
double row_figure(const sheet_row_t *row, const char *key);
bool cell_is_rounded(const sheet_row_t *row, const char *key);

bool column_is_numeric(const sheet_t *sheet, unsigned column);
bool cell_is_number(const sheet_row_t *row, unsigned column);

/* The rows by the annotation that ties them to a row of another sheet: a GPtrArray for each. */
GHashTable *sheet_by_id(const sheet_t *sheet);

/* "flow 4660 from 2001:db8::3", for a row of the flows, the PSIDs or IOAM. To be freed with g_free(). */
char *flow_title(const sheet_row_t *row);

/* "color 100 to 192.0.2.9 at 192.0.2.3", the same way. */
char *policy_title(const sheet_row_t *row);

#endif
