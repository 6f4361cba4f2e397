/* table.h
 * The label table: the psid_labels UAT and the rows of psid.table_file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_TABLE_H
#define IFIT_LABELS_TABLE_H

#include "plugin/labels/index.h"

#include <epan/prefs.h>

void label_table_register(module_t *preferences);

/* The rows in force for this capture file; NULL if there are none. */
const label_index_t *label_table(void);

/* What could not be read, a line each; or NULL. */
const char *label_table_problems(void);

/* What was read, but perhaps not as it was meant; likewise. */
const char *label_table_notices(void);

#endif
