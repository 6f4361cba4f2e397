/* paths_table.c
 * The table "ifit,paths": one row for each candidate path or LSP that has carried IFIT, on each session.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/address.h"
#include "plugin/base/map.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/show/trees/expert.h"
#include "plugin/show/tables/figure_cells.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/path_rows.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"

/* The rows of one color and endpoint, at any headend, are chained from the newest. */
typedef struct {
    ip_address_t endpoint;
    uint32_t color;
} chain_key_t;

typedef struct {
    chain_key_t key;
    path_row_t *newest;
} row_chain_t;

DEFINE_MAP_KEY(chain_key_type, chain_key_t);

/* The table's state is that of path_rows.c, so the map is filed beside the rows, under an address that no path has. */
static row_chain_t *
chain_of(table_t *table, const identity_t *identity)
{
    map_t *chains = g_hash_table_lookup(table->by_key, &chain_key_type);

    if (!chains) {
        chains = map_new(table->scope, &chain_key_type);
        g_hash_table_insert(table->by_key, (void *)&chain_key_type, chains);
    }
    return map_get(chains, &(chain_key_t){ identity->endpoint, identity->color }, sizeof(row_chain_t));
}

static void
chain_new_rows(table_t *table, unsigned first)
{
    for (unsigned i = first; i < table->rows->len; i++) {
        path_row_t *row = table->rows->pdata[i];
        row_chain_t *chain = chain_of(table, row->state->identity);

        row->same_policy = chain->newest;
        chain->newest = row;
    }
}

static bool
asks_the_same(const path_state_t *a, const path_state_t *b, methods_t methods)
{
    methods &= b->active;
    return methods && (a->active & methods) == methods &&
           config_equal((config_view_t){ a->config, methods }, (config_view_t){ b->config, methods });
}

/* The packet is as much that of the same candidate on other sessions, as on both sides of a route reflector. */
static void
take_packet(table_t *table, const tap_event_t *event)
{
    const path_state_t *link = event->link;
    path_row_t *linked = path_row_get(table, link->path, origin_frame(&link->origin));
    path_row_t *row = chain_of(table, link->identity)->newest;

    if (!linked->state)
        linked->state = link; /* the table's filter has hidden the signalling */
    linked->findings |= event->packet.frame->raised;
    if (event->carried)
        path_row_count(table, linked, event);
    for (int n = 0; row && n < MAX_ENTRIES_EXAMINED; row = row->same_policy, n++) {
        if (row != linked && paths_share_candidate(row->path, link->path) &&
            asks_the_same(row->state, link, event->carried))
            path_row_count(table, row, event);
    }
}

static void
take_event(table_t *table, packet_info *pinfo, const tap_event_t *event)
{
    unsigned known = table->rows->len;

    if (event->kind == EVENT_SIGNALLING)
        path_rows_take_signalling(table, pinfo, event, false);
    else if (event->kind == EVENT_ON_PATH && event->link)
        take_packet(table, event);
    chain_new_rows(table, known);
}

static void
write_rows(table_t *table)
{
    for (unsigned i = 0; i < table->rows->len; i++) {
        const path_row_t *row = table->rows->pdata[i];
        const path_state_t *state = row->state;
        const path_t *path = row->path;

        table_add_named(table, identity_text(table->scratch, state->identity, true));
        table_add_text(table, session_peers_text(table->scratch, path->session, path->side, path->view));
        table_add_text(table, last_methods_text(table->scratch, state));
        /* Another path's message may have changed its standing since. */
        table_add_named(table, state == path->state ? path_standing_text(table->scratch, path)
                                                    : state_text(table->scratch, state->status, &state->role));
        table_add_text(table, findings_text(table->scratch, path_row_findings(row)));
        table_add_number(table, path_row_traffic(table, row).packets);
        table_add_number(table, row->first_frame);
        table_add_number(table, origin_frame(&state->origin));
    }
}

static const table_column_t columns[] = {
    { "Path", "path", CELL_TEXT },
    { "Peers", "peers", CELL_TEXT },
    { "Methods", "methods", CELL_TEXT },
    { "State", "state", CELL_TEXT },
    { "Findings", "findings", CELL_TEXT },
    PACKETS_COLUMN,
    { "First frame", "first_frame", CELL_NUMBER },
    { "Last frame", "last_frame", CELL_NUMBER },
};

const table_kind_t paths_table = { "ifit,paths",          "IFIT Paths", TAP_IFIT,  columns,
                                   G_N_ELEMENTS(columns), take_event,   write_rows };
