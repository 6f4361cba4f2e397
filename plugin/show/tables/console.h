/* console.h
 * A table as text from tshark -z. Each such option has a table of its own.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TABLES_CONSOLE_H
#define IFIT_SHOW_TABLES_CONSOLE_H

#include "plugin/show/tables/table.h"

void table_console_register(const table_kind_t *kind);

#endif
