/* ring_name.h
 * The names that dumpcap and tcpdump give to the files of a ring.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CHECK_INPUT_RING_NAME_H
#define IFIT_CHECK_INPUT_RING_NAME_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char *ring;   /* the path that all files of the ring have in common */
    char *series; /* files are numbered within this */
    int64_t number;
    bool is_plain; /* the name itself shows no ring, though it may be the first of one */
} ring_name_t;

ring_name_t ring_name_of(const char *path);
void ring_name_clear(ring_name_t *name);

#endif
