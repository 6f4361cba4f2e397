/* file.c
 * Reads a label file into the index. A row that cannot be read is reported, and the other rows are kept.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/file.h"

#include <errno.h>
#include <glib/gstdio.h>

#include "plugin/base/text.h"
#include "plugin/labels/header.h"

#define MAX_ROW_MESSAGES 20

typedef struct {
    const char *name;
    label_index_t *label_index;
    label_header_t header;
    wmem_allocator_t *scope; /* emptied after each record */
    GPtrArray *cells;
    GString *problems, *notices;
    unsigned bad_rows, doubts;
    bool has_other_encoding;
} load_t;

/* A column with gaps is often exported as floating point. "15.000" is left to be refused: it may mean 15000. */
static void
drop_zero_fraction(char *cell)
{
    char *point = cell + strspn(cell, DIGITS);

    if (point > cell && (strcmp(point, ".0") == 0 || strcmp(point, ".00") == 0))
        *point = '\0';
}

/* "1.5001E+04" is 15001. "1.5E+04" is left to be refused: the export may have rounded it. */
static void
expand_exponent(char *cell)
{
    if (!g_ascii_isdigit(cell[0]) || cell[1] != '.')
        return;

    char *fraction = cell + 2;
    size_t length = strspn(fraction, DIGITS);
    guint64 exponent;

    if (g_ascii_strncasecmp(fraction + length, "E+", 2) != 0 ||
        !g_ascii_string_to_unsigned(fraction + length + 2, DECIMAL, 0, length, &exponent, NULL) ||
        strspn(fraction + exponent, "0") != length - exponent)
        return;
    memmove(cell + 1, fraction, (size_t)exponent);
    cell[exponent + 1] = '\0';
}

static void
note_doubt(load_t *load, const char *doubt, const char *outcome)
{
    if (++load->doubts <= MAX_ROW_MESSAGES)
        g_string_append_printf(load->notices, "%s:%u: %s; %s\n", load->name, load->header.reader.record_line, doubt,
                               outcome);
}

/* Without quotes, the comma of "24,500" ends the cell. That is a valid row too, so it is kept. */
static void
note_split_number(load_t *load, label_column_t column)
{
    unsigned position = load->header.positions[column];

    if (load->header.reader.delimiter != ',' || position >= load->cells->len - 1)
        return;

    const char *cell = load->cells->pdata[position];
    const char *next = load->cells->pdata[position + 1];

    if (cell[strspn(cell, DIGITS)] || next[strspn(next, DIGITS)])
        return;

    const char *both = wmem_strconcat(load->scope, cell, ",", next, NULL);

    if (cell_may_group_digits(both) && strstr(csv_record_text(&load->header.reader, load->scope), both))
        note_doubt(load, cell_problem(load->scope, column, both, "this is read as two cells"),
                   wmem_strdup_printf(load->scope,
                                      "if you mean one number, write %s%s, and if not, put \"%s\" in quotes", cell,
                                      next, cell));
}

static void
note_other_encoding(load_t *load, const char *text)
{
    if (!text || load->has_other_encoding || g_utf8_validate(text, -1, NULL))
        return;
    load->has_other_encoding = true;
    g_string_append_printf(load->notices,
                           "%s:%u: names are not in UTF-8, and are shown as byte values; set the preference "
                           "psid.table_encoding to the file's encoding, such as GBK or WINDOWS-1252\n",
                           load->name, load->header.reader.record_line);
}

/* Puts the cell into its plain form. Returns NULL, or what is wrong. */
static const char *
tidy_labels(load_t *load, label_column_t column, char *cell)
{
    if (cell_may_group_digits(cell))
        return cell_problem(load->scope, column, cell,
                            "this may be one number or a list; leave the comma out, or put a space after it");
    drop_zero_fraction(cell);
    expand_exponent(cell);
    return NULL;
}

static const char *
take_cell(load_t *load, label_column_t column, const char **taken)
{
    unsigned position = load->header.positions[column];

    if (position >= load->cells->len)
        return NULL;

    char *cell = load->cells->pdata[position];
    const char *problem = column_holds_labels(column) ? tidy_labels(load, column, cell) : NULL;

    *taken = cell;
    if (column == COLUMN_LABEL || !load->header.has_other_title[column])
        return problem;

    /* Format 1 ignores a column of this title, so what it holds must not cost the row. */
    problem = problem ? problem : cell_check(load->scope, column, cell);
    if (problem) {
        note_doubt(load, problem, "the row is kept without this cell");
        *taken = NULL;
    }
    return NULL;
}

static bool
repeats_header(const load_t *load)
{
    unsigned position = load->header.positions[COLUMN_LABEL];

    return position < load->cells->len && label_header_names(load->cells->pdata[position], COLUMN_LABEL);
}

static const char *
add_row(load_t *load)
{
    const char *cells[COLUMN_COUNT] = { 0 };
    const char *problem = NULL;
    row_spec_t spec;

    for (label_column_t column = 0; !problem && column < COLUMN_COUNT; column++)
        problem = take_cell(load, column, &cells[column]);
    problem = problem ? problem : cells_parse(load->scope, cells, &spec);
    if (problem)
        return problem;
    for (label_column_t column = 0; column < COLUMN_COUNT; column++) {
        if (column_holds_labels(column))
            note_split_number(load, column);
        else
            note_other_encoding(load, cells[column]);
    }
    problem = label_index_add(load->label_index, &spec);
    return problem ? cell_problem(load->scope, COLUMN_LABEL, cells[COLUMN_LABEL], problem) : NULL;
}

