/* groups.h
 * Reads a flow's copies in groups that are alike on the octets that every point captured.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_MATCH_GROUPS_H
#define IFIT_MEASURE_MATCH_GROUPS_H

#include "plugin/measure/match/copies.h"
#include "plugin/measure/match/points.h"
#include "plugin/measure/match/signature.h"

/* The copies whose frames a table's filter let through. */
typedef struct {
    GByteArray *copies; /* a bit for each number */
    GHashTable *excess; /* how many there were for each excess_t */
} selection_t;

selection_t *selection_new(wmem_allocator_t *scope);
void selection_add(selection_t *selection, const copy_log_t *log, const flow_t *flow, uint32_t number,
                   const capture_point_t *point);

/* For a log that a table keeps for itself: adds a copy, and selects it. */
void selection_log(selection_t *selection, copy_log_t *log, const packet_view_t *packet, const packet_flow_t *of);

/* With no selection, everything is selected. */
bool selection_has(const selection_t *selection, uint32_t number);

typedef struct {
    copy_log_t *log;
    uint32_t *contents;
    unsigned content_count, next;
    int compared; /* how many octets of the heads; -1 for the whole digests */

    /* The group that was read last. */
    const content_t *content;
    GPtrArray *copies; /* in the order of their timestamps */
} group_reader_t;

void group_reader_open(group_reader_t *reader, copy_log_t *log, const flow_t *flow);
void group_reader_close(group_reader_t *reader);

/* After the last group it returns false once, and then begins again. */
bool group_reader_next(group_reader_t *reader);

/* For qsort(), on pointers to copies. */
int compare_copy_times(const void *a, const void *b);

#endif
