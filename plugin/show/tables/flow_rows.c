/* flow_rows.c
 * The flows that a table's filter lets through.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/tables/flow_rows.h"

#include "plugin/base/owner.h"
#include "plugin/conformance/mark_rules.h"
#include "plugin/measure/flows/ioam_flows.h"
#include "plugin/measure/flows/psid_flows.h"
#include "plugin/show/export/check_lines.h"
#include "plugin/signalling/paths/path_text.h"

typedef struct {
    selection_t *selection;
    GHashTable *by_key; /* the label's use, or else the flow */
    GPtrArray *rows;
    wmem_allocator_t *drawing; /* emptied before each draw */
} flow_rows_t;

static flow_rows_t *
flow_rows(table_t *table)
{
    if (!table->state) {
        flow_rows_t *rows = table->state = wmem_new(table->scope, flow_rows_t);

        *rows = (flow_rows_t){ selection_new(table->scope), scoped_hash_table_new(table->scope, NULL, NULL),
                               scoped_ptr_array_new(table->scope), scoped_allocator_new(table->scope) };
    }
    return table->state;
}

static flow_row_t *
get_row(table_t *table, const flow_t *flow, const label_use_t *use)
{
    flow_rows_t *rows = flow_rows(table);
    const void *key = use ? (const void *)use : flow;
    flow_row_t *row = g_hash_table_lookup(rows->by_key, key);

    if (!row) {
        row = wmem_new(table->scope, flow_row_t);
        *row = (flow_row_t){ .flow = flow, .use = use };
        g_hash_table_insert(rows->by_key, (void *)key, row);
        g_ptr_array_add(rows->rows, row);
    }
    return row;
}

flow_row_t *
flow_row_take(table_t *table, const tap_event_t *event)
{
    flow_row_t *row = get_row(table, event->flow, event->use);

    if (event->observation == NO_OBSERVATION)
        excess_add(table->scope, &row->excess, point_of(event->packet.frame), frame_time(event->packet.frame->pinfo));
    else
        selection_add(flow_rows(table)->selection, event->observation);
    if (event->link)
        row->link = event->link;
    return row;
}

static bool
has_selected(const selection_t *selection, const population_t *population)
{
    for (unsigned i = 0; i < population->observations->len; i++) {
        if (selection_has(selection, population->observations->pdata[i]))
            return true;
    }
    return false;
}

static void
add_population(const flow_rows_t *rows, flow_row_t *row, population_t *population)
{
    if (!row->populations)
        row->populations = scoped_ptr_array_new(rows->drawing);
    g_ptr_array_add(row->populations, population);
}

/* Other points may show that an ambiguous label is a path's, which then gets a row. */
static void
sort_into_rows(table_t *table, const flow_t *flow)
{
    const flow_rows_t *rows = flow_rows(table);
    GArray *populations = populations_of(rows->drawing, flow);

    for (unsigned i = 0; i < populations->len; i++) {
        population_t *population = &g_array_index(populations, population_t, i);

        if (has_selected(rows->selection, population))
            add_population(rows, get_row(table, flow, population->label), population);
    }
}

const GPtrArray *
flow_rows_prepare(table_t *table)
{
    const flow_rows_t *rows = flow_rows(table);

    wmem_free_all(rows->drawing);

    GHashTable *sorted = scoped_hash_table_new(rows->drawing, NULL, NULL);

    for (unsigned i = 0; i < rows->rows->len; i++)
        ((flow_row_t *)rows->rows->pdata[i])->populations = NULL;
    for (unsigned i = 0; i < rows->rows->len; i++) {
        flow_row_t *row = rows->rows->pdata[i];

        if (g_hash_table_add(sorted, (void *)row->flow))
            sort_into_rows(table, row->flow);
        if (!row->populations && row->excess) {
            population_t empty = { .flow = row->flow,
                                   .observations = scoped_ptr_array_new(rows->drawing),
                                   .label = row->use };

            add_population(rows, row, wmem_memdup(rows->drawing, &empty, sizeof empty));
        }
    }
    return rows->rows;
}

static const sender_t *
sender_of(const flow_t *flow)
{
    if (flow->kind == FLOW_IOAM)
        return ioam_flow_of(flow)->sender.sequence_bits ? &ioam_flow_of(flow)->sender : NULL;
    return flow->kind == FLOW_MARKED && marked_flow_of(flow)->has_stamps ? &marked_flow_of(flow)->sender : NULL;
}

/* What the log had no room for may be of any of the row's populations. */
void
flow_row_write(table_t *table, const flow_row_t *row, flow_writer_t write)
{
    measure_request_t request = { survey_current(), flow_rows(table)->selection, row->excess, sender_of(row->flow) };

    for (unsigned i = 0; row->populations && i < row->populations->len; i++) {
        write(table, row, measure_population(table->working, row->populations->pdata[i], &request));
        wmem_free_all(table->working);
    }
}

void
flow_rows_write(table_t *table, flow_writer_t write)
{
    const GPtrArray *rows = flow_rows_prepare(table);

    for (unsigned i = 0; i < rows->len; i++)
        flow_row_write(table, rows->pdata[i], write);
}

/* Its first observation is in no other. One that has none is known by its flow. */
void
table_add_population_id(table_t *table, const measurement_t *measurement)
{
    const population_t *population = measurement->graph->population;
    const GPtrArray *observations = population->observations;

    table_add_id(table, ((uint64_t)population->flow->number + 1) << 32 |
                            observation_number(observations->len ? observations->pdata[0] : NULL));
}

void
table_add_flow(table_t *table, const measurement_t *measurement)
{
    const flow_t *flow = measurement->graph->population->flow;

    table_add_population_id(table, measurement);
    if (flow->kind == FLOW_MARKED)
        table_add_number(table, marked_flow_of(flow)->key.flowmon_id);
    else if (flow->kind == FLOW_IOAM)
        table_add_number(table, ioam_flow_of(flow)->key.namespace);
    else if (psid_flow_of(flow)->sid)
        table_add_text(table, ip_address_text(table->scratch, psid_flow_of(flow)->sid));
    else
        table_add_number(table, psid_flow_of(flow)->label);
}

static const char *
marked_source_text(table_t *table, const flow_key_t *key)
{
    const char *source = key->source.length ? ip_address_text(table->scratch, &key->source) : "MPLS";

    if (!key->source.length)
        table_add_annotation(table, ANNOTATION_MPLS, "1");
    return key->extended_id ? wmem_strdup_printf(table->scratch, "%s, extended id %u", source, key->extended_id - 1)
                            : source;
}

void
table_add_source(table_t *table, const flow_row_t *row)
{
    if (row->flow->kind == FLOW_MARKED)
        table_add_text(table, marked_source_text(table, &marked_flow_of(row->flow)->key));
    else if (row->flow->kind == FLOW_IOAM)
        table_add_text(table, ip_address_text(table->scratch, &ioam_flow_of(row->flow)->key.source));
    else
        table_add_text(table, psid_flow_of(row->flow)->sid ? "SRv6" : "MPLS");
}

void
table_add_path(table_t *table, const flow_row_t *row)
{
    bool is_linked =
        row->link && (row->flow->kind != FLOW_MARKED || !flow_is_foreign(marked_flow_of(row->flow), row->link->path));

    if (row->flow->kind == FLOW_LABELLED)
        table_add_text(table, row->use ? row->use->row->name : "(ambiguous)");
    else
        table_add_named(table, is_linked ? identity_text(table->scratch, row->link->identity, false) : NULL);
}