static const char *
read_row(load_t *load)
{
    const char *cause = csv_read(&load->header.reader, load->scope, load->cells);
    unsigned filled = load->cells->len;

    while (filled > 0 && !*(const char *)load->cells->pdata[filled - 1])
        filled--;
    if (!cause && filled > load->header.width)
        cause = "the row has more cells than the header; put quotes around a cell that holds the separator";
    if (!cause)
        return filled > 0 && !repeats_header(load) ? add_row(load) : NULL;

    const char *line = cell_text(load->scope, csv_record_text(&load->header.reader, load->scope));

    return wmem_strdup_printf(load->scope, "%s: %s", text_brief(load->scope, line), cause);
}

static void
read_rows(load_t *load)
{
    const csv_reader_t *reader = &load->header.reader;
    const char *unused = label_header_unused(load->scope, &load->header);

    if (unused)
        g_string_append_printf(load->notices, "%s:%u: these columns are not used: %s\n", load->name,
                               reader->record_line, unused);
    while (reader->next < reader->end) {
        const char *problem = read_row(load);

        if (problem && ++load->bad_rows <= MAX_ROW_MESSAGES)
            g_string_append_printf(load->problems, "%s:%u: %s; the row is skipped\n", load->name, reader->record_line,
                                   problem);
        wmem_free_all(load->scope);
    }
    if (load->bad_rows > MAX_ROW_MESSAGES)
        g_string_append_printf(load->problems, "%s: %u more rows are skipped\n", load->name,
                               load->bad_rows - MAX_ROW_MESSAGES);
    if (load->doubts > MAX_ROW_MESSAGES)
        g_string_append_printf(load->notices, "%s: %u more cells are in doubt\n", load->name,
                               load->doubts - MAX_ROW_MESSAGES);
}

static void
read_table(load_t *load)
{
    const label_header_t *header = &load->header;

    if (!header->score)
        g_string_append_printf(load->problems,
                               "%s: the first %d lines have no header with a Label, PSID, Path Segment or MPLS Label "
                               "column, between commas, "
                               "semicolons or tabs; no row is read\n",
                               load->name, MAX_LINES_ABOVE_HEADER);
    else if (header->repeated)
        g_string_append_printf(load->problems, "%s:%u: the header has two \"%s\" columns; no row is read\n", load->name,
                               header->reader.record_line, header->repeated);
    else if (csv_count_lines(header->reader.next, (size_t)(header->reader.end - header->reader.next)) >
             LABEL_FILE_MAX_ROWS)
        g_string_append_printf(load->problems, "%s: more than the limit of %d rows; no row is read\n", load->name,
                               LABEL_FILE_MAX_ROWS);
    else
        read_rows(load);
}

static char *
decode(const label_file_t *file, const char *bytes, size_t *length, GString *problems)
{
    GError *error = NULL;
    char *text = csv_decode(bytes, *length, file->encoding, length, &error);

    if (!text)
        g_string_append_printf(problems, "%s: it is not text; export it as CSV\n", file->path);
    else if (error)
        g_string_append_printf(problems, "%s: psid.table_encoding is \"%s\", but %s; the file is read as UTF-8\n",
                               file->path, file->encoding,
                               g_error_matches(error, G_CONVERT_ERROR, G_CONVERT_ERROR_ILLEGAL_SEQUENCE) ||
                                       g_error_matches(error, G_CONVERT_ERROR, G_CONVERT_ERROR_PARTIAL_INPUT)
                                   ? "the file is not in that encoding"
                                   : "this system knows no encoding of that name");
    g_clear_error(&error);
    return text;
}

void
label_file_parse(label_index_t *label_index, const label_file_t *file, const char *bytes, size_t length,
                 label_messages_t *messages)
{
    char *text = decode(file, bytes, &length, messages->problems);

    if (!text)
        return;

    load_t load = { .name = file->path,
                    .label_index = label_index,
                    .header = label_header_find(text, length),
                    .scope = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK_FAST),
                    .cells = g_ptr_array_new(),
                    .problems = messages->problems,
                    .notices = messages->notices };

    read_table(&load);
    g_ptr_array_unref(load.cells);
    wmem_destroy_allocator(load.scope);
    g_free(text);
}

void
label_file_load(label_index_t *label_index, const label_file_t *file, label_messages_t *messages)
{
    const char *path = file->path;
    GString *problems = messages->problems;
    GStatBuf status;
    GError *error = NULL;
    char *bytes = NULL;
    gsize length;

    if (g_stat(path, &status) != 0)
        g_string_append_printf(problems, "%s: the label file cannot be opened: %s\n", path, g_strerror(errno));
    else if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        g_string_append_printf(problems, "%s: the label file is not a regular file\n", path);
    else if (status.st_size > LABEL_FILE_MAX_MIB * INT64_C(1024) * 1024)
        g_string_append_printf(problems, "%s: larger than the limit of %d MiB; no row is read\n", path,
                               LABEL_FILE_MAX_MIB);
    else if (!g_file_get_contents(path, &bytes, &length, &error))
        g_string_append_printf(problems, "%s: the label file cannot be read: %s\n", path, error->message);
    else
        label_file_parse(label_index, file, bytes, length, messages);
    g_clear_error(&error);
    g_free(bytes);
}
