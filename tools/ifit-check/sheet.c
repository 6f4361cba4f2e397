/* sheet.c
 * The plugin's tables, as ifit-check holds them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/sheet.h"

#include <string.h>

#include "plugin/show/export/check_lines.h"

#define PARTS_OF_COLUMN 3

const sheet_name_t sheet_names[SHEET_COUNT] = {
    [SHEET_POLICIES] = { "ifit,policies", "policies" },
    [SHEET_PATHS] = { "ifit,paths", "paths" },
    [SHEET_FLOWS] = { "ifit,flows", "flows" },
    [SHEET_PSIDS] = { "psid,paths", "psids" },
    [SHEET_HOPS] = { "ifit,hops", "hops" },
    [SHEET_BATCHES] = { "ifit,batches", "batches" },
    [SHEET_IOAM] = { "ifit,ioam", "ioam" },
    [SHEET_TIMELINE] = { "ifit,timeline", NULL },
    [SHEET_PSID_TIMES] = { "psid,times", NULL },
    [SHEET_IOAM_TIMES] = { "ifit,times", NULL },
};

static void
free_row(void *data)
{
    g_strfreev(((sheet_row_t *)data)->cells);
    g_free(data);
}

void
sheet_init(sheet_t *sheet)
{
    *sheet = (sheet_t){ .rows = g_ptr_array_new_with_free_func(free_row),
                        .labels = g_hash_table_new(g_str_hash, g_str_equal) };
}

void
sheet_clear(sheet_t *sheet)
{
    g_strfreev(sheet->header);
    g_hash_table_unref(sheet->labels);
    g_ptr_array_unref(sheet->rows);
}

void
sheet_set_header(sheet_t *sheet, char **parts)
{
    sheet_clear(sheet);
    sheet_init(sheet);
    sheet->header = g_strdupv(parts);
    sheet->columns = g_strv_length(parts) / PARTS_OF_COLUMN;
}

static unsigned
rows_with_label(const sheet_t *sheet, const char *label)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(sheet->labels, label));
}

void
sheet_add_row(sheet_t *sheet, char **parts)
{
    if (g_strv_length(parts) < sheet->columns)
        return;
    sheet_row_t *row = g_new(sheet_row_t, 1);

    *row = (sheet_row_t){ sheet, g_strdupv(parts) };
    g_ptr_array_add(sheet->rows, row);
    const char *label = row_text(row, "label");

    if (label)
        g_hash_table_insert(sheet->labels, (void *)label, GUINT_TO_POINTER(rows_with_label(sheet, label) + 1));
}

static const char *
header_part(const sheet_t *sheet, size_t column, size_t part)
{
    return sheet->header[column * PARTS_OF_COLUMN + part];
}

const char *
column_key(const sheet_t *sheet, unsigned column)
{
    return header_part(sheet, column, 0);
}

const char *
column_title(const sheet_t *sheet, unsigned column)
{
    return header_part(sheet, column, 1);
}

static const char *
annotation_text(const sheet_row_t *row, const char *prefix, const char *key)
{
    for (char **annotation = &row->cells[row->sheet->columns]; *annotation; annotation++) {
        const char *name = g_str_has_prefix(*annotation, prefix) ? *annotation + strlen(prefix) : "";

        if (g_str_has_prefix(name, key) && name[strlen(key)] == '=')
            return name + strlen(key) + 1;
    }
    return NULL;
}

const char *
row_text(const sheet_row_t *row, const char *key)
{
    for (unsigned column = 0; column < row->sheet->columns; column++) {
        if (strcmp(column_key(row->sheet, column), key) == 0)
            return *row->cells[column] ? row->cells[column] : NULL;
    }
    return annotation_text(row, "", key);
}

double
row_number(const sheet_row_t *row, const char *key)
{
    const char *text = row_text(row, key);

    return text ? g_ascii_strtod(text, NULL) : 0;
}

bool
cell_is_rounded(const sheet_row_t *row, const char *key)
{
    return annotation_text(row, ANNOTATION_UNROUNDED, key) != NULL;
}

double
row_figure(const sheet_row_t *row, const char *key)
{
    const char *text = annotation_text(row, ANNOTATION_UNROUNDED, key);

    return text ? g_ascii_strtod(text, NULL) : row_number(row, key);
}

bool
column_is_numeric(const sheet_t *sheet, unsigned column)
{
    return strcmp(header_part(sheet, column, 2), COLUMN_NUMBER) == 0;
}

bool
cell_is_number(const sheet_row_t *row, unsigned column)
{
    const char *cell = row->cells[column];

    return column_is_numeric(row->sheet, column) && *cell && cell[strspn(cell, "-.0123456789")] == '\0';
}

GHashTable *
sheet_by_id(const sheet_t *sheet)
{
    GHashTable *groups = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_ptr_array_unref);

    for (unsigned i = 0; i < sheet->rows->len; i++) {
        const char *id = row_text(sheet->rows->pdata[i], ANNOTATION_ID);

        if (id && !g_hash_table_contains(groups, id))
            g_hash_table_insert(groups, (void *)id, g_ptr_array_new());
        if (id)
            g_ptr_array_add(g_hash_table_lookup(groups, id), sheet->rows->pdata[i]);
    }
    return groups;
}

/* A label is local to its egress, so the last SID tells paths with the same label apart. */
static char *
psid_title(const sheet_row_t *row, const char *psid)
{
    GString *title = g_string_new("PSID ");

    g_string_append(title, psid);
    if (row_text(row, "last_sid") && rows_with_label(row->sheet, psid) > 1)
        g_string_append_printf(title, " under SID %s", row_text(row, "last_sid"));
    if (row_text(row, "path"))
        g_string_append_printf(title, " (%s)", row_text(row, "path"));
    return g_string_free(title, FALSE);
}

char *
flow_title(const sheet_row_t *row)
{
    const char *source = row_text(row, "source");

    const char *psid = row_text(row, row_text(row, "label") ? "label" : "srv6_sid");

    if (psid)
        return psid_title(row, psid);
    if (row_text(row, "namespace"))
        return g_strdup_printf("IOAM namespace %s from %s to %s", row_text(row, "namespace"), source,
                               row_text(row, "destination"));
    return g_strdup_printf("flow %s %s %s", row_text(row, "flow"), row_text(row, ANNOTATION_MPLS) ? "in" : "from",
                           source);
}

char *
policy_title(const sheet_row_t *row)
{
    const char *headend = row_text(row, "headend");

    return g_strconcat(row_text(row, "policy"), headend ? " at " : NULL, headend, NULL);
}
