/* file.c
 * Reads a label file into the index. What would take a guess is reported, and costs only its own row.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/file.h"

#include <errno.h>
#include <glib/gstdio.h>

#include "plugin/base/text.h"
#include "plugin/labels/csv.h"

#define MAX_LINES_ABOVE_HEADER 100
#define MAX_PROBLEMS_SHOWN     20
#define NO_POSITION            UINT_MAX
#define DIGITS                 "0123456789"

typedef struct {
    csv_reader_t reader; /* just after the header */
    unsigned positions[COLUMN_COUNT];
    unsigned known, width;
    const char *repeated; /* a column that is there twice */
} csv_header_t;

typedef struct {
    const char *name;
    label_index_t *index;
    wmem_allocator_t *scope; /* emptied after each record */
    GPtrArray *cells;
    GString *problems;
    unsigned bad_rows;
} load_t;

/* "Last SID", "last-sid" and "LAST_SID" are one name. */
static bool
names_column(const char *cell, label_column_t column)
{
    const char *name = column_names[column];

    for (;; cell++, name++) {
        cell += strspn(cell, " \t\n_-");
        name += *name == '_';
        if (g_ascii_tolower(*cell) != *name)
            return false;
        if (!*name)
            return true;
    }
}

static csv_header_t
read_as_header(load_t *load, csv_reader_t reader)
{
    csv_header_t header = { 0 };

    if (csv_read(&reader, load->scope, load->cells))
        return header;
    header.reader = reader;
    header.width = load->cells->len;
    for (label_column_t column = 0; column < COLUMN_COUNT; column++) {
        header.positions[column] = NO_POSITION;
        for (unsigned i = 0; i < header.width; i++) {
            if (!names_column(load->cells->pdata[i], column))
                continue;
            if (header.positions[column] != NO_POSITION)
                header.repeated = column_names[column];
            header.positions[column] = i;
            header.known++;
        }
    }
    if (header.positions[COLUMN_LABEL] == NO_POSITION)
        header.known = 0;
    return header;
}

/* The header is the line, and the delimiter the one, that yields most of our columns. A title yields fewer. */
static csv_header_t
find_header(load_t *load, const char *text, size_t length)
{
    static const char delimiters[] = { CSV_NO_DELIMITER, ',', ';', '\t' };
    csv_reader_t line = { .next = text, .end = text + length, .line = 1 };
    csv_header_t best = { 0 };

    for (; line.next < line.end && line.line <= MAX_LINES_ABOVE_HEADER; csv_skip_line(&line)) {
        for (size_t i = 0; i < G_N_ELEMENTS(delimiters); i++) {
            line.delimiter = delimiters[i];

            csv_header_t header = read_as_header(load, line);

            if (header.known > best.known)
                best = header;
            wmem_free_all(load->scope);
        }
    }
    return best;
}

/* "24,500" is two labels to Wireshark, and one to a spreadsheet that groups digits. */
static bool
may_have_grouped_digits(const char *cell)
{
    for (const char *comma = cell; (comma = strchr(comma, ',')); comma++) {
        const char *start = comma;

        while (start > cell && g_ascii_isdigit(start[-1]))
            start--;
        if (start < comma && comma - start <= 3 && strspn(comma + 1, DIGITS) == 3)
            return true;
    }
    return false;
}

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

static const char *
add_row(load_t *load, const csv_header_t *header)
{
    const char *cells[COLUMN_COUNT] = { 0 };
    row_spec_t spec;

    for (label_column_t column = 0; column < COLUMN_COUNT; column++) {
        if (header->positions[column] >= load->cells->len)
            continue;

        char *cell = load->cells->pdata[header->positions[column]];

        cells[column] = cell;
        if (column != COLUMN_LABEL && column != COLUMN_LAST_SID && column != COLUMN_REVERSE)
            continue;
        if (may_have_grouped_digits(cell))
            return cell_problem(load->scope, column, cell,
                                "one number or a list? Leave the comma out, or put a space after it");
        drop_zero_fraction(cell);
        expand_exponent(cell);
    }
    if (cells[COLUMN_LABEL] && names_column(cells[COLUMN_LABEL], COLUMN_LABEL))
        return NULL; /* the header again, as in exports joined together */

    const char *problem = cells_parse(load->scope, cells, &spec);

    if (problem)
        return problem;
    problem = label_index_add(load->index, &spec);
    return problem ? cell_problem(load->scope, COLUMN_LABEL, cells[COLUMN_LABEL], problem) : NULL;
}

static const char *
read_row(load_t *load, csv_header_t *header)
{
    const char *cause = csv_read(&header->reader, load->scope, load->cells);
    unsigned filled = load->cells->len;

    while (filled > 0 && !*(const char *)load->cells->pdata[filled - 1])
        filled--;
    if (!cause && filled > header->width)
        cause = "more cells than the header has; quote a cell that holds the delimiter";
    if (!cause)
        return filled > 0 ? add_row(load, header) : NULL;

    const char *line = csv_record_text(&header->reader, load->scope);

    line = text_brief(load->scope, text_printable(load->scope, (const uint8_t *)line, strlen(line)));
    return wmem_strdup_printf(load->scope, "%s: %s", line, cause);
}

static void
read_rows(load_t *load, csv_header_t *header)
{
    while (header->reader.next < header->reader.end) {
        const char *problem = read_row(load, header);

        if (problem && ++load->bad_rows <= MAX_PROBLEMS_SHOWN)
            g_string_append_printf(load->problems, "%s:%u: %s; the row is skipped\n", load->name,
                                   header->reader.record_line, problem);
        wmem_free_all(load->scope);
    }
    if (load->bad_rows > MAX_PROBLEMS_SHOWN)
        g_string_append_printf(load->problems, "%s: %u more rows are skipped\n", load->name,
                               load->bad_rows - MAX_PROBLEMS_SHOWN);
}

static void
read_table(load_t *load, const char *text, size_t length)
{
    csv_header_t header = find_header(load, text, length);

    if (!header.known)
        g_string_append_printf(load->problems,
                               "%s: no header with a \"label\" column in the first %d lines, between commas, "
                               "semicolons or tabs; no row is read\n",
                               load->name, MAX_LINES_ABOVE_HEADER);
    else if (header.repeated)
        g_string_append_printf(load->problems, "%s:%u: the header has two \"%s\" columns; no row is read\n", load->name,
                               header.reader.record_line, header.repeated);
    else if (csv_count_lines(header.reader.next, (size_t)(header.reader.end - header.reader.next)) >
             LABEL_FILE_MAX_ROWS)
        g_string_append_printf(load->problems, "%s: more than the limit of %d rows; no row is read\n", load->name,
                               LABEL_FILE_MAX_ROWS);
    else
        read_rows(load, &header);
}

void
label_file_parse(label_index_t *index, const char *name, const char *bytes, size_t length, GString *problems)
{
    const char *problem;
    char *text = csv_decode(bytes, length, &length, &problem);

    if (!text) {
        g_string_append_printf(problems, "%s: %s\n", name, problem);
        return;
    }

    load_t load = { name, index, wmem_allocator_new(WMEM_ALLOCATOR_BLOCK_FAST), g_ptr_array_new(), problems, 0 };

    read_table(&load, text, length);
    g_ptr_array_unref(load.cells);
    wmem_destroy_allocator(load.scope);
    g_free(text);
}

void
label_file_load(label_index_t *index, const char *path, GString *problems)
{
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
        label_file_parse(index, path, bytes, length, problems);
    g_clear_error(&error);
    g_free(bytes);
}
