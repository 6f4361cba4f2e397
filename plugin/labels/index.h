/* index.h
 * The configured rows, found by label and last SID in a time that does not depend on their number.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_INDEX_H
#define IFIT_LABELS_INDEX_H

#include "plugin/labels/cells.h"

typedef struct label_index label_index_t;

label_index_t *label_index_new(void);
void label_index_free(label_index_t *label_index);

/* Copies the row in. Returns NULL, or why there is no room for it. */
const char *label_index_add(label_index_t *label_index, const row_spec_t *spec);

/* The identity of the rows that have NAME, or 0 if there are none. */
uint64_t label_index_identity(const label_index_t *label_index, const char *name);

bool label_index_has(const label_index_t *label_index, uint32_t label);

/* Adds the rows for LABEL under SID, which may be SID_ANYWHERE or SID_SOME. */
void label_index_find(const label_index_t *label_index, uint32_t label, uint32_t sid, fitting_rows_t *fitting);

/* The first row of a protection group; the others follow by next_in_group. */
const label_row_t *label_index_group(const label_index_t *label_index, const char *group);

#endif
