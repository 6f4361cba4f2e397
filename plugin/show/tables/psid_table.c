/* psid_table.c
 * The table "psid,paths": one row for each Path Segment (draft-ietf-spring-mpls-path-segment-07 section 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/map.h"
#include "plugin/labels/table.h"
#include "plugin/show/tables/figure_cells.h"
#include "plugin/show/tables/flow_rows.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/metrics/figures.h"

#define MAX_MEMBERS_LISTED 64

typedef struct {
    uint64_t path; /* the identity of its label's row */
    uint64_t label;
} psid_key_t;

typedef struct {
    psid_key_t key;
    const label_row_t *path;
    uint32_t reverse;
    const flow_row_t *packets; /* NULL if it is only listed beside another */
} psid_row_t;

DEFINE_MAP_KEY(psid_key, psid_key_t);

static const label_row_t ambiguous = { .name = "(ambiguous)", .identity = UINT64_MAX, .reverse = LABEL_NONE };

static psid_row_t *
row_for(table_t *table, const label_row_t *path, uint32_t label)
{
    psid_row_t *row = table_keyed_row(table, &psid_key, &(psid_key_t){ path->identity, label }, sizeof *row);

    if (!row->path) {
        row->path = path;
        row->reverse = path->reverse;
    }
    return row;
}

static psid_row_t *
row_of_packets(table_t *table, const flow_row_t *packets)
{
    return row_for(table, packets->use ? packets->use->row : &ambiguous, psid_flow_of(packets->flow)->label);
}

static void
list_pair(table_t *table, const label_row_t *path, uint32_t label, const label_row_t *opposite, uint32_t reverse)
{
    psid_row_t *row = row_for(table, path, label);

    if (!opposite)
        return;
    row->reverse = reverse;
    row_for(table, opposite, reverse)->reverse = label;
}

/* A path's other direction and its group get their rows when it is first seen. */
static void
list_related(table_t *table, const psid_t *psid, uint32_t label)
{
    const label_row_t *member = psid->row->group ? label_index_group(label_table(), psid->row->group) : NULL;

    list_pair(table, psid->row, label, psid->other, psid_reverse_label(psid));
    for (int n = 0; member && n < MAX_MEMBERS_LISTED; member = member->next_in_group, n++)
        list_pair(table, member, member->label, configured_opposite(member, member->label), member->reverse);
}

static void
take_event(table_t *table, packet_info *pinfo _U_, const tap_event_t *event)
{
    const flow_row_t *packets = flow_row_take(table, event);
    psid_row_t *row = row_of_packets(table, packets);

    if (!row->packets && event->use)
        list_related(table, event->psid, (uint32_t)row->key.label);
    row->packets = packets;
}

static void
write_path(table_t *table, const psid_row_t *row, const measurement_t *measurement)
{
    const population_t *population = measurement->graph->population;
    const ip_address_t *sid = row->packets ? psid_flow_of(row->packets->flow)->sid : row->path->sid;

    /* The dialog sorts by the first column, and this keeps related rows together. */
    table_add_number(table, table_rows_written(table) + 1);
    table_add_text(table, row->path->name);
    table_add_figure(table, !sid, 0, (double)row->key.label);
    table_add_figure(table, row->reverse <= LABEL_MAX, 0, row->reverse);
    table_add_text(table, row->path->group);
    table_add_text(table, try_val_to_str(row->path->role, role_names));
    table_add_number(table, measurement->total.packets);
    table_add_figure(table, !measurement->excess, 0, (double)measurement->bytes);
    table_add_total(table, measurement);
    table_add_text(table, sid ? ip_address_text(table->scratch, sid) : NULL);
    table_add_ends(table, measurement);
    table_add_figure(table, population->last_sid != NO_DESTINATION, 0, label_of_destination(population->last_sid));
}

static void
write_measured(table_t *table, const flow_row_t *packets, const measurement_t *measurement)
{
    table_add_population_id(table, measurement);
    write_path(table, row_of_packets(table, packets), measurement);
}

static void
write_unseen(table_t *table, const psid_row_t *row)
{
    static const flow_t no_flow = { .kind = FLOW_LABELLED };
    static const population_t no_packets = { .flow = &no_flow };
    static const matching_t no_matching = { .graph.population = &no_packets };
    static const measurement_t unseen = { .matching = &no_matching, .graph = &no_matching.graph };

    table_add_id(table, 0);
    write_path(table, row, &unseen);
}

/* Other points may have shown whose all the packets of an ambiguous label were, which leaves it no row. */
static void
write_rows(table_t *table)
{
    const GPtrArray *packets = flow_rows_prepare(table);

    for (unsigned i = 0; i < packets->len; i++)
        row_of_packets(table, packets->pdata[i])->packets = packets->pdata[i];
    for (unsigned i = 0; i < table->rows->len; i++) {
        const psid_row_t *row = table->rows->pdata[i];

        if (row->packets)
            flow_row_write(table, row->packets, write_measured);
        else
            write_unseen(table, row);
    }
}

static const table_column_t columns[] = {
    { "Order", "order", CELL_NUMBER },
    { "Path", "path", CELL_TEXT },
    { "Label", "label", CELL_FIGURE },
    { "Reverse", "reverse", CELL_FIGURE },
    { "Group", "group", CELL_TEXT },
    { "Role", "role", CELL_TEXT },
    PACKETS_COLUMN,
    { "Bytes", "bytes", CELL_FIGURE },
    TOTAL_COLUMNS,
    { "SRv6 SID", "srv6_sid", CELL_TEXT },
    END_COLUMNS,
    { "Last SID", "last_sid", CELL_FIGURE },
};

const table_kind_t psid_table = { "psid,paths",          "Path Segments", TAP_PSID,  columns,
                                  G_N_ELEMENTS(columns), take_event,      write_rows };
