/* paths_table.c
 * The table "ifit,paths": one row for each candidate path or LSP that has carried IFIT.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/holders.h"
#include "plugin/paths/lifecycle.h"
#include "plugin/paths/path_text.h"
#include "plugin/stats/events.h"
#include "plugin/stats/stats.h"
#include "plugin/stats/table.h"

enum {
    COLUMN_PATH,
    COLUMN_PEERS,
    COLUMN_METHODS,
    COLUMN_STATE,
    COLUMN_FINDINGS,
    COLUMN_PACKETS,
    COLUMN_FIRST_FRAME,
    COLUMN_LAST_FRAME
};

typedef struct row {
    unsigned index;
    const verdict_t *verdict;
    finding_set_t findings;
    meter_t meter;
    uint32_t last_packet;    /* so that a packet with several headers counts once */
    struct row *same_policy; /* the row before it with that color and endpoint */
    bool in_policy;
} row_t;

typedef struct {
    wmem_map_t *rows;     /* by path */
    wmem_map_t *policies; /* the newest row, by a digest of color and endpoint */
} state_t;

static table_t table;

static void *
policy_key(const identity_t *identity)
{
    return GSIZE_TO_POINTER(hash_bytes(identity->color, &identity->endpoint, sizeof identity->endpoint));
}

static void
add_findings(wmem_allocator_t *scope, row_t *row, finding_set_t findings)
{
    if (!row || !(findings & ~row->findings))
        return;
    row->findings |= findings;
    table_set_text(&table, row->index, COLUMN_FINDINGS, findings_text(scope, row->findings));
}

static row_t *
row_for(state_t *state, wmem_allocator_t *scope, const verdict_t *verdict)
{
    const path_t *path = verdict->path;
    row_t *row = wmem_map_lookup(state->rows, path);

    if (row)
        return row;
    row = wmem_new0(table.scope, row_t);
    row->index = table_add_row(&table);
    wmem_map_insert(state->rows, path, row);
    table_set_text(&table, row->index, COLUMN_PEERS, session_peers_text(scope, path->key.session, path->side));
    table_set_number(&table, row->index, COLUMN_FIRST_FRAME, verdict->frame);
    return row;
}

static void
take_verdict(state_t *state, wmem_allocator_t *scope, const verdict_t *verdict)
{
    if (!verdict || !verdict->path)
        return;

    row_t *row = row_for(state, scope, verdict);
    config_view_t shown = { verdict->config, verdict->active ? verdict->active : verdict->config->methods };

    row->verdict = verdict;
    table_set_text(&table, row->index, COLUMN_PATH, identity_text(scope, verdict->identity, true));
    /* A path on which IFIT is off goes on showing what was last asked of it. */
    if (shown.methods)
        table_set_text(&table, row->index, COLUMN_METHODS, config_text(scope, shown, true));
    table_set_text(&table, row->index, COLUMN_STATE, state_text(verdict->state));
    table_set_number(&table, row->index, COLUMN_LAST_FRAME, verdict->frame);
    add_findings(scope, row, verdict->findings);
    if (verdict->rival)
        add_findings(scope, wmem_map_lookup(state->rows, verdict->rival->path), FINDING_BIT(FINDING_FLOWMON_REUSED));
    if (verdict->identity->has_policy && !row->in_policy) {
        row->in_policy = true;
        row->same_policy = wmem_map_insert(state->policies, policy_key(verdict->identity), row);
    }
}

static void
count_packet(row_t *row, const packet_info *pinfo)
{
    if (row->last_packet == pinfo->num)
        return;
    row->last_packet = pinfo->num;
    meter_count(&row->meter, table.scope, capture_point(pinfo), 0);
    table_set_number(&table, row->index, COLUMN_PACKETS, meter_read(&row->meter, false).packets);
}

/* The packet is as much that of the same policy on other sessions, as on both sides of a route reflector. */
static void
take_packet(state_t *state, packet_info *pinfo, const ifit_event_t *event)
{
    const verdict_t *link = event->link;
    row_t *linked = wmem_map_lookup(state->rows, link->path);
    row_t *row = link->identity->has_policy ? wmem_map_lookup(state->policies, policy_key(link->identity)) : NULL;
    methods_t method = METHOD(event->option);

    if (!linked) {
        take_verdict(state, pinfo->pool, link); /* the table's filter has hidden the signalling */
        linked = wmem_map_lookup(state->rows, link->path);
    }
    count_packet(linked, pinfo);
    add_findings(pinfo->pool, linked, event->findings);
    for (int n = 0; row && n < MAX_HOLDINGS_EXAMINED; row = row->same_policy, n++) {
        if ((row->verdict->active & link->active & method) &&
            config_equal((config_view_t){ row->verdict->config, method }, (config_view_t){ link->config, method }))
            count_packet(row, pinfo);
    }
}

static tap_packet_status
take_event(void *data _U_, packet_info *pinfo, epan_dissect_t *edt _U_, const void *tapped, tap_flags_t flags _U_)
{
    const ifit_event_t *event = tapped;
    const verdict_t *verdict;
    state_t *state = table.state;

    if (!state) {
        state = table.state = wmem_new(table.scope, state_t);
        state->rows = wmem_map_new(table.scope, g_direct_hash, g_direct_equal);
        state->policies = wmem_map_new(table.scope, g_direct_hash, g_direct_equal);
    }
    if (event->link)
        take_packet(state, pinfo, event);
    for (unsigned n = 0; event->is_message && (verdict = session_event_verdict(event->moment, n)); n++)
        take_verdict(state, pinfo->pool, verdict);
    for (const mention_t *mention = event->mentions; mention; mention = mention->next)
        take_verdict(state, pinfo->pool, mention->verdict);
    return TAP_PACKET_REDRAW;
}

void
paths_table_register(void)
{
    static stat_tap_table_item columns[] = {
        TEXT_COLUMN("Path", 48),         TEXT_COLUMN("Peers", 27),       TEXT_COLUMN("Methods", 48),
        TEXT_COLUMN("State", 10),        TEXT_COLUMN("Findings", 8),     NUMBER_COLUMN("Packets", 7),
        NUMBER_COLUMN("First frame", 5), NUMBER_COLUMN("Last frame", 5),
    };

    table.ui = (stat_tap_table_ui){ .title = "IFIT Paths",
                                    .tap_name = TAP_IFIT,
                                    .cli_string = "ifit,paths",
                                    .packet_func = take_event,
                                    .nfields = G_N_ELEMENTS(columns),
                                    .fields = columns };
    table_register(&table);
}
