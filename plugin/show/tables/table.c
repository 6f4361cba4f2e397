/* table.c
 * What the tables share. Cells are copies, so that nothing is left pointing at what a reset frees.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/table.h"

#include "plugin/base/formula.h"
#include "plugin/show/export/check_lines.h"

#define NOTHING "-"

static GSList *tables;

static void
forget_rows(table_t *table)
{
    g_hash_table_remove_all(table->by_key);
    g_ptr_array_set_size(table->rows, 0);
    table->state = NULL;
    table->keyed = NULL;
    wmem_free_all(table->scope);
}

void
table_draw(table_t *table)
{
    if (!table->changed)
        return;
    g_ptr_array_set_size(table->cells, (int)table->frozen_cells);
    table->kind->write_rows(table);
    wmem_free_all(table->working);
    table->changed = false;
}

void
table_freeze_all(void)
{
    for (const GSList *node = tables; node; node = node->next) {
        table_t *table = node->data;

        table_draw(table);
        table->frozen_cells = table->cells->len;
        forget_rows(table);
    }
}

void
table_reset(void *data)
{
    table_t *table = data;

    forget_rows(table);
    g_ptr_array_set_size(table->cells, 0);
    table->frozen_cells = 0;
    table->changed = false;
}

table_t *
table_new(const table_kind_t *kind)
{
    table_t *table = g_new(table_t, 1);

    *table = (table_t){
        .kind = kind,
        .scope = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK),
        .by_key = g_hash_table_new(g_direct_hash, g_direct_equal),
        .rows = g_ptr_array_new(),
        .cells = g_ptr_array_new_with_free_func(g_free),
        .scratch = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK_FAST),
        .working = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK_FAST),
    };
    tables = g_slist_prepend(tables, table);
    return table;
}

void
table_free(void *data)
{
    table_t *table = data;

    tables = g_slist_remove(tables, table);
    wmem_destroy_allocator(table->working);
    wmem_destroy_allocator(table->scratch);
    g_ptr_array_unref(table->cells);
    g_ptr_array_unref(table->rows);
    g_clear_pointer(&table->annotations, g_hash_table_unref);
    g_hash_table_unref(table->by_key);
    wmem_destroy_allocator(table->scope);
    g_free(table);
}

tap_packet_status
table_take_event(void *data, packet_info *pinfo, epan_dissect_t *edt _U_, const void *events, tap_flags_t flags _U_)
{
    table_t *table = data;

    for (const tap_event_t *event = events; event; event = event->next)
        table->kind->take_event(table, pinfo, event);
    table->changed = true;
    return TAP_PACKET_REDRAW;
}

void *
table_row(table_t *table, const void *key, size_t size)
{
    void *row = g_hash_table_lookup(table->by_key, key);

    if (!row) {
        row = wmem_alloc0(table->scope, size);
        g_hash_table_insert(table->by_key, (void *)key, row);
        g_ptr_array_add(table->rows, row);
    }
    return row;
}

void *
table_keyed_row(table_t *table, const map_key_type_t *type, const void *key, size_t size)
{
    if (!table->keyed)
        table->keyed = map_new(table->scope, type);

    void *row = map_find(table->keyed, key);

    if (!row)
        g_ptr_array_add(table->rows, row = map_add(table->keyed, key, size));
    return row;
}

unsigned
table_rows_written(const table_t *table)
{
    return table->cells->len / table->kind->column_count;
}

static void
add_cell(table_t *table, char *text)
{
    g_ptr_array_add(table->cells, text);
    if (table->cells->len % table->kind->column_count == 0)
        wmem_free_all(table->scratch);
}

void
table_add_text(table_t *table, const char *text)
{
    add_cell(table, text && *text ? g_strdup(text) : NULL);
}

void
table_add_named(table_t *table, const char *text)
{
    char *cell = g_strdup(text);

    for (int side = 0; cell && side < 2 && strchr(cell, '"'); side++)
        *(side ? strrchr(cell, '"') : strchr(cell, '"')) = '\'';
    add_cell(table, cell);
}

/* tshark puts a bar between cells, and the GUI saves them between quotes that it does not escape. */
char *
table_cell_text(const table_t *table, unsigned idx)
{
    const char *cell = table->cells->pdata[idx];

    if (!cell)
        return g_strdup(NOTHING);
    return g_strdelimit(g_strdelimit(g_strconcat(text_looks_like_formula(cell) ? "'" : "", cell, NULL), "|", '/'), "\"",
                        '\'');
}

void
table_add_annotation(table_t *table, const char *key, const char *format, ...)
{
    void *row = GUINT_TO_POINTER(table_rows_written(table));
    va_list arguments;

    if (!table->annotations)
        return;
    const char *before = g_hash_table_lookup(table->annotations, row);

    va_start(arguments, format);
    g_hash_table_insert(table->annotations, row,
                        g_strconcat(before ? before : "", "\t", key, "=",
                                    wmem_strdup_vprintf(table->scratch, format, arguments), NULL));
    va_end(arguments);
}

void
table_add_id(table_t *table, uint64_t id)
{
    table_add_annotation(table, ANNOTATION_ID, "%" PRIx64, id);
}

void
table_add_number(table_t *table, uint64_t number)
{
    add_cell(table, g_strdup_printf("%" PRIu64, number));
}

static void
add_unrounded(table_t *table, double figure)
{
    const table_column_t *column = &table->kind->columns[table->cells->len % table->kind->column_count];
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    table_add_annotation(table, wmem_strconcat(table->scratch, ANNOTATION_UNROUNDED, column->key, NULL), "%s",
                         g_ascii_dtostr(text, sizeof text, figure));
}

void
table_add_figure(table_t *table, bool known, int decimals, double figure)
{
    char format[sizeof "%.0f"] = { '%', '.', (char)('0' + decimals), 'f' };
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    if (known && decimals > 0 && table->annotations)
        add_unrounded(table, figure);
    /* A decimal point in every locale, since scripts read these. */
    add_cell(table, known ? g_strdup(g_ascii_formatd(text, sizeof text, format, figure)) : NULL);
}
