/* file.h
 * Reads a label file, a CSV export with a header, into the index.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_FILE_H
#define IFIT_LABELS_FILE_H

#include "plugin/labels/index.h"

#define LABEL_FILE_MAX_ROWS 2000000
#define LABEL_FILE_MAX_MIB  256

/* Each appends a line to PROBLEMS for whatever it cannot read. NAME is what those lines call the text. */
void label_file_load(label_index_t *index, const char *path, GString *problems);
void label_file_parse(label_index_t *index, const char *name, const char *bytes, size_t length, GString *problems);

#endif
