/* path_rows.c
 * The paths that a table's filter lets through.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/path_rows.h"

#include "plugin/findings/finding.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/rules/tails.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/match/log.h"
#include "plugin/measure/match/groups.h"
#include "plugin/conformance/mark_rules.h"
#include "plugin/measure/flows/marked_flows.h"
#include "plugin/measure/flows/path_packets.h"

/* A flow that is further down the list than this is listed again. */
#define MAX_FLOWS_EXAMINED 64

/* The methods that a path's packets carry, in one marked flow or in none. */
typedef struct carried_by_flow {
    const flow_t *marked; /* or NULL */
    methods_t carried;
    struct carried_by_flow *next;
} carried_by_flow_t;

path_row_t *
path_row_get(table_t *table, const path_t *path, uint32_t frame)
{
    path_row_t *row = table_row(table, path, sizeof *row);

    if (!row->path)
        *row = (path_row_t){ .path = path, .first_frame = frame };
    return row;
}

static void
take_state(table_t *table, const path_state_t *state, finding_set_t findings)
{
    path_row_t *row = path_row_get(table, state->path, origin_frame(&state->origin));
    path_row_t *rival = state->rival ? g_hash_table_lookup(table->by_key, state->rival->path) : NULL;

    row->state = state;
    row->findings |= findings;
    if (rival)
        rival->findings |= FINDING_BIT(FINDING_FLOWMON_REUSED);
}

void
path_rows_take_signalling(table_t *table, const packet_info *pinfo, const tap_event_t *event, bool with_plain)
{
    const path_event_t *happened;
    const tail_conflict_t *conflict;

    for (unsigned n = 0; (conflict = tail_conflict_at(event->pdu_number, n)); n++)
        take_state(table, conflict->state, FINDING_BIT(FINDING_NOT_ADVERTISED));

    for (unsigned n = 0; (happened = path_event_at(event->pdu_number, n)); n++) {
        if (happened->state && happened->state->path)
            take_state(table, happened->state, stored_finding_ids(happened->findings));
        else if (happened->findings && with_plain)
            path_row_get(table, happened->path, pinfo->num)->findings |= stored_finding_ids(happened->findings);
    }
    for (const path_update_t *update = event->updates; update; update = update->next) {
        if (update->state && update->state->path)
            take_state(table, update->state, update->raised);
        else if (update->path && with_plain)
            path_row_get(table, update->path, pinfo->num)->findings |= update->raised;
    }
}

static void
note_carried(table_t *table, path_row_t *row, const tap_event_t *event)
{
    carried_by_flow_t *flow = row->carried;

    for (int n = 0; flow && flow->marked != event->flow; n++)
        flow = n < MAX_FLOWS_EXAMINED ? flow->next : NULL;
    if (!flow) {
        flow = wmem_new(table->scope, carried_by_flow_t);
        *flow = (carried_by_flow_t){ event->flow, 0, row->carried };
        row->carried = flow;
    }
    flow->carried |= event->carried;
}

void
path_row_count(table_t *table, path_row_t *row, const tap_event_t *event)
{
    frame_t *frame = event->packet.frame;

    note_carried(table, row, event);
    if (!row->packets)
        row->packets = wmem_array_new(table->scope, sizeof(path_packet_t));
    if (event->observation == NO_OBSERVATION)
        excess_add(table->scope, &row->excess, point_of(frame), frame_time(frame->pinfo));
    else
        wmem_array_append(row->packets, &(path_packet_t){ event->observation, event->flow }, 1);
}

static bool
is_foreign(const flow_t *marked, const void *path)
{
    return flow_is_foreign(marked_flow_of(marked), path);
}

path_traffic_t
path_row_traffic(table_t *table, const path_row_t *row)
{
    path_traffic_t traffic = { 0 };

    if (!row->packets)
        return traffic;
    for (const carried_by_flow_t *flow = row->carried; flow; flow = flow->next)
        traffic.carried |= flow->marked && is_foreign(flow->marked, row->path) ? 0 : flow->carried;
    traffic.packets = count_path_packets(table->working, row->packets, row->excess, is_foreign, row->path);
    wmem_free_all(table->working);
    return traffic;
}

finding_set_t
path_row_findings(const path_row_t *row)
{
    return row->findings | (row->path->session->connection->is_incomplete ? FINDING_BIT(FINDING_INCOMPLETE) : 0);
}
