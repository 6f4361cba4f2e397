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

typedef struct {
    const char *path;
    const char *encoding; /* empty for Unicode */
} label_file_t;

/* A line for each message. */
typedef struct {
    GString *problems; /* what could not be read */
    GString *notices;  /* what was read, but perhaps not as it was meant */
} label_messages_t;

void label_file_load(label_index_t *label_index, const label_file_t *file, label_messages_t *messages);
void label_file_parse(label_index_t *label_index, const label_file_t *file, const char *bytes, size_t length,
                      label_messages_t *messages);

#endif
