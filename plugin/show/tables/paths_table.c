/* paths_table.c
 * The table "ifit,paths": one row for each candidate path or LSP that has carried IFIT, on each session.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/map.h"
#include "plugin/policies/lifecycle.h"
#include "plugin/policies/path_index.h"
#include "plugin/policies/path_text.h"
#include "plugin/show/expert.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/taps.h"
#include "plugin/traffic/meter.h"

typedef struct path_row {
    const path_state_t *state;
    config_view_t methods; /* a path on which IFIT is off goes on showing what was last asked of it */
    finding_set_t findings;
    meter_t meter;
    uint32_t first_frame;
    uint32_t last_packet;         /* so that a packet with several headers counts once */
    struct path_row *same_policy; /* the row before it with that color and endpoint */
} path_row_t;

static void *
policy_key(const identity_t *identity)
{
    return GSIZE_TO_POINTER(hash_bytes(identity->color, &identity->endpoint, sizeof identity->endpoint) | 1);
}

static path_row_t *
take_state(table_t *table, const path_state_t *state, finding_set_t findings)
{
    if (!state || !state->path)
        return NULL;
    path_row_t *row = table_row(table, state->path, sizeof *row);
    path_row_t *rival = state->rival ? g_hash_table_lookup(table->by_key, state->rival->path) : NULL;

    if (!row->state)
        row->first_frame = state->frame;
    if (!row->state && state->identity->has_policy) {
        row->same_policy = g_hash_table_lookup(table->by_key, policy_key(state->identity));
        g_hash_table_insert(table->by_key, policy_key(state->identity), row);
    }
    row->state = state;
    row->findings |= findings;
    if (state->config->methods)
        row->methods = (config_view_t){ state->config, state->active ? state->active : state->config->methods };
    if (rival)
        rival->findings |= FINDING_BIT(FINDING_FLOWMON_REUSED);
    return row;
}

static void
count_packet(table_t *table, path_row_t *row, const packet_info *pinfo)
{
    if (row->last_packet != pinfo->num)
        meter_count(&row->meter, table->scope, capture_point(pinfo), 0);
    row->last_packet = pinfo->num;
}

/* The packet is as much that of the same policy on other sessions, as on both sides of a route reflector. */
static void
take_packet(table_t *table, packet_info *pinfo, const ifit_event_t *event)
{
    const path_state_t *link = event->link;
    path_row_t *linked = g_hash_table_lookup(table->by_key, link->path);
    path_row_t *row =
        link->identity->has_policy ? g_hash_table_lookup(table->by_key, policy_key(link->identity)) : NULL;
    methods_t method = METHOD(event->option);

    if (!linked)
        linked = take_state(table, link, 0); /* the table's filter has hidden the signalling */
    count_packet(table, linked, pinfo);
    linked->findings |= event->findings;
    for (int n = 0; row && n < MAX_ENTRIES_EXAMINED; row = row->same_policy, n++) {
        if ((row->state->active & link->active & method) &&
            config_equal((config_view_t){ row->state->config, method }, (config_view_t){ link->config, method }))
            count_packet(table, row, pinfo);
    }
}

static void
take_event(table_t *table, packet_info *pinfo, const void *tapped)
{
    const ifit_event_t *event = tapped;
    const path_state_t *state;

    if (event->link)
        take_packet(table, pinfo, event);
    for (unsigned n = 0; event->is_message && (state = session_event_state(event->pdu_number, n)); n++)
        take_state(table, state, 0);
    for (const path_update_t *update = event->updates; update; update = update->next)
        take_state(table, update->state, update->raised);
}

static void
write_rows(table_t *table)
{
    for (unsigned i = 0; i < table->rows->len; i++) {
        const path_row_t *row = table->rows->pdata[i];
        const path_t *path = row->state->path;

        table_add_text(table, identity_text(table->scratch, row->state->identity, true));
        table_add_text(table, session_peers_text(table->scratch, path->key.session, path->side));
        table_add_text(table, row->methods.methods ? config_text(table->scratch, row->methods, true) : NULL);
        table_add_text(table, status_text(row->state->status));
        table_add_text(table, findings_text(table->scratch, row->findings));
        table_add_number(table, meter_read(&row->meter, false).packets);
        table_add_number(table, row->first_frame);
        table_add_number(table, row->state->frame);
    }
}

static const table_column_t columns[] = {
    { "Path", CELL_TEXT },          { "Peers", CELL_TEXT },        { "Methods", CELL_TEXT },
    { "State", CELL_TEXT },         { "Findings", CELL_TEXT },     { "Packets", CELL_NUMBER },
    { "First frame", CELL_NUMBER }, { "Last frame", CELL_NUMBER },
};

const table_kind_t paths_table = { "ifit,paths",          "IFIT Paths", TAP_IFIT,  columns,
                                   G_N_ELEMENTS(columns), take_event,   write_rows };
