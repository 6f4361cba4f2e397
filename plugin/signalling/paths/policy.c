/* policy.c
 * The policies at each headend, and which candidate path of each forwards (RFC 9256 section 2.9).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/policy.h"

#include "plugin/base/address.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/paths/path.h"

/* How likely a candidate is to forward, before its preference counts. A PCC's report beats the order. */
typedef enum {
    LIKELIHOOD_WITHDRAWN,
    LIKELIHOOD_CLOSED,
    LIKELIHOOD_PRE_POLICY,
    LIKELIHOOD_DOWN,
    LIKELIHOOD_REQUESTED,
    LIKELIHOOD_UP,
    LIKELIHOOD_ACTIVE
} likelihood_t;

typedef struct {
    const policy_t *policy;
    candidate_id_t id;
} candidate_key_t;

typedef struct {
    candidate_key_t key;
    candidate_t candidate;
} further_candidate_t;

DEFINE_MAP_KEY(policy_key_type, policy_key_t);
DEFINE_MAP_KEY(candidate_key_type, candidate_key_t);

typedef struct {
    map_t *policies;
    GPtrArray *in_order;
    map_t *further_candidates; /* all but each policy's first */
} policy_table_t;

static void
init_policies(policy_table_t *table, wmem_allocator_t *scope)
{
    table->policies = map_new(scope, &policy_key_type);
    table->in_order = scoped_ptr_array_new(scope);
    table->further_candidates = map_new(scope, &candidate_key_type);
}

DEFINE_STATE(policy_table, policy_table_t, OWNER_NETWORK, init_policies)

static likelihood_t
likelihood_of(const path_t *path)
{
    if (path->gone)
        return status_is_session_end(path->gone) ? LIKELIHOOD_CLOSED : LIKELIHOOD_WITHDRAWN;
    if (path->identity->carrier == CARRIER_BGP)
        return path_is_pre_policy(path) ? LIKELIHOOD_PRE_POLICY : LIKELIHOOD_UP;
    if (operation_is_down(path->operation))
        return LIKELIHOOD_DOWN;
    if (path->operation == OPERATION_UNREPORTED)
        return LIKELIHOOD_REQUESTED;
    return path->operation == OPERATION_ACTIVE ? LIKELIHOOD_ACTIVE : LIKELIHOOD_UP;
}

/* PATH may be NULL. */
static path_rank_t
rank_of(const path_t *path)
{
    if (!path)
        return (path_rank_t){ 0 };
    return (path_rank_t){ likelihood_of(path), path->preference,
                          path->identity->carrier == CARRIER_BGP ? PROTOCOL_ORIGIN_BGP : PROTOCOL_ORIGIN_PCEP,
                          path->identity->distinguisher };
}

static bool
rank_is_higher(path_rank_t a, path_rank_t b)
{
    if (a.likelihood != b.likelihood)
        return a.likelihood > b.likelihood;
    if (a.preference != b.preference)
        return a.preference > b.preference;
    if (a.protocol_origin != b.protocol_origin)
        return a.protocol_origin > b.protocol_origin;
    return a.discriminator > b.discriminator;
}

bool
path_outranks(const path_t *a, const path_t *b)
{
    return rank_is_higher(rank_of(a), rank_of(b));
}

static bool
reaches_headend(const path_t *path, const policy_t *policy)
{
    return ip_address_equal(path_receiver(path), &policy->key.headend) ||
           (path->view == VIEW_NONE &&
            ip_address_equal(&path->session->opens[!path->side].speaker.identifier, &policy->key.headend));
}

/* What the headend was sent beats what a reflector was. A PCE that was told nothing of IFIT knows nothing of it, and
 * one whose request is still open knows more than the others. */
