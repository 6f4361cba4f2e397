/* psid_table.c
 * The table "psid,paths": one row for each Path Segment (draft-ietf-spring-mpls-path-segment-07 section 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/map.h"
#include "plugin/labels/table.h"
#include "plugin/show/tables/figures.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/taps.h"

#define MAX_MEMBERS_LISTED 64
#define NO_ROW             UINT32_MAX /* the token of a packet whose label is ambiguous */

typedef struct {
    const label_row_t *path;
    uint32_t label, reverse;
    unsigned index;
    bool seen; /* not only listed beside another */
    meter_t meter;
} psid_row_t;

static psid_row_t *
row_for(table_t *table, const label_row_t *path, uint32_t label)
{
    psid_row_t *row = table_row(table, GSIZE_TO_POINTER(hash_mix(path->identity, label)), sizeof *row);

    if (!row->path)
        *row = (psid_row_t){ .path = path, .label = label, .reverse = path->reverse, .index = table->rows->len - 1 };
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

/* A path's other direction and its group get theirs when it is first seen. */
static psid_row_t *
list_path(table_t *table, const psid_event_t *event)
{
    const psid_t *psid = &event->psid;
    psid_row_t *row = row_for(table, psid->row, event->label);

    if (row->seen)
        return row;
    row->seen = true;
    list_pair(table, psid->row, event->label, psid->other, psid_reverse_label(psid));

    const label_row_t *member = psid->row->group ? label_index_group(label_table(), psid->row->group) : NULL;

    for (int n = 0; member && n < MAX_MEMBERS_LISTED; member = member->next_in_group, n++)
        list_pair(table, member, member->label, configured_opposite(member, member->label), member->reverse);
    return row;
}

static psid_row_t *
row_of_ambiguous(table_t *table, uint32_t label)
{
    static const label_row_t unknown = { .name = "(ambiguous)", .identity = UINT64_MAX, .reverse = LABEL_NONE };

    return row_for(table, &unknown, label);
}

/* A label that is ambiguous once its last SID is popped still belongs to the path that another point saw it on. */
static void
adopt_copies(table_t *table, const matches_t *matches, uint32_t bytes)
{
    packet_copy_t *own = matches->kept;

    for (unsigned i = 0; i < matches->count; i++) {
        packet_copy_t *copy = matches->copies[i];
        packet_copy_t *unnamed = own->token == NO_ROW ? own : copy;
        uint32_t token = own->token == NO_ROW ? copy->token : own->token;

        if (unnamed->token != NO_ROW || token == NO_ROW)
            continue;
        unnamed->token = token;
        meter_count(&((psid_row_t *)table->rows->pdata[token])->meter, table->scope, unnamed->point, bytes);
    }
}

static void
take_event(table_t *table, packet_info *pinfo, const void *tapped)
{
    const psid_event_t *event = tapped;
    packet_copy_t copy = event->packet_copy;
    psid_row_t *row = event->psid.ambiguous ? NULL : list_path(table, event);

    copy.token = row ? row->index : NO_ROW;
    if (row)
        meter_count(&row->meter, table->scope, copy.point, pinfo->fd->pkt_len);
    if (capture_has_points(pinfo)) {
        matches_t matches = matcher_add(table_matcher(table), &copy);

        adopt_copies(table, &matches, pinfo->fd->pkt_len);
        if (matches.kept->token != NO_ROW) {
            row = table->rows->pdata[matches.kept->token];
            meter_match(&row->meter, matches.kept, &matches, true);
        }
    }
    if (!row)
        meter_count(&row_of_ambiguous(table, event->label)->meter, table->scope, copy.point, pinfo->fd->pkt_len);
}

static void
write_rows(table_t *table)
{
    for (unsigned i = 0; i < table->rows->len; i++) {
        const psid_row_t *row = table->rows->pdata[i];
        reading_t reading = meter_read(&row->meter, false);

        /* The dialog sorts by the first column, and this keeps related rows together. */
        table_add_number(table, i + 1);
        table_add_text(table, row->path->name);
        table_add_number(table, row->label);
        table_add_figure(table, row->reverse != LABEL_NONE, 0, row->reverse);
        table_add_text(table, row->path->group);
        table_add_text(table, try_val_to_str(row->path->role, role_names));
        table_add_number(table, reading.packets);
        table_add_figure(table, true, 0, (double)reading.bytes);
        table_add_reading(table, &reading);
    }
}

static const table_column_t columns[] = {
    { "Order", CELL_NUMBER },   { "Path", CELL_TEXT },    { "Label", CELL_NUMBER },
    { "Reverse", CELL_FIGURE }, { "Group", CELL_TEXT },   { "Role", CELL_TEXT },
    { "Packets", CELL_NUMBER }, { "Bytes", CELL_FIGURE }, READING_COLUMNS,
};

const table_kind_t psid_table = { "psid,paths",          "Path Segments", TAP_PSID,  columns,
                                  G_N_ELEMENTS(columns), take_event,      write_rows };
