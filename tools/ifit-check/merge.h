/* merge.h
 * Joins capture files into one, in which each keeps interfaces of its own.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CHECK_MERGE_H
#define IFIT_CHECK_MERGE_H

#include "tools/ifit-check/result.h"

typedef struct {
    char *folder, *path;
    GPtrArray *arguments; /* for tshark: they name the interfaces after their files */
} merged_t;

/* False after giving RESULT a problem. MERGED must be cleared either way, which removes the file. */
bool merge_files(merged_t *merged, char **files, result_t *result);
void merged_clear(merged_t *merged);

#endif