static unsigned
trust_in(const path_t *path, const policy_t *policy)
{
    bool is_informed = path->identity->carrier == CARRIER_BGP ? reaches_headend(path, policy) : path->state != NULL;

    bool awaits_answer = path->lsp && path->lsp->steps;

    if (path->gone)
        return path->state != NULL;
    return 2U + (!path_is_pre_policy(path) * 8U + !path->stale * 4U + is_informed * 2U + awaits_answer);
}

bool
sources_are_peers(const path_t *a, const path_t *b)
{
    return a->identity->carrier == CARRIER_BGP && trust_in(a, path_policy(a)) == trust_in(b, path_policy(a));
}

static void
unlink_source(source_t *source)
{
    source_t **link = &source->candidate->sources;

    while (*link && *link != source)
        link = &(*link)->next;
    if (*link)
        *link = source->next;
}

static void
put_first(source_t *source)
{
    unlink_source(source);
    source->next = source->candidate->sources;
    source->candidate->sources = source;
}

/* Of equals the first wins, which is the newest. One that is gone is dropped once another is better. */
static void
choose_source(candidate_t *candidate)
{
    source_t *best = candidate->sources;

    if (!best || !best->next)
        return;
    for (source_t *source = best->next; source; source = source->next) {
        if (trust_in(source->path, candidate->policy) > trust_in(best->path, candidate->policy))
            best = source;
    }
    put_first(best);
    for (source_t **link = &best->next; *link;) {
        if ((*link)->path->gone)
            *link = (*link)->next;
        else
            link = &(*link)->next;
    }
}

static void
offer_candidate(policy_t *policy, candidate_t *candidate)
{
    if (candidate->sources && (!policy_path(policy) || path_outranks(candidate_path(candidate), policy_path(policy))))
        policy->preferred = candidate;
}

/* BEFORE is the path that forwarded. All candidates are gone through only if the preferred one has lost rank. */
static void
choose_candidate(candidate_t *changed, const path_t *before, int64_t now)
{
    policy_t *policy = changed->policy;

    choose_source(changed);
    if (changed != policy->preferred) {
        offer_candidate(policy, changed);
    } else if (!changed->sources || rank_is_higher(policy->preferred_rank, rank_of(policy_path(policy)))) {
        policy->preferred = NULL;
        for (candidate_t *candidate = &policy->first; candidate; candidate = candidate->next)
            offer_candidate(policy, candidate);
    }
    policy->preferred_rank = rank_of(policy_path(policy));

    path_t *after = policy_path(policy);

    if (before && after && after != before)
        after->took_over_at = now;
}

void
policies_reconsider(path_t *path, bool has_spoken, int64_t now)
{
    for (source_t *source = path->sources; source; source = source->next_of_path) {
        const path_t *before = policy_path(source->candidate->policy);

        if (has_spoken)
            put_first(source);
        choose_candidate(source->candidate, before, now);
    }
}

const policy_t *
policy_find(const ip_address_t *headend, uint32_t color, const ip_address_t *endpoint)
{
    return map_find(policy_table()->policies,
                    &(policy_key_t){ .headend = *headend, .endpoint = *endpoint, .color = color });
}

void
policies_for_each(void (*visit)(const policy_t *policy, void *data), void *data)
{
    const GPtrArray *policies = policy_table()->in_order;

    for (unsigned i = 0; i < policies->len; i++)
        visit(policies->pdata[i], data);
}

static policy_t *
get_policy(const identity_t *identity, const ip_address_t *headend, candidate_id_t id)
{
    policy_table_t *table = policy_table();
    policy_key_t key = { .headend = *headend };

    if (identity->has_policy) {
        key.color = identity->color;
        key.endpoint = identity->endpoint;
    } else {
        key.lsp_number = id.number;
    }

    policy_t *policy = map_get(table->policies, &key, sizeof *policy);

    if (!policy->number) {
        g_ptr_array_add(table->in_order, policy);
        policy->number = table->in_order->len;
        policy->first = (candidate_t){ .id = id, .policy = policy };
    }
    return policy;
}

