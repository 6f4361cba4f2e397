/* tables.c
 * Registers the statistics tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/tables/tables.h"

#include "plugin/show/tables/console.h"
#include "plugin/show/tables/dialog.h"
#include "plugin/show/tables/kinds.h"

void
tables_register(void)
{
    static const table_kind_t *const kinds[] = { &policies_table, &paths_table,   &psid_table, &flows_table,
                                                 &hops_table,     &batches_table, &ioam_table };

    register_cleanup_routine(table_freeze_all);
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        /* Of two -z options with one name, the first counts. In the GUI that must be the one that opens the dialog. */
        if (!compat_is_gui())
            table_console_register(kinds[i]);
        table_dialog_register(kinds[i]);
    }
}
