/* csv.c
 * Reads delimited text as spreadsheets and controllers write it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/csv.h"

/* So that a stray quote cannot swallow the file. */
#define MAX_QUOTED_LENGTH 32768

#define NO_BREAK_SPACE "\xC2\xA0"
#define END_OF_FILE    '\x1A' /* left by old Windows tools */

static const struct {
    const char *encoding; /* NULL for UTF-8 */
    const char *mark;
    size_t length;
} byte_order_marks[] = {
    { NULL, "\xEF\xBB\xBF", 3 },   { "UTF-32LE", "\xFF\xFE\0\0", 4 }, { "UTF-32BE", "\0\0\xFE\xFF", 4 },
    { "UTF-16LE", "\xFF\xFE", 2 }, { "UTF-16BE", "\xFE\xFF", 2 },
};

/* Returns the length of the mark. Without one, the header's ASCII letters give UTF-16 away by their NULs. */
static size_t
find_encoding(const char *bytes, size_t length, const char **encoding)
{
    size_t nuls[2] = { 0, 0 };

    for (size_t i = 0; i < G_N_ELEMENTS(byte_order_marks); i++) {
        if (length >= byte_order_marks[i].length &&
            memcmp(bytes, byte_order_marks[i].mark, byte_order_marks[i].length) == 0) {
            *encoding = byte_order_marks[i].encoding;
            return byte_order_marks[i].length;
        }
    }
    for (size_t i = 0; i < MIN(length, BUFSIZ); i++)
        nuls[i % 2] += bytes[i] == '\0';
    *encoding = NULL;
    if (MAX(nuls[0], nuls[1]) > MIN(length, BUFSIZ) / 8)
        *encoding = nuls[1] > nuls[0] ? "UTF-16LE" : "UTF-16BE";
    return 0;
}

char *
csv_decode(const char *bytes, size_t length, const char *encoding, size_t *text_length, GError **error)
{
    const char *unicode;
    size_t mark = find_encoding(bytes, length, &unicode);
    gsize converted = 0;
    char *text = NULL;

    if (unicode)
        text = g_convert(bytes + mark, (gssize)(length - mark), "UTF-8", unicode, NULL, &converted, NULL);
    else if (*encoding && !mark)
        text = g_convert(bytes, (gssize)length, "UTF-8", encoding, NULL, &converted, error);
    if (!text && !unicode) {
        converted = length - mark;
        text = g_strndup(bytes + mark, converted);
    }
    if (!text || strlen(text) != converted) {
        g_free(text);
        return NULL;
    }
    *text_length = converted > 0 && text[converted - 1] == END_OF_FILE ? converted - 1 : converted;
    return text;
}

static bool
is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

/* Counts CR LF, LF and CR alike. */
static size_t
count_line_ends(const char *text, const char *end)
{
    size_t count = 0;

    for (; text < end; text++)
        count += *text == '\n' || (*text == '\r' && (text + 1 == end || text[1] != '\n'));
    return count;
}

size_t
csv_count_lines(const char *text, size_t length)
{
    return count_line_ends(text, text + length) + (length > 0 && !is_line_end(text[length - 1]));
}

static const char *
end_of_line(const csv_reader_t *reader, const char *at)
{
    while (at < reader->end && !is_line_end(*at))
        at++;
    return at;
}

static bool
ends_cell(const csv_reader_t *reader, const char *at)
{
    return at == reader->end || *at == reader->delimiter || is_line_end(*at);
}

static const char *
skip_blanks(const csv_reader_t *reader, const char *at)
{
    while (!ends_cell(reader, at) && (*at == ' ' || *at == '\t'))
        at++;
    return at;
}

static char *
trim(char *cell)
{
    for (char *space = cell; (space = strstr(space, NO_BREAK_SPACE));) {
        *space = ' ';
        memmove(space + 1, space + 2, strlen(space + 2) + 1);
    }
    return g_strstrip(cell);
}

/* AT is just after the opening quote. Returns the place after the closing one, or NULL if there is none. */
static const char *
read_quoted(const csv_reader_t *reader, const char *at, wmem_strbuf_t *cell)
{
    const char *limit = at + MIN(reader->end - at, MAX_QUOTED_LENGTH);

    for (; at < limit; at++) {
        if (*at == '"' && (++at == reader->end || *at != '"'))
            return at;
        if (*at != '\r')
            wmem_strbuf_append_c(cell, *at);
        else if (at + 1 == reader->end || at[1] != '\n')
            wmem_strbuf_append_c(cell, '\n');
    }
    return NULL;
}

/* Moves *AT to the end of the cell. Returns NULL if its quotes are wrong. */
static char *
read_cell(const csv_reader_t *reader, wmem_allocator_t *scope, const char **at)
{
    const char *start = skip_blanks(reader, *at);

    if (start == reader->end || *start != '"') {
        for (*at = start; !ends_cell(reader, *at);)
            (*at)++;
        return trim(wmem_strndup(scope, start, (size_t)MIN(*at - start, MAX_QUOTED_LENGTH)));
    }

    wmem_strbuf_t *cell = wmem_strbuf_new(scope, "");
    const char *after = read_quoted(reader, start + 1, cell);

    if (!after)
        return NULL;
    *at = skip_blanks(reader, after);
    return ends_cell(reader, *at) ? trim(wmem_strbuf_finalize(cell)) : NULL;
}

static void
finish_record(csv_reader_t *reader, const char *at)
{
    if (at < reader->end)
        at += at[0] == '\r' && at + 1 < reader->end && at[1] == '\n' ? 2 : 1;
    reader->line += (unsigned)count_line_ends(reader->next, at);
    reader->next = at;
}

void
csv_skip_line(csv_reader_t *reader)
{
    finish_record(reader, end_of_line(reader, reader->next));
}

const char *
csv_read(csv_reader_t *reader, wmem_allocator_t *scope, GPtrArray *cells)
{
    const char *at = reader->next;

    reader->record = at;
    reader->record_line = reader->line;
    g_ptr_array_set_size(cells, 0);
    for (;; at++) {
        char *cell = read_cell(reader, scope, &at);

        if (!cell || cells->len == CSV_MAX_CELLS) {
            csv_skip_line(reader);
            return cell ? "too many cells" : "a quote is not closed, or text follows the closing quote";
        }
        g_ptr_array_add(cells, cell);
        if (at == reader->end || is_line_end(*at))
            break;
    }
    finish_record(reader, at);
    return NULL;
}

const char *
csv_record_text(const csv_reader_t *reader, wmem_allocator_t *scope)
{
    return wmem_strndup(scope, reader->record, (size_t)(end_of_line(reader, reader->record) - reader->record));
}
