/* flow_rows.c
 * The marked flows and Path Segments that a table's filter lets through.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/flow_rows.h"

#include "plugin/signalling/paths/path_text.h"
#include "plugin/conformance/mark_rules.h"
#include "plugin/measure/metrics/measure.h"

flow_state_t *
flow_state(table_t *table)
{
    if (!table->state) {
        flow_state_t *state = table->state = wmem_new0(table->scope, flow_state_t);

        for (log_kind_t kind = 0; kind < LOG_COUNT; kind++)
            state->selections[kind] = selection_new(table->scope);
    }
    return table->state;
}

static log_kind_t
log_of(const flow_t *flow)
{
    return flow->is_marked ? LOG_MARKS : LOG_PATH_SEGMENTS;
}

void
flow_select(table_t *table, const tap_event_t *event)
{
    log_kind_t kind = log_of(event->flow);

    selection_add(flow_state(table)->selections[kind], capture_log(kind), event->flow, event->copy,
                  point_of(event->packet.frame));
}

flow_row_t *
flow_row_take(table_t *table, const tap_event_t *event)
{
    flow_row_t *row = table_row(table, event->flow, sizeof *row);

    flow_select(table, event);
    row->flow = event->flow;
    if (event->link)
        row->link = event->link;
    if (event->psid && !event->psid->ambiguous)
        row->label_row = event->psid->row;
    return row;
}

const measurement_t *
flow_measure(table_t *table, const flow_t *flow, bool wants_batches)
{
    measure_request_t request = { .log = capture_log(log_of(flow)),
                                  .selection = flow_state(table)->selections[log_of(flow)],
                                  .wants_batches = wants_batches };

    wmem_free_all(table->working);
    return measure_flow(table->working, flow, &request);
}

void
ioam_row_take(table_t *table, const tap_event_t *event, bool wants_times)
{
    flow_state_t *state = flow_state(table);

    if (!state->ioam)
        state->ioam = ioam_flows_new(table->scope, wants_times);
    ioam_flows_add(state->ioam, &event->packet, event->ioam, event->link);
}

unsigned
ioam_row_count(table_t *table)
{
    return flow_state(table)->ioam ? ioam_flows_count(flow_state(table)->ioam) : 0;
}

ioam_figures_t
ioam_row_measure(table_t *table, unsigned number)
{
    wmem_free_all(table->working);
    return ioam_flow_measure(table->working, flow_state(table)->ioam, number);
}

void
table_add_flow(table_t *table, const flow_row_t *row)
{
    const psid_flow_t *psid = row->flow->is_marked ? NULL : (const psid_flow_t *)row->flow;

    table_add_id(table, row->flow->digest);
    if (psid && psid->sid)
        table_add_text(table, ip_address_text(table->scratch, psid->sid));
    else
        table_add_number(table, psid ? psid->label : ((const marked_flow_t *)row->flow)->key.flowmon_id);
}

void
table_add_source(table_t *table, const flow_row_t *row)
{
    const flow_key_t *key = row->flow->is_marked ? &((const marked_flow_t *)row->flow)->key : NULL;
    const char *source = key && key->source.length                       ? ip_address_text(table->scratch, &key->source)
                         : !key && ((const psid_flow_t *)row->flow)->sid ? "SRv6"
                                                                         : "MPLS";

    table_add_text(table, key && key->extended_id
                              ? wmem_strdup_printf(table->scratch, "%s, extended id %u", source, key->extended_id - 1)
                              : source);
}

void
table_add_link(table_t *table, const path_state_t *link)
{
    table_add_named(table, link ? identity_text(table->scratch, link->identity, false) : NULL);
}

void
table_add_path(table_t *table, const flow_row_t *row)
{
    if (!row->flow->is_marked)
        table_add_text(table, row->label_row ? row->label_row->name : "(ambiguous)");
    else
        table_add_link(table, row->link && !flow_is_stranger((const marked_flow_t *)row->flow, row->link->path)
                                  ? row->link
                                  : NULL);
}
