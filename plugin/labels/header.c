/* header.c
 * Finds the header of a label file, and which of its columns are the table's.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/header.h"

#include "plugin/base/text.h"

#define MAX_TITLES       4
#define MAX_UNUSED_SHOWN 12

/* Where a file has several titles of one column, the earliest here is taken. The first is the column's own. */
static const char *const titles[COLUMN_COUNT][MAX_TITLES] = {
    [COLUMN_LABEL] = { "label", "psid", "pathsegment", "mplslabel" },
    [COLUMN_NAME] = { "name", "pathname", "policyname", "policy" },
    [COLUMN_LAST_SID] = { "lastsid", "egresssid", "lastlabel" },
    [COLUMN_REVERSE] = { "reverse" },
    [COLUMN_GROUP] = { "group", "protectiongroup" },
    [COLUMN_ROLE] = { "role", "protectionrole" },
};

/* "Last SID", "last-sid" and "LAST_SID" are one title. */
static bool
is_title(const char *cell, const char *title)
{
    for (;; cell++, title++) {
        cell += strspn(cell, " \t\n_-");
        if (g_ascii_tolower(*cell) != *title)
            return false;
        if (!*title)
            return true;
    }
}

bool
label_header_names(const char *cell, label_column_t column)
{
    for (unsigned rank = 0; rank < MAX_TITLES && titles[column][rank]; rank++) {
        if (is_title(cell, titles[column][rank]))
            return true;
    }
    return false;
}

static unsigned
count_title(const GPtrArray *cells, const char *title, unsigned *position)
{
    unsigned count = 0;

    for (unsigned i = 0; i < cells->len; i++) {
        if (is_title(cells->pdata[i], title)) {
            *position = i;
            count++;
        }
    }
    return count;
}

static void
place_column(label_header_t *header, const GPtrArray *cells, label_column_t column)
{
    header->positions[column] = NO_POSITION;
    for (unsigned rank = 0; rank < MAX_TITLES && titles[column][rank]; rank++) {
        unsigned position = NO_POSITION;
        unsigned count = count_title(cells, titles[column][rank], &position);

        if (count == 0 || (count > 1 && rank > 0 && column != COLUMN_LABEL))
            continue;
        if (count > 1)
            header->repeated = column_names[column];
        header->positions[column] = position;
        header->has_other_title[column] = rank > 0;
        return;
    }
}

/* Our own titles outweigh all others, so that a file of format 1 keeps its header whatever stands above it. */
static unsigned
score_of(const label_header_t *header)
{
    unsigned own_weight = header->has_other_title[COLUMN_LABEL] ? 1 : COLUMN_COUNT + 1;
    unsigned score = 0;

    for (label_column_t column = 0; column < COLUMN_COUNT; column++) {
        if (header->positions[column] != NO_POSITION)
            score += header->has_other_title[column] ? 1 : own_weight;
    }
    return header->positions[COLUMN_LABEL] == NO_POSITION ? 0 : score;
}

static label_header_t
read_as_header(csv_reader_t reader, wmem_allocator_t *scope, GPtrArray *cells)
{
    label_header_t header = { 0 };

    if (csv_read(&reader, scope, cells))
        return header;
    header.reader = reader;
    header.width = cells->len;
    for (label_column_t column = 0; column < COLUMN_COUNT; column++)
        place_column(&header, cells, column);
    header.score = score_of(&header);
    return header;
}

/* The header is the line, and the delimiter the one, that yields most of our columns. A heading yields fewer. */
label_header_t
label_header_find(const char *text, size_t length)
{
    static const char delimiters[] = { CSV_NO_DELIMITER, ',', ';', '\t' };
    csv_reader_t line = { .next = text, .end = text + length, .line = 1 };
    wmem_allocator_t *scope = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK_FAST);
    GPtrArray *cells = g_ptr_array_new();
    label_header_t best = { 0 };

    for (; line.next < line.end && line.line <= MAX_LINES_ABOVE_HEADER; csv_skip_line(&line)) {
        for (size_t i = 0; i < G_N_ELEMENTS(delimiters); i++) {
            line.delimiter = delimiters[i];

            label_header_t header = read_as_header(line, scope, cells);

            if (header.score > best.score)
                best = header;
            wmem_free_all(scope);
        }
    }
    g_ptr_array_unref(cells);
    wmem_destroy_allocator(scope);
    return best;
}

static bool
is_used(const label_header_t *header, unsigned position)
{
    for (label_column_t column = 0; column < COLUMN_COUNT; column++) {
        if (header->positions[column] == position)
            return true;
    }
    return false;
}

const char *
label_header_unused(wmem_allocator_t *scope, const label_header_t *header)
{
    csv_reader_t reader = header->reader;
    GPtrArray *cells = g_ptr_array_new();
    wmem_strbuf_t *list = wmem_strbuf_new(scope, "");
    unsigned unused = 0;

    reader.next = reader.record;
    csv_read(&reader, scope, cells);
    for (unsigned i = 0; i < cells->len; i++) {
        const char *title = cells->pdata[i];

        if (*title && !is_used(header, i) && ++unused <= MAX_UNUSED_SHOWN)
            text_join(list, ", ", wmem_strdup_printf(scope, "\"%s\"", text_brief(scope, cell_text(scope, title))));
    }
    if (unused > MAX_UNUSED_SHOWN)
        wmem_strbuf_append_printf(list, " and %u more", unused - MAX_UNUSED_SHOWN);
    g_ptr_array_unref(cells);
    return unused ? wmem_strbuf_get_str(list) : NULL;
}
