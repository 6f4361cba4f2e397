/* psid_table.c
 * The table "psid,paths": one row for each Path Segment (draft-ietf-spring-mpls-path-segment-07 section 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/old_map.h"
#include "plugin/labels/table.h"
#include "plugin/show/tables/figure_cells.h"
#include "plugin/show/tables/flow_rows.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/metrics/figures.h"

#define MAX_MEMBERS_LISTED 64

typedef struct {
    const label_row_t *path;
    uint32_t label, reverse;
    const flow_t *flow; /* NULL if it is only listed beside another */
} psid_row_t;

static psid_row_t *
row_for(table_t *table, const label_row_t *path, uint32_t label)
{
    psid_row_t *row = table_row(table, GSIZE_TO_POINTER(hash_mix(path->identity, label)), sizeof *row);

    if (!row->path)
        *row = (psid_row_t){ .path = path, .label = label, .reverse = path->reverse };
    return row;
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
    static const label_row_t unknown = { .name = "(ambiguous)", .identity = UINT64_MAX, .reverse = LABEL_NONE };
    uint32_t label = ((const psid_flow_t *)event->flow)->label;
    psid_row_t *row = row_for(table, event->psid->ambiguous ? &unknown : event->psid->row, label);

    flow_select(table, event);
    if (!row->flow && !event->psid->ambiguous)
        list_related(table, event->psid, label);
    row->flow = event->flow;
}

static void
write_rows(table_t *table)
{
    static const flow_t no_flow = { 0 };
    static const measurement_t unseen = { .graph.flow = &no_flow };

    for (unsigned i = 0, order = 1; i < table->rows->len; i++) {
        const psid_row_t *row = table->rows->pdata[i];
        const measurement_t *measurement = row->flow ? flow_measure(table, row->flow, true) : &unseen;

        const ip_address_t *sid = row->flow ? ((const psid_flow_t *)row->flow)->sid : row->path->sid;

        /* Other points may have shown whose all these packets were. */
        if (row->flow && row->flow->is_ambiguous && !measurement->total.packets)
            continue;
        table_add_id(table, measurement->graph.flow->digest);
        /* The dialog sorts by the first column, and this keeps related rows together. */
        table_add_number(table, order++);
        table_add_text(table, row->path->name);
        table_add_figure(table, !sid, 0, row->label);
        table_add_figure(table, row->reverse <= LABEL_MAX, 0, row->reverse);
        table_add_text(table, row->path->group);
        table_add_text(table, try_val_to_str(row->path->role, role_names));
        table_add_number(table, measurement->total.packets);
        table_add_figure(table, !measurement->excess, 0, (double)measurement->bytes);
        table_add_total(table, measurement);
        table_add_text(table, sid ? ip_address_text(table->scratch, sid) : NULL);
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
};

const table_kind_t psid_table = { "psid,paths",          "Path Segments", TAP_PSID,  columns,
                                  G_N_ELEMENTS(columns), take_event,      write_rows };
