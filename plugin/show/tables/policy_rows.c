/* policy_rows.c
 * The policies that a table's paths belong to. A later message may move an LSP to its policy, so the paths are grouped
 * only when the table is drawn.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/policy_rows.h"

#include "plugin/signalling/rules/judge.h"

void
policy_rows_take_event(table_t *table, packet_info *pinfo, const tap_event_t *event)
{
    const path_t *path;

    if (event->kind == EVENT_SIGNALLING)
        path_rows_take_signalling(table, pinfo, event, true);
    for (unsigned n = 0; event->kind == EVENT_PLAIN_PATHS && (path = plain_path_at(pinfo->num, n)); n++)
        path_row_get(table, path, pinfo->num);
    if (event->kind == EVENT_ON_PATH) {
        path_row_t *row = path_row_get(table, event->path, pinfo->num);

        row->findings |= event->packet.frame->raised;
        path_row_count(table, row, event);
    }
}

typedef struct {
    GArray *rows;
    GHashTable *numbers; /* by policy, from 1 */
} policy_list_t;

static policy_row_t *
get_row(policy_list_t *list, const policy_t *policy, uint32_t frame)
{
    unsigned number = GPOINTER_TO_UINT(g_hash_table_lookup(list->numbers, policy));

    if (!number) {
        number = g_array_append_vals(list->rows, &(policy_row_t){ .policy = policy, .first_frame = frame }, 1)->len;
        g_hash_table_insert(list->numbers, (void *)policy, GUINT_TO_POINTER(number));
    }
    return &g_array_index(list->rows, policy_row_t, number - 1);
}

static void
add_path(table_t *table, policy_list_t *list, const path_row_t *from)
{
    const path_t *path = from->path;
    path_traffic_t traffic = path_row_traffic(table, from);

    for (const source_t *source = path->former; source; source = source->next_of_path)
        get_row(list, source->candidate->policy, from->first_frame);
    for (const source_t *source = path->sources; source; source = source->next_of_path) {
        policy_row_t *row = get_row(list, source->candidate->policy, from->first_frame);

        row->findings |= path_row_findings(from);
        row->traffic.packets += traffic.packets;
        row->traffic.carried |= traffic.carried;
        row->shares_traffic |= traffic.packets ? path->sources->next_of_path != NULL
                                               : path->state && path->state->active &&
                                                     (from->findings & FINDING_BIT(FINDING_FLOWMON_REUSED));
    }
}

void
policy_rows_write(table_t *table, void (*write)(table_t *table, const policy_row_t *row))
{
    policy_list_t list = { g_array_new(FALSE, FALSE, sizeof(policy_row_t)), g_hash_table_new(NULL, NULL) };

    for (unsigned i = 0; i < table->rows->len; i++)
        add_path(table, &list, table->rows->pdata[i]);
    for (unsigned i = 0; i < list.rows->len; i++) {
        const policy_row_t *row = &g_array_index(list.rows, policy_row_t, i);

        if (policy_path(row->policy))
            write(table, row);
    }
    g_hash_table_unref(list.numbers);
    g_array_unref(list.rows);
}
