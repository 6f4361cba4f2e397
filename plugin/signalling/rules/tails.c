/* tails.c
 * What endpoints have said they can take off. The latest word counts while its session lasts, and silence proves
 * nothing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/tails.h"

#include "plugin/base/journal.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/signalling/rules/evidence.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/signalling/paths/policy.h"

typedef struct {
    ip_address_t address;
    methods_t methods;
    origin_t origin;
    const session_t *session;
} known_tail_t;

typedef struct {
    const known_tail_t *tail;
    GPtrArray *states;
} tail_search_t;

DEFINE_MAP_KEY(tail_key_type, ip_address_t);

DEFINE_MAP_STATE(tail_table, OWNER_NETWORK, tail_key_type)

static journal_t *conflicts;

void
tails_register(void)
{
    conflicts = journal_new(sizeof(tail_conflict_t));
}

const tail_conflict_t *
tail_conflict_at(uint32_t pdu_number, unsigned n)
{
    return journal_find(conflicts, pdu_number, n);
}

static void
store_conflict(stored_finding_t **findings, frame_t *frame, const path_state_t *state, const known_tail_t *tail)
{
    wmem_allocator_t *scope = frame->pinfo->pool;
    const char *lacking = methods_text(scope, state->active & ~tail->methods);

    finding_keep(findings,
                 &(finding_t){
                     .id = FINDING_NOT_ADVERTISED,
                     .seen = phrase(
                         frame->pinfo, "%s is asked for on %s, but the endpoint's IFIT Tail community in %s offers %s",
                         lacking, identity_text(scope, state->identity, false), origin_text(scope, &tail->origin),
                         tail->methods ? methods_text(scope, tail->methods) : "no method"),
                     .expected = "only methods that the endpoint offers",
                     .effect = "the endpoint cannot take the rest off its packets",
                     .source = "draft-wang-idr-bgp-ifit-capabilities-04",
                     .cause = phrase(frame->pinfo, "the endpoint does not offer %s", lacking),
                 });
    evidence_add_connection(frame, tail->session->connection);
    evidence_add_connection(frame, state->path->session->connection);
}

static void
find_conflicts(const policy_t *policy, void *data)
{
    const tail_search_t *search = data;

    for (const candidate_t *candidate = &policy->first; candidate; candidate = candidate->next) {
        const path_t *path = candidate_path(candidate);

        if (path && !path->gone && path->state && (path->state->active & ~search->tail->methods) &&
            path_policy(path) == policy && ip_address_equal(&path->identity->endpoint, &search->tail->address))
            g_ptr_array_add(search->states, path->state);
    }
}

static int
compare_states(const void *a, const void *b)
{
    const path_state_t *first = *(const path_state_t *const *)a;
    const path_state_t *second = *(const path_state_t *const *)b;

    if (first->origin.file != second->origin.file)
        return first->origin.file < second->origin.file ? -1 : 1;
    if (first->origin.frame != second->origin.frame)
        return first->origin.frame < second->origin.frame ? -1 : 1;
    return (first->identity->color > second->identity->color) - (first->identity->color < second->identity->color);
}

static void
take_community(const message_t *message, session_t *session, const tail_community_t *community)
{
    known_tail_t *tail = map_get(tail_table(), &community->address, sizeof *tail);
    bool is_news = !tail->session || tail->methods != community->methods;

    *tail = (known_tail_t){ tail->address, community->methods, origin_of_pdu(message->pdu), session };
    if (!is_news || tail->methods == METHODS_ALL)
        return;
    tail_search_t search = { tail, g_ptr_array_new() };

    policies_for_each(find_conflicts, &search);
    g_ptr_array_sort(search.states, compare_states);
    for (unsigned i = 0; i < search.states->len; i++) {
        const path_state_t *state = search.states->pdata[i];

        /* A path of this very message has a finding of its own. */
        if (origin_frame(&state->origin) == origin_frame(&tail->origin))
            continue;
        tail_conflict_t *conflict = journal_record(conflicts, message->pdu);

        conflict->state = state;
        store_conflict(&conflict->findings, message->pdu->frame, state, tail);
    }
    g_ptr_array_unref(search.states);
}

void
tails_judge(const message_t *message, session_t *session)
{
    for (const tail_community_t *community = session ? message->tails : NULL; community; community = community->next)
        take_community(message, session, community);
    for (path_update_t *update = message->updates; update && map_count(tail_table()); update = update->next) {
        const path_state_t *state = update->state;
        const known_tail_t *tail = state && state->path && update->attrs->signal.present
                                       ? map_find(tail_table(), &state->identity->endpoint)
                                       : NULL;

        if (tail && !tail->session->is_closed && (state->active & ~tail->methods))
            store_conflict(&update->findings, message->pdu->frame, state, tail);
    }
}
