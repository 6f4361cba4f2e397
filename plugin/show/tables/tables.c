/* tables.c
 * Registers the statistics tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/tables.h"

#include "plugin/show/tables/console.h"
#include "plugin/show/tables/dialog.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/rows.h"

void
tables_register(void)
{
    /* The first three serve only ifit-check's report. */
    static const table_kind_t *const kinds[] = {
        &timeline_table, &psid_times_table, &ioam_times_table, &policies_table, &paths_table, &psid_table,
        &flows_table,    &hops_table,       &batches_table,    &ioam_table,     NULL
    };

    register_cleanup_routine(table_freeze_all);
    table_rows_register(kinds);
    for (const table_kind_t *const *kind = &kinds[3]; *kind; kind++) {
        /* Of two -z options with one name, the first counts. In the GUI that must be the one that opens the dialog. */
        if (!compat_is_gui())
            table_console_register(*kind);
        table_dialog_register(*kind);
    }
}
