/* stream.h
 * Writes what readers read as one pcapng stream.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CHECK_INPUT_STREAM_H
#define IFIT_CHECK_INPUT_STREAM_H

#include "tools/ifit-check/input/source.h"

typedef struct merged_stream merged_stream_t;

/* Takes over DESCRIPTOR. */
merged_stream_t *stream_open(int descriptor);

/* Passes on each record as it comes. */
void stream_copy(merged_stream_t *stream, reader_t *reader, const capture_file_t *file);

/* The records of all sources in order of time. Their interfaces must be numbered in the order of the sources. */
void stream_merge(merged_stream_t *stream, const GPtrArray *sources);

/* Returns what went wrong, to be freed with g_free(); or NULL. That the other end stopped reading is not wrong. */
char *stream_close(merged_stream_t *stream);

#endif
