/* flows_table.c
 * The table "ifit,flows": one row for each marked flow, measured as in RFC 9341.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/map.h"
#include "plugin/policies/path_text.h"
#include "plugin/show/tables/figures.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/taps.h"

/* The observed period is the median of this many of the latest whole batches. */
#define LENGTHS_KEPT 3

typedef struct {
    flow_key_t key;
    uint32_t last_packet; /* so that a packet with the same mark twice counts once */
    const identity_t *path;
    meter_t meter;
    uint32_t batch, batches, lengths_seen;
    int64_t batch_began;
    int64_t lengths[LENGTHS_KEPT];
} flow_row_t;

static int64_t
observed_period(const flow_row_t *row)
{
    const int64_t *length = row->lengths;

    if (row->lengths_seen < LENGTHS_KEPT)
        return length[MAX(row->lengths_seen, 1) - 1];
    return MAX(MIN(length[0], length[1]), MIN(MAX(length[0], length[1]), length[2]));
}

/* The first batch may have begun before the capture did, so its length is not used. */
static void
begin_batch(flow_row_t *row, uint32_t batch, int64_t time)
{
    if (row->batches++ > 1 && batch == row->batch + 1)
        row->lengths[row->lengths_seen++ % LENGTHS_KEPT] = time - row->batch_began;
    row->batch = batch;
    row->batch_began = time;
}

static void
take_event(table_t *table, packet_info *pinfo, const void *tapped)
{
    const ifit_event_t *event = tapped;

    if (!event->batch)
        return;
    flow_row_t *row =
        table_row(table, GSIZE_TO_POINTER(hash_bytes(0, &event->mark.flow, sizeof(flow_key_t))), sizeof *row);

    if (row->last_packet == pinfo->num)
        return;
    row->key = event->mark.flow;
    row->last_packet = pinfo->num;
    if (event->link)
        row->path = event->link->identity;
    if (event->batch > row->batch)
        begin_batch(row, event->batch, event->packet_copy.time);
    meter_count(&row->meter, table->scope, event->packet_copy.point, 0);
    if (capture_has_points(pinfo)) {
        matches_t matches = matcher_add(table_matcher(table), &event->packet_copy);

        meter_match(&row->meter, &event->packet_copy, &matches, event->mark.timed);
    }
}

static void
write_rows(table_t *table)
{
    for (unsigned i = 0; i < table->rows->len; i++) {
        const flow_row_t *row = table->rows->pdata[i];
        reading_t reading = meter_read(&row->meter, true);

        table_add_number(table, row->key.flowmon_id);
        table_add_text(table, row->key.source.length ? ip_address_text(table->scratch, &row->key.source) : "MPLS");
        table_add_text(table, row->path ? identity_text(table->scratch, row->path, false) : NULL);
        table_add_number(table, row->batches);
        table_add_figure(table, row->lengths_seen, 3, in_seconds(observed_period(row)));
        table_add_number(table, reading.packets);
        table_add_reading(table, &reading);
    }
}

static const table_column_t columns[] = {
    { "Flow", CELL_NUMBER },       { "Source", CELL_TEXT },    { "Path", CELL_TEXT }, { "Batches", CELL_NUMBER },
    { "Period (s)", CELL_FIGURE }, { "Packets", CELL_NUMBER }, READING_COLUMNS,
};

const table_kind_t flows_table = { "ifit,flows",          "IFIT Flows", TAP_IFIT,  columns,
                                   G_N_ELEMENTS(columns), take_event,   write_rows };
