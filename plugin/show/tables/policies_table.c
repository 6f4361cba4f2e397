/* policies_table.c
 * The table "ifit,policies": one row for each SR Policy at a headend, and for each LSP outside any.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/address.h"
#include "plugin/signalling/rules/requests.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/show/export/check_lines.h"
#include "plugin/show/trees/expert.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/policy_rows.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"

static unsigned
live_candidates(const policy_t *policy)
{
    unsigned count = 0;

    for (const candidate_t *candidate = &policy->first; candidate; candidate = candidate->next)
        count += candidate_path(candidate) && !candidate_path(candidate)->gone;
    return count;
}

/* What ifit-check --require goes by. */
static void
add_annotations(table_t *table, const policy_row_t *row, const path_t *path)
{
    const identity_t *identity = path->identity;
    open_question_t question = policy_question(row->policy);
    const path_state_t *state = question ? NULL : policy_final_state(row->policy);
    bool is_unknown = path->cut || question;

    table_add_id(table, row->policy->number);
    if (identity->has_policy) {
        table_add_annotation(table, ANNOTATION_COLOR, "%u", identity->color);
        table_add_annotation(table, ANNOTATION_ENDPOINT, "%s", ip_address_text(table->scratch, &identity->endpoint));
    }
    if (identity->policy_name)
        table_add_annotation(table, ANNOTATION_NAME, "%s", identity->policy_name);
    if (identity->name)
        table_add_annotation(table, ANNOTATION_PATH_NAME, "%s", identity->name);
    table_add_annotation(table, ANNOTATION_IN_EFFECT, "%u", state ? state->active : 0U);
    table_add_annotation(table, ANNOTATION_CERTAIN, "%u", is_unknown ? 0U : state ? state->certain : METHODS_ALL);
    table_add_annotation(table, ANNOTATION_AWAITED, "%u", methods_awaiting_answer(row->policy));
    table_add_annotation(table, ANNOTATION_CARRIED, "%u", row->traffic.carried);
    if (!path->gone && !path->state && !is_unknown)
        table_add_annotation(table, ANNOTATION_PLAIN, "1");
    else if (!path->gone && !is_unknown && path->state && path->state->status == STATUS_ACTIVE &&
             source_standing(row->policy->preferred->sources) == STANDING_FORWARDING)
        table_add_annotation(table, ANNOTATION_ACTIVE, "1");
}

static void
write_row(table_t *table, const policy_row_t *row)
{
    const policy_t *policy = row->policy;
    const path_t *path = policy_path(policy);

    if (table->annotations)
        add_annotations(table, row, path);

    table_add_named(table, policy_text(table->scratch, policy));
    table_add_named(table, policy_state_text(table->scratch, policy));
    table_add_text(table, policy->key.headend.length ? ip_address_text(table->scratch, &policy->key.headend) : NULL);
    table_add_text(table, last_methods_text(table->scratch, path->state));
    table_add_figure(table, !row->shares_traffic, 0, (double)row->traffic.packets);
    table_add_text(table, findings_text(table->scratch, row->findings));
    table_add_number(table, live_candidates(policy));
    table_add_text(table, session_peers_text(table->scratch, path->session, path->side, path->view));
    table_add_text(table, basis_text(policy->preferred->basis));
}

static void
write_rows(table_t *table)
{
    policy_rows_write(table, write_row);
}

static const table_column_t columns[] = {
    { "Policy", "policy", CELL_TEXT },           { "State", "state", CELL_TEXT },
    { "Headend", "headend", CELL_TEXT },         { "Methods", "methods", CELL_TEXT },
    { "Packets", "packets", CELL_FIGURE },       { "Findings", "findings", CELL_TEXT },
    { "Candidates", "candidates", CELL_NUMBER }, { "Peers", "peers", CELL_TEXT },
    { "Evidence", "evidence", CELL_TEXT },
};

const table_kind_t policies_table = { "ifit,policies",       "IFIT Policies",        TAP_IFIT,  columns,
                                      G_N_ELEMENTS(columns), policy_rows_take_event, write_rows };
