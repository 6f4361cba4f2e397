/* rows.c
 * A table as lines for ifit-check, in the form that check_lines.h gives.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/rows.h"

#include <epan/tap.h>

#include "plugin/show/export/check_lines.h"
#include "plugin/show/tables/table.h"

static void
print_rows(void *data)
{
    table_t *table = data;
    const table_kind_t *kind = table->kind;

    table_draw(table);
    printf(CHECK_TAG "\t" CHECK_COLUMNS "\t%s", kind->name);
    for (const table_column_t *column = kind->columns; column < &kind->columns[kind->column_count]; column++)
        printf("\t%s\t%s\t%s", column->key, column->name, column->kind == CELL_TEXT ? COLUMN_TEXT : COLUMN_NUMBER);
    putchar('\n');
    for (unsigned row = 0; row < table->cells->len / kind->column_count; row++) {
        const char *annotations = g_hash_table_lookup(table->annotations, GUINT_TO_POINTER(row));

        fputs(CHECK_TAG "\t" CHECK_ROW, stdout);
        for (unsigned i = row * kind->column_count; i < (row + 1) * kind->column_count; i++)
            printf("\t%s", table->cells->pdata[i] ? (const char *)table->cells->pdata[i] : "");
        puts(annotations ? annotations : "");
    }
}

static stat_init_result_t
start_rows(const char *argument, void *data)
{
    const table_kind_t *const *kind = data;

    while (*kind && g_strcmp0(strchr(argument + strlen(ROWS_OPTION), ','),
                              wmem_strconcat(wmem_epan_scope(), ",", (*kind)->name, NULL)) != 0)
        kind++;
    table_t *table = *kind ? table_new(*kind) : NULL;

    if (table)
        table->annotations = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    STAT_INIT_RETURN(table && !register_tap_listener((*kind)->tap, table, NULL, TL_REQUIRES_NOTHING, NULL,
                                                     table_take_event, print_rows, table_free));
}

void
table_rows_register(const table_kind_t *const *kinds)
{
    static stat_tap_ui option = { REGISTER_STAT_GROUP_GENERIC, NULL, ROWS_OPTION, start_rows, 0, NULL };

    register_stat_tap_ui(&option, (void *)kinds);
}
