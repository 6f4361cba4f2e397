/* policy_rows.h
 * The policies that a table's paths belong to, as things stand.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TABLES_POLICY_ROWS_H
#define IFIT_SHOW_TABLES_POLICY_ROWS_H

#include "plugin/findings/finding.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/show/tables/path_rows.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"

typedef struct {
    const policy_t *policy;
    finding_set_t findings;
    path_traffic_t traffic;
    bool shares_traffic; /* with another headend or policy, and nothing in a packet says whose it is */
    uint32_t first_frame;
} policy_row_t;

void policy_rows_take_event(table_t *table, packet_info *pinfo, const tap_event_t *event);

/* Calls WRITE for each, in the order in which they were first signalled. */
void policy_rows_write(table_t *table, void (*write)(table_t *table, const policy_row_t *row));

#endif
