/* path_rows.h
 * The paths that a table's filter lets through, with their findings and packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TABLES_PATH_ROWS_H
#define IFIT_SHOW_TABLES_PATH_ROWS_H

#include "plugin/findings/finding.h"
#include "plugin/decode/config.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"

typedef struct path_row {
    const path_t *path;
    const path_state_t *state; /* the latest that the table was told of; or NULL */
    finding_set_t findings;

    uint32_t first_frame;
    wmem_array_t *packets; /* path_packet_t; NULL until the first */
    excess_t *excess;
    struct carried_by_flow *carried;
    struct path_row *same_policy; /* the row before it with that color and endpoint */
} path_row_t;

/* Takes in an EVENT_SIGNALLING. WITH_PLAIN: also the paths that have never carried IFIT. */
void path_rows_take_signalling(table_t *table, const packet_info *pinfo, const tap_event_t *event, bool with_plain);

path_row_t *path_row_get(table_t *table, const path_t *path, uint32_t frame);

/* Counts the packet of an EVENT_ON_PATH for ROW. */
void path_row_count(table_t *table, path_row_t *row, const tap_event_t *event);

typedef struct {
    uint64_t packets;
    methods_t carried;
} path_traffic_t;

/* Distinct packets, without those of sources that have turned out not to follow the path. */
path_traffic_t path_row_traffic(table_t *table, const path_row_t *row);

finding_set_t path_row_findings(const path_row_t *row);

#endif
