/* psid_table.c
 * The table "psid,paths": one row for each Path Segment (draft-ietf-spring-mpls-path-segment-07 section 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/table.h"
#include "plugin/stats/events.h"
#include "plugin/stats/stats.h"
#include "plugin/stats/table.h"

#define MAX_MEMBERS_LISTED 64
#define NO_ROW             UINT32_MAX /* the token of a packet whose label is ambiguous */

enum {
    CELL_NUMBER, /* the dialog sorts by the first column, and this keeps related rows together */
    CELL_PATH,
    CELL_LABEL,
    CELL_REVERSE,
    CELL_GROUP,
    CELL_ROLE,
    CELL_PACKETS,
    CELL_BYTES,
    CELL_LOST
};

typedef struct {
    uint64_t identity;
    uint64_t label;
} row_key_t;

typedef struct {
    row_key_t key;
    unsigned index;
    bool seen; /* not only listed beside another */
    meter_t meter;
} row_t;

typedef struct {
    wmem_map_t *rows;
    wmem_array_t *rows_by_index;
    matcher_t *matcher;
} state_t;

DEFINE_MAP_KEY(row_key, row_key_t)

static table_t table;

static row_t *
row_for(state_t *state, const label_row_t *path, uint32_t label)
{
    row_key_t key = { path->identity, label };
    row_t *row = wmem_map_lookup(state->rows, &key);

    if (row)
        return row;
    row = wmem_new0(table.scope, row_t);
    row->key = key;
    row->index = table_add_row(&table);
    wmem_map_insert(state->rows, &row->key, row);
    wmem_array_append_one(state->rows_by_index, row);
    table_set_number(&table, row->index, CELL_NUMBER, row->index + 1);
    table_set_text(&table, row->index, CELL_PATH, path->name);
    table_set_number(&table, row->index, CELL_LABEL, label);
    table_set_text(&table, row->index, CELL_GROUP, path->group);
    table_set_text(&table, row->index, CELL_ROLE, try_val_to_str(path->role, role_names));
    table_set_text(&table, row->index, CELL_BYTES, "0");
    if (path->reverse != LABEL_NONE)
        table_set_figure(&table, row->index, CELL_REVERSE, "%u", path->reverse);
    return row;
}

static void
list_pair(state_t *state, const label_row_t *path, uint32_t label, const label_row_t *opposite, uint32_t reverse)
{
    row_t *row = row_for(state, path, label);

    if (!opposite)
        return;
    table_set_figure(&table, row->index, CELL_REVERSE, "%u", reverse);
    table_set_figure(&table, row_for(state, opposite, reverse)->index, CELL_REVERSE, "%u", label);
}

/* Rows cannot be moved, so a path's other direction and its group get theirs when it is first seen. */
static row_t *
list_path(state_t *state, const psid_event_t *event)
{
    const psid_t *psid = &event->psid;
    row_t *row = row_for(state, psid->row, event->label);

    if (row->seen)
        return row;
    row->seen = true;
    list_pair(state, psid->row, event->label, psid->other, psid_reverse_label(psid));

    const label_row_t *member = psid->row->group ? label_index_group(label_table(), psid->row->group) : NULL;

    for (int n = 0; member && n < MAX_MEMBERS_LISTED; member = member->next_in_group, n++)
        list_pair(state, member, member->label, configured_opposite(member, member->label), member->reverse);
    return row;
}

static row_t *
row_of_ambiguous(state_t *state, uint32_t label)
{
    static const label_row_t unknown = { .name = "(ambiguous)", .identity = UINT64_MAX, .reverse = LABEL_NONE };

    return row_for(state, &unknown, label);
}

static void
show_reading(const row_t *row)
{
    reading_t reading = meter_read(&row->meter, false);

    table_set_number(&table, row->index, CELL_PACKETS, reading.packets);
    table_set_figure(&table, row->index, CELL_BYTES, "%" PRIu64, reading.bytes);
    table_set_reading(&table, row->index, CELL_LOST, &reading);
}

/* A label that is ambiguous once its last SID is popped still belongs to the path that another point saw it on. */
static void
adopt_copies(state_t *state, const matches_t *matches, uint32_t bytes)
{
    sighting_t *own = matches->kept;

    for (unsigned i = 0; i < matches->count; i++) {
        sighting_t *copy = matches->copies[i];
        sighting_t *unnamed = own->token == NO_ROW ? own : copy;
        uint32_t token = own->token == NO_ROW ? copy->token : own->token;

        if (unnamed->token != NO_ROW || token == NO_ROW)
            continue;
        unnamed->token = token;
        meter_count(&(*(row_t **)wmem_array_index(state->rows_by_index, token))->meter, table.scope, unnamed->point,
                    bytes);
    }
}

static tap_packet_status
take_event(void *data _U_, packet_info *pinfo, epan_dissect_t *edt _U_, const void *tapped, tap_flags_t flags _U_)
{
    const psid_event_t *event = tapped;
    state_t *state = table.state;

    if (!state) {
        state = table.state = wmem_new(table.scope, state_t);
        *state = (state_t){ wmem_map_new(table.scope, row_key_hash, row_key_equal),
                            wmem_array_new(table.scope, sizeof(row_t *)), matcher_new(table.scope) };
    }

    sighting_t sighting = event->sighting;
    row_t *row = event->psid.ambiguous ? NULL : list_path(state, event);

    sighting.token = row ? row->index : NO_ROW;
    if (row)
        meter_count(&row->meter, table.scope, sighting.point, pinfo->fd->pkt_len);
    if (capture_has_points(pinfo)) {
        matches_t matches = matcher_add(state->matcher, &sighting);

        adopt_copies(state, &matches, pinfo->fd->pkt_len);
        if (matches.kept->token != NO_ROW) {
            row = *(row_t **)wmem_array_index(state->rows_by_index, matches.kept->token);
            meter_match(&row->meter, matches.kept, &matches, true);
        }
    }
    if (!row) {
        row = row_of_ambiguous(state, event->label);
        meter_count(&row->meter, table.scope, sighting.point, pinfo->fd->pkt_len);
    }
    show_reading(row);
    return TAP_PACKET_REDRAW;
}

void
psid_table_register(void)
{
    static stat_tap_table_item columns[] = {
        NUMBER_COLUMN("Order", 5),   TEXT_COLUMN("Path", 24),    NUMBER_COLUMN("Label", 7),
        FIGURE_COLUMN("Reverse", 7), TEXT_COLUMN("Group", 8),    TEXT_COLUMN("Role", 9),
        NUMBER_COLUMN("Packets", 7), FIGURE_COLUMN("Bytes", 10), READING_COLUMNS,
    };

    table.ui = (stat_tap_table_ui){ .title = "Path Segments",
                                    .tap_name = TAP_PSID,
                                    .cli_string = "psid,paths",
                                    .packet_func = take_event,
                                    .nfields = G_N_ELEMENTS(columns),
                                    .fields = columns };
    table_register(&table);
}
