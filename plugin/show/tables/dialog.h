/* dialog.h
 * A table as a dialog of the GUI, or as an answer of sharkd.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TABLES_DIALOG_H
#define IFIT_SHOW_TABLES_DIALOG_H

#include "plugin/show/tables/table.h"

void table_dialog_register(const table_kind_t *kind);

#endif
