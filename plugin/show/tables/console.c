/* console.c
 * Prints a table for tshark -z, in the form of Wireshark's own printer.
 * That one keeps a single set of rows for each name, so two options with different filters would be mixed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/tables/console.h"

#include <epan/tap.h>
#include <wsutil/report_message.h>

#define RULE "====================================================================================================="

/* A longer cell is printed whole, but does not widen its column. */
#define MAX_COLUMN_WIDTH 240

typedef struct {
    table_t *table;
    char *filter;
} console_t;

static void
print_cell(const table_column_t *column, long width, const char *text)
{
    int padding = (int)MAX(0, width - g_utf8_strlen(text, -1));
    bool left = column->kind == CELL_TEXT;

    printf("%*s%s%*s |", left ? 0 : padding, "", text, left ? padding : 0, "");
}

/* The header comes first. */
static GPtrArray *
printed_cells(const table_t *table)
{
    GPtrArray *cells = g_ptr_array_new_with_free_func(g_free);

    for (unsigned column = 0; column < table->kind->column_count; column++)
        g_ptr_array_add(cells, g_strdup(table->kind->columns[column].name));
    for (unsigned i = 0; i < table->cells->len; i++)
        g_ptr_array_add(cells, table_cell_text(table, i));
    return cells;
}

static long *
measure_columns(const GPtrArray *cells, unsigned count)
{
    long *widths = g_new0(long, count);

    for (unsigned column = 0; column < count; column++) {
        for (unsigned i = column; i < cells->len; i += count) {
            long length = g_utf8_strlen(cells->pdata[i], -1);

            widths[column] = CLAMP(length, widths[column], MAX_COLUMN_WIDTH);
        }
    }
    return widths;
}

static void
print_row(const table_kind_t *kind, const long *widths, void *const *cells)
{
    for (unsigned column = 0; column < kind->column_count; column++) {
        fputs(column > 0 ? " " : "", stdout);
        print_cell(&kind->columns[column], widths[column], cells[column]);
    }
    putchar('\n');
}

static void
print_table(void *data)
{
    const console_t *console = data;
    const table_kind_t *kind = console->table->kind;

    table_draw(console->table);
    GPtrArray *cells = printed_cells(console->table);
    long *widths = measure_columns(cells, kind->column_count);

    printf("\n" RULE "\n%s:\nFilter for statistics: %s\n", kind->title, console->filter);
    print_row(kind, widths, cells->pdata);
    puts(kind->title);
    for (unsigned i = kind->column_count; i < cells->len; i += kind->column_count)
        print_row(kind, widths, &cells->pdata[i]);
    puts(RULE);
    g_free(widths);
    g_ptr_array_unref(cells);
}

static tap_packet_status
take_event(void *data, packet_info *pinfo, epan_dissect_t *edt, const void *event, tap_flags_t flags)
{
    return table_take_event(((console_t *)data)->table, pinfo, edt, event, flags);
}

static void
free_console(void *data)
{
    console_t *console = data;

    table_free(console->table);
    g_free(console->filter);
    g_free(console);
}

static stat_init_result_t
start_table(const char *argument, void *data)
{
    const table_kind_t *kind = data;
    const char *rest = argument + strlen(kind->name);
    console_t *console = g_new(console_t, 1);

    *console = (console_t){ table_new(kind), g_strdup(*rest == ',' ? rest + 1 : "") };
    GString *error = register_tap_listener(kind->tap, console, *console->filter ? console->filter : NULL,
                                           TL_REQUIRES_NOTHING, NULL, take_event, print_table, free_console);

    if (error) {
        report_failure("Couldn't register tap: %s", error->str);
        g_string_free(error, TRUE);
        free_console(console);
    }
    STAT_INIT_RETURN(!error);
}

void
table_console_register(const table_kind_t *kind)
{
    stat_tap_ui *option = wmem_new(wmem_epan_scope(), stat_tap_ui);

    *option = (stat_tap_ui){ REGISTER_STAT_GROUP_GENERIC, NULL, kind->name, start_table, 0, NULL };
    register_stat_tap_ui(option, (void *)kind);
}