static candidate_t *
get_candidate(policy_t *policy, candidate_id_t id)
{
    if (policy->first.id.carrier == id.carrier && policy->first.id.number == id.number)
        return &policy->first;

    further_candidate_t *further =
        map_get(policy_table()->further_candidates, &(candidate_key_t){ policy, id }, sizeof *further);

    if (!further->candidate.policy) {
        further->candidate = (candidate_t){ .id = id, .policy = policy, .next = policy->first.next };
        policy->first.next = &further->candidate;
    }
    return &further->candidate;
}

/* A headend that a BGP route no longer names has had it withdrawn. Any other move only corrects a guess. */
static void
leave_policy(source_t *source, int64_t now)
{
    const path_t *before = policy_path(source->candidate->policy);

    if (source->path->identity->carrier == CARRIER_BGP && source->candidate->policy->key.headend.length) {
        path_t *left = wmem_memdup(network_scope(), source->path, sizeof *left);

        left->gone = STATUS_WITHDRAWN;
        left->lists = NULL;
        left->former = NULL;
        memset(left->entries, 0, sizeof left->entries);
        left->sources = source;
        source->next_of_path = source->path->former;
        source->path->former = source;
        source->path = left;
    } else {
        unlink_source(source);
    }
    choose_candidate(source->candidate, before, now);
}

/* Takes CANDIDATE's source out of LIST, if it is there. */
static source_t *
take_source(source_t **list, const candidate_t *candidate)
{
    while (*list && (*list)->candidate != candidate)
        list = &(*list)->next_of_path;

    source_t *source = *list;

    if (source)
        *list = source->next_of_path;
    return source;
}

void
policies_place(path_t *path, const ip_address_t *headends, unsigned count, uint32_t candidate, int64_t now)
{
    candidate_id_t id = { path->identity->carrier, candidate };
    source_t *old = g_steal_pointer(&path->sources);

    while (count-- > 0) {
        candidate_t *placed = get_candidate(get_policy(path->identity, &headends[count], id), id);
        source_t *source = take_source(&old, placed);

        if (!source) {
            source = wmem_new0(network_scope(), source_t);
            source->path = path;
            source->candidate = placed;
        }
        source->next_of_path = path->sources;
        path->sources = source;
    }
    while (old) {
        source_t *source = old;

        old = source->next_of_path;
        leave_policy(source, now);
    }
}

standing_t
path_standing(const path_t *path)
{
    const path_t *believed = candidate_path(path->sources->candidate);

    if (path->stale)
        return STANDING_STALE;
    if (believed && path_is_pre_policy(believed))
        return STANDING_PRE_POLICY;
    if (operation_is_down(path->operation))
        return STANDING_DOWN;
    for (const source_t *source = path->sources; source; source = source->next_of_path) {
        if (source->candidate == source->candidate->policy->preferred)
            return STANDING_FORWARDING;
    }
    return STANDING_STANDBY;
}

bool
path_may_forward(const path_t *path)
{
    standing_t standing = path_standing(path);

    return standing == STANDING_FORWARDING || standing == STANDING_STANDBY;
}

bool
paths_share_candidate(const path_t *a, const path_t *b)
{
    for (const source_t *one = a->sources; one; one = one->next_of_path) {
        for (const source_t *other = b->sources; other; other = other->next_of_path) {
            if (one->candidate == other->candidate)
                return true;
        }
    }
    return false;
}

bool
paths_share_policy(const path_t *a, const path_t *b)
{
    const identity_t *first = a->identity;
    const identity_t *second = b->identity;

    if (first->has_policy != second->has_policy || first->color != second->color)
        return false;
    if (first->has_policy && first->carrier != second->carrier)
        return ip_address_equal(&first->endpoint, &second->endpoint);
    for (const source_t *one = a->sources; one; one = one->next_of_path) {
        for (const source_t *other = b->sources; other; other = other->next_of_path) {
            if (one->candidate->policy == other->candidate->policy)
                return true;
        }
    }
    return false;
}
