/* path_rows.c
 * The paths that a table's filter lets through. The table has a log of its own, so that a packet which several points
 * saw counts once.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/path_rows.h"

#include "plugin/findings/finding.h"
#include "plugin/base/old_map.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/rules/tails.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/match/copies.h"
#include "plugin/measure/match/groups.h"
#include "plugin/conformance/mark_rules.h"
#include "plugin/measure/flows/marked_flows.h"
#include "plugin/measure/metrics/measure.h"

/* A path's packets from one marked flow, or those without a mark. */
typedef struct path_flow {
    flow_t flow;
    const marked_flow_t *marked; /* or NULL */
    methods_t carried;
    struct path_flow *next;
} path_flow_t;

typedef struct {
    copy_log_t *log;
    selection_t *selection;
} path_log_t;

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
            take_state(table, happened->state, 0);
    }
    for (const path_update_t *update = event->updates; update; update = update->next) {
        if (update->state && update->state->path)
            take_state(table, update->state, update->raised);
        else if (update->path && with_plain)
            path_row_get(table, update->path, pinfo->num)->findings |= update->raised;
    }
}

void
path_row_count(table_t *table, path_row_t *row, const tap_event_t *event)
{
    path_log_t *own = table->state;
    uint64_t tag = hash_mix(0, GPOINTER_TO_SIZE(row));

    if (!own) {
        own = table->state = wmem_new(table->scope, path_log_t);
        *own = (path_log_t){ copy_log_new(table->scope), selection_new(table->scope) };
    }
    unsigned known = copy_log_flows(own->log);
    path_flow_t *flow =
        (path_flow_t *)copy_log_get_flow(own->log, hash_mix(tag, GPOINTER_TO_SIZE(event->flow)), sizeof *flow);

    if (flow->flow.number == known) {
        /* A packet may have its mark at one point and none at the next. */
        flow->flow.is_ambiguous = !event->flow;
        flow->marked = (const marked_flow_t *)event->flow;
        flow->next = row->flows;
        row->flows = flow;
    }
    flow->carried |= event->carried;
    selection_log(own->selection, own->log, &event->packet, &(packet_flow_t){ .flow = &flow->flow, .tag = tag });
}

path_traffic_t
path_row_traffic(table_t *table, const path_row_t *row)
{
    const path_log_t *own = table->state;
    path_traffic_t traffic = { 0 };

    for (const path_flow_t *flow = row->flows; flow; flow = flow->next) {
        if (flow->marked && flow_is_stranger(flow->marked, row->path))
            continue;
        traffic.packets += measure_flow(table->working, &flow->flow,
                                        &(measure_request_t){ .log = own->log, .selection = own->selection })
                               ->total.packets;
        traffic.carried |= flow->carried;
        wmem_free_all(table->working);
    }
    return traffic;
}

finding_set_t
path_row_findings(const path_row_t *row)
{
    return row->findings | (row->path->session->connection->is_incomplete ? FINDING_BIT(FINDING_INCOMPLETE) : 0);
}
