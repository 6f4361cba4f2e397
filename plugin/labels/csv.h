/* csv.h
 * Reads delimited text as spreadsheets and controllers write it (RFC 4180, and looser).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_CSV_H
#define IFIT_LABELS_CSV_H

#include "plugin/compat.h"

#define CSV_NO_DELIMITER '\n'
#define CSV_MAX_CELLS    16384 /* as many columns as a spreadsheet has */

typedef struct {
    const char *next, *end;
    char delimiter;
    unsigned line;        /* of the next record, from 1 */
    unsigned record_line; /* where the last record began */
    const char *record;
} csv_reader_t;

/* UTF-8 without a byte order mark, to be freed with g_free(); NULL if BYTES is no text. ENCODING, unless empty, is that
 * of text which is not plainly Unicode. If it does not fit, ERROR is set. Invalid UTF-8 is passed on. */
char *csv_decode(const char *bytes, size_t length, const char *encoding, size_t *text_length, GError **error);

size_t csv_count_lines(const char *text, size_t length);

/* Replaces CELLS with those of the next record, trimmed and allocated in SCOPE. Returns NULL, or the cause if the
 * record is broken; then reading goes on at the line after its first. */
const char *csv_read(csv_reader_t *reader, wmem_allocator_t *scope, GPtrArray *cells);

void csv_skip_line(csv_reader_t *reader);

/* The first line of the last record. */
const char *csv_record_text(const csv_reader_t *reader, wmem_allocator_t *scope);

#endif
