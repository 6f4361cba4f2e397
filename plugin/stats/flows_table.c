/* flows_table.c
 * The table "ifit,flows": one row for each marked flow, measured as in RFC 9341.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/path_text.h"
#include "plugin/stats/events.h"
#include "plugin/stats/stats.h"
#include "plugin/stats/table.h"

/* The observed period is the median of this many of the latest whole batches. */
#define LENGTHS_KEPT 3

enum {
    COLUMN_FLOW,
    COLUMN_SOURCE,
    COLUMN_PATH,
    COLUMN_BATCHES,
    COLUMN_PERIOD,
    COLUMN_PACKETS,
    COLUMN_LOST
};

typedef struct {
    flow_key_t key;
    unsigned index;
    uint32_t last_packet; /* so that a packet with the same mark twice counts once */
    const identity_t *path;
    meter_t meter;
    uint32_t batch, batches, lengths_seen;
    int64_t batch_began;
    int64_t lengths[LENGTHS_KEPT];
} row_t;

typedef struct {
    wmem_map_t *rows;
    matcher_t *matcher;
} state_t;

DEFINE_MAP_KEY(flow_key, flow_key_t)

static table_t table;

static row_t *
row_for(state_t *state, wmem_allocator_t *scope, const flow_key_t *key)
{
    row_t *row = wmem_map_lookup(state->rows, key);

    if (row)
        return row;
    row = wmem_new0(table.scope, row_t);
    row->key = *key;
    row->index = table_add_row(&table);
    wmem_map_insert(state->rows, &row->key, row);
    table_set_number(&table, row->index, COLUMN_FLOW, key->flowmon_id);
    table_set_text(&table, row->index, COLUMN_SOURCE,
                   key->source.length ? ip_address_text(scope, &key->source) : "MPLS");
    return row;
}

static int64_t
observed_period(const row_t *row)
{
    const int64_t *length = row->lengths;

    if (row->lengths_seen < LENGTHS_KEPT)
        return length[row->lengths_seen - 1];
    return MAX(MIN(length[0], length[1]), MIN(MAX(length[0], length[1]), length[2]));
}

/* The first batch may have begun before the capture did, so its length is not used. */
static void
begin_batch(row_t *row, uint32_t batch, int64_t time)
{
    if (row->batches > 1 && batch == row->batch + 1) {
        row->lengths[row->lengths_seen++ % LENGTHS_KEPT] = time - row->batch_began;
        table_set_figure(&table, row->index, COLUMN_PERIOD, "%.3f", (double)observed_period(row) / NS_PER_SECOND);
    }
    row->batch = batch;
    row->batch_began = time;
    table_set_number(&table, row->index, COLUMN_BATCHES, ++row->batches);
}

static void
count_packet(state_t *state, row_t *row, const packet_info *pinfo, const ifit_event_t *event)
{
    sighting_t sighting = event->sighting;

    sighting.token = row->index;
    meter_count(&row->meter, table.scope, sighting.point, 0);
    if (capture_has_points(pinfo)) {
        matches_t matches = matcher_add(state->matcher, &sighting);

        meter_match(&row->meter, &sighting, &matches, event->mark.timed);
    }

    reading_t reading = meter_read(&row->meter, true);

    table_set_number(&table, row->index, COLUMN_PACKETS, reading.packets);
    table_set_reading(&table, row->index, COLUMN_LOST, &reading);
}

static tap_packet_status
take_event(void *data _U_, packet_info *pinfo, epan_dissect_t *edt _U_, const void *tapped, tap_flags_t flags _U_)
{
    const ifit_event_t *event = tapped;
    state_t *state = table.state;

    if (!event->batch)
        return TAP_PACKET_DONT_REDRAW;
    if (!state) {
        state = table.state = wmem_new(table.scope, state_t);
        *state = (state_t){ wmem_map_new(table.scope, flow_key_hash, flow_key_equal), matcher_new(table.scope) };
    }

    row_t *row = row_for(state, pinfo->pool, &event->mark.flow);

    if (row->last_packet == pinfo->num)
        return TAP_PACKET_DONT_REDRAW;
    row->last_packet = pinfo->num;
    if (event->link && event->link->identity != row->path) {
        row->path = event->link->identity;
        table_set_text(&table, row->index, COLUMN_PATH, identity_text(pinfo->pool, row->path, false));
    }
    if (event->batch > row->batch)
        begin_batch(row, event->batch, event->sighting.time);
    count_packet(state, row, pinfo, event);
    return TAP_PACKET_REDRAW;
}

void
flows_table_register(void)
{
    static stat_tap_table_item columns[] = {
        NUMBER_COLUMN("Flow", 7),
        TEXT_COLUMN("Source", 16),
        TEXT_COLUMN("Path", 36),
        NUMBER_COLUMN("Batches", 5),
        FIGURE_COLUMN("Period (s)", 7),
        NUMBER_COLUMN("Packets", 7),
        READING_COLUMNS,
    };

    table.ui = (stat_tap_table_ui){ .title = "IFIT Flows",
                                    .tap_name = TAP_IFIT,
                                    .cli_string = "ifit,flows",
                                    .packet_func = take_event,
                                    .nfields = G_N_ELEMENTS(columns),
                                    .fields = columns };
    table_register(&table);
}
