/* table.c
 * What the three tables share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/stats/table.h"

#define NOTHING       "-"
#define MAX_COLUMNS   16
#define FIGURE_LENGTH 32

static table_t *tables;

static void
forget_state(table_t *table)
{
    table->state = NULL;
    wmem_free_all(table->scope);
}

/* The state points into the capture file's; the rows are copies, and outlast it in an open dialog. */
static void
forget_all_states(void)
{
    for (table_t *table = tables; table; table = table->next)
        forget_state(table);
}

static void
free_tables(void)
{
    for (; tables; tables = tables->next) {
        /* tshark frees neither the rows nor their list. */
        if (tables->ui.tables) {
            free_stat_tables(&tables->ui);
            g_array_unref(g_steal_pointer(&tables->ui.tables));
        }
        wmem_destroy_allocator(tables->scope);
        g_ptr_array_unref(tables->spare_rows);
    }
}

static void
free_cell(stat_tap_table *rows _U_, unsigned row _U_, unsigned column _U_, stat_tap_table_item_type *cell)
{
    if (cell->type != TABLE_ITEM_STRING)
        return;
    g_free(cell->user_data.ptr_value);
    cell->user_data.ptr_value = NULL;
    cell->value.string_value = NOTHING;
}

/* Another dialog may still point at the rows, so they are put aside for reuse and not freed. */
static void
empty_table(table_t *table)
{
    stat_tap_table *rows = table->rows;

    for (; rows->num_elements > 0; rows->num_elements--) {
        stat_tap_table_item_type *cells = rows->elements[rows->num_elements - 1];

        for (unsigned column = 0; column < rows->num_fields; column++)
            free_cell(rows, 0, column, &cells[column]);
        g_ptr_array_add(table->spare_rows, cells);
    }
    forget_state(table);
}

static void
reset_rows(stat_tap_table *rows)
{
    for (table_t *table = tables; table; table = table->next) {
        if (table->rows && table->rows == rows)
            empty_table(table);
    }
}

static void
init_rows(stat_tap_table_ui *ui)
{
    table_t *table = (table_t *)ui;

    for (table_t *other = tables; other; other = other->next) {
        if (!other->ui.tables || other->ui.tables->len == 0)
            other->rows = NULL; /* Wireshark has freed them */
    }
    if (!table->rows) {
        table->rows = stat_tap_init_table(ui->title, (int)ui->nfields, 0, NULL);
        stat_tap_add_table(ui, table->rows);
    }
    empty_table(table);
}

void
table_register(table_t *table)
{
    static tap_param filter[] = { { PARAM_FILTER, "filter", "Filter", NULL, true } };

    if (!tables) {
        register_cleanup_routine(forget_all_states);
        register_shutdown_routine(free_tables);
    }
    table->ui.group = REGISTER_PACKET_STAT_GROUP_UNSORTED;
    table->ui.stat_tap_init_cb = init_rows;
    table->ui.stat_tap_reset_table_cb = reset_rows;
    table->ui.stat_tap_free_table_item_cb = free_cell;
    table->ui.nparams = G_N_ELEMENTS(filter);
    table->ui.params = filter;
    table->scope = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK);
    table->spare_rows = g_ptr_array_new_with_free_func(g_free);
    table->next = tables;
    tables = table;
    register_stat_tap_table_ui(&table->ui);
}

unsigned
table_add_row(table_t *table)
{
    stat_tap_table *rows = table->rows;
    stat_tap_table_item_type cells[MAX_COLUMNS] = { 0 };
    unsigned row = rows->num_elements;

    for (unsigned column = 0; column < rows->num_fields; column++) {
        cells[column].type = table->ui.fields[column].type;
        if (cells[column].type == TABLE_ITEM_STRING)
            cells[column].value.string_value = NOTHING;
    }
    stat_tap_init_table_row(rows, row, rows->num_fields, cells);
    if (table->spare_rows->len > 0) {
        g_free(rows->elements[row]);
        rows->elements[row] = g_ptr_array_steal_index(table->spare_rows, table->spare_rows->len - 1);
        memcpy(rows->elements[row], cells, rows->num_fields * sizeof cells[0]);
    }
    return row;
}

void
table_set_text(table_t *table, unsigned row, unsigned column, const char *text)
{
    stat_tap_table_item_type *cell = stat_tap_get_field_data(table->rows, row, column);

    if (!text || !*text)
        text = NOTHING;
    if (strcmp(text, cell->value.string_value) == 0)
        return;
    free_cell(table->rows, row, column, cell);
    /* tshark puts a bar between cells, and a name must not pass for two of them. */
    cell->user_data.ptr_value = g_strdelimit(g_strdup(text), "|", '/');
    cell->value.string_value = cell->user_data.ptr_value;
}

void
table_set_number(table_t *table, unsigned row, unsigned column, uint64_t number)
{
    stat_tap_get_field_data(table->rows, row, column)->value.uint_value = (unsigned)MIN(number, UINT_MAX);
}

void
table_set_figure(table_t *table, unsigned row, unsigned column, const char *format, ...)
{
    char text[FIGURE_LENGTH];
    va_list arguments;

    va_start(arguments, format);
    g_vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    table_set_text(table, row, column, text);
}

void
table_set_reading(table_t *table, unsigned row, unsigned first_column, const reading_t *reading)
{
    const int64_t delays[] = { reading->min_delay, reading->mean_delay, reading->max_delay };

    if (reading->has_loss)
        table_set_figure(table, row, first_column, "%" PRIu64, reading->lost);
    for (unsigned i = 0; reading->has_delay && i < G_N_ELEMENTS(delays); i++)
        table_set_figure(table, row, first_column + 1 + i, "%.3f", (double)delays[i] / NS_PER_MS);
}
