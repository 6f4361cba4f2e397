/* source.h
 * What one program captured: a file, the files of a ring, or those of a folder.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CHECK_INPUT_SOURCE_H
#define IFIT_CHECK_INPUT_SOURCE_H

#include "tools/ifit-check/input/reader.h"
#include "tools/ifit-check/input/ring_name.h"
#include "tools/ifit-check/result.h"

typedef struct {
    capture_file_t *file;
    ring_name_t name;
    unsigned run; /* files have the same if none is missing between them */
} member_t;

/* An interface as one file of the source has it. */
typedef struct {
    const member_t *member;
    file_interface_t *interface;
} stretch_t;

typedef struct {
    char *path;            /* of the file or the folder, or what the files of the ring have in common */
    GPtrArray *members;    /* in order of time; those without frames come last */
    GPtrArray *interfaces; /* for each, a GArray of its stretches in that order */
} capture_source_t;

/* Reads all the files once, and sorts them into sources. What is wrong becomes a problem of RESULT. */
GPtrArray *sources_find(char **paths, result_t *result);

/* Takes over FILE, which has been read. */
capture_source_t *source_of_file(capture_file_t *file);
void source_free(void *data);

static inline const stretch_t *
stretch_at(const GArray *stretches, unsigned index)
{
    return &g_array_index(stretches, stretch_t, index);
}

#endif
