/* policy.c
 * The policies at each headend, and which candidate path of each forwards (RFC 9256 section 2.9).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/policy.h"

#include "plugin/base/address.h"
#include "plugin/base/arena.h"
#include "plugin/base/digest_map.h"
#include "plugin/base/old_map.h"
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

static digest_map_t *policies, *candidates;

void
policies_register(void)
{
    policies = digest_map_new();
    candidates = digest_map_new();
}

static bool
is_down(const path_t *path)
{
    return path->operation != OPERATION_UP && path->operation != OPERATION_ACTIVE &&
           path->operation != OPERATION_UNREPORTED;
}

static likelihood_t
likelihood_of(const path_t *path)
{
    if (path->gone)
        return path->gone >= STATUS_CLOSED ? LIKELIHOOD_CLOSED : LIKELIHOOD_WITHDRAWN;
    if (path->identity->carrier == CARRIER_BGP)
        return path_is_pre_policy(path) ? LIKELIHOOD_PRE_POLICY : LIKELIHOOD_UP;
    if (is_down(path))
        return LIKELIHOOD_DOWN;
    if (path->operation == OPERATION_UNREPORTED)
        return LIKELIHOOD_REQUESTED;
    return path->operation == OPERATION_ACTIVE ? LIKELIHOOD_ACTIVE : LIKELIHOOD_UP;
}

/* BGP has the higher protocol origin (RFC 9256 section 2.3). */
static uint64_t
rank_of(const path_t *path)
{
    return ((uint64_t)likelihood_of(path) << 32 | path->preference) << 1 | (path->identity->carrier == CARRIER_BGP);
}

bool
path_outranks(const path_t *a, const path_t *b)
{
    if (rank_of(a) != rank_of(b))
        return rank_of(a) > rank_of(b);
    return a->identity->distinguisher > b->identity->distinguisher;
}

static bool
reaches_headend(const path_t *path, const policy_t *policy)
{
    return ip_address_equal(path_receiver(path), &policy->headend) ||
           (path->view == VIEW_NONE &&
            ip_address_equal(&path->session->opens[!path->side].identifier, &policy->headend));
}

/* What the headend was sent beats what a reflector was. A PCE that was told nothing of IFIT knows nothing of it, and
 * one whose request is still open knows more than the others. */
static unsigned
credit_of(const path_t *path, const policy_t *policy)
{
    bool is_informed = path->identity->carrier == CARRIER_BGP ? reaches_headend(path, policy) : path->state != NULL;

    bool awaits_answer = path->detail && path->detail->lsp && path->detail->lsp->steps;

    if (path->gone)
        return path->state != NULL;
    return 2U + (!path_is_pre_policy(path) * 8U + !path->stale * 4U + is_informed * 2U + awaits_answer);
}

bool
sources_are_peers(const path_t *a, const path_t *b)
{
    return a->identity->carrier == CARRIER_BGP && credit_of(a, path_policy(a)) == credit_of(b, path_policy(a));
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
        if (credit_of(source->path, candidate->policy) > credit_of(best->path, candidate->policy))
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

static uint32_t
preferred_rank(const policy_t *policy)
{
    const path_t *path = policy_path(policy);

    return path ? (uint32_t)hash_mix(rank_of(path), path->identity->distinguisher) : 0;
}

/* BEFORE is the path that forwarded. All candidates are gone through only if the preferred one has changed. */
static void
choose_candidate(candidate_t *changed, const path_t *before, int64_t now)
{
    policy_t *policy = changed->policy;

    choose_source(changed);
    if (changed != policy->preferred) {
        offer_candidate(policy, changed);
    } else if (preferred_rank(policy) != policy->preferred_rank) {
        policy->preferred = NULL;
        for (candidate_t *candidate = &policy->first; candidate; candidate = candidate->next)
            offer_candidate(policy, candidate);
    }
    policy->preferred_rank = preferred_rank(policy);

    path_t *after = policy_path(policy);

    if (before && after && after != before && after->detail)
        after->detail->took_over_at = now;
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

static uint64_t
policy_digest_of(const identity_t *identity, const ip_address_t *headend, uint64_t candidate)
{
    uint64_t digest = identity->has_policy ? ip_address_digest(identity->color, &identity->endpoint) : candidate;

    return ip_address_digest(digest, headend);
}

const policy_t *
policy_find(const ip_address_t *headend, uint32_t color, const ip_address_t *endpoint)
{
    return digest_map_find(
        policies,
        policy_digest_of(&(identity_t){ .endpoint = *endpoint, .color = color, .has_policy = true }, headend, 0));
}

void
policies_prefetch(const identity_t *identity, const ip_address_t *headend)
{
    digest_map_prefetch(policies, policy_digest_of(identity, headend, 0));
}

void
policies_for_each(void (*visit)(const policy_t *policy, void *data), void *data)
{
    const policy_t *policy;

    for (size_t position = 0; (policy = digest_map_next(policies, &position));)
        visit(policy, data);
}

static candidate_t *
get_candidate(uint64_t policy_digest, const ip_address_t *headend, uint64_t key)
{
    policy_t *policy = digest_map_get(policies, policy_digest, sizeof *policy);
    uint64_t digest = hash_mix(policy_digest, key);

    if (!policy->first.policy) {
        policy->headend = *headend;
        policy->first = (candidate_t){ .digest = digest, .policy = policy };
    }
    if (policy->first.digest == digest)
        return &policy->first;

    candidate_t *candidate = digest_map_get(candidates, digest, sizeof *candidate);

    if (!candidate->policy) {
        candidate->policy = policy;
        candidate->next = policy->first.next;
        policy->first.next = candidate;
    }
    return candidate;
}

/* A headend that a BGP route no longer names has had it withdrawn. Any other move only corrects a guess. */
static void
leave_policy(source_t *source, int64_t now)
{
    const path_t *before = policy_path(source->candidate->policy);

    if (source->path->identity->carrier == CARRIER_BGP && source->candidate->policy->headend.length) {
        path_t *left = arena_copy(source->path, sizeof *left);

        left->gone = STATUS_WITHDRAWN;
        left->detail = NULL;
        left->sources = source;
        source->next_of_path = path_detail(source->path)->former;
        source->path->detail->former = source;
        source->path = left;
    } else {
        unlink_source(source);
    }
    choose_candidate(source->candidate, before, now);
}

/* Takes the source of the candidate with DIGEST out of LIST, if it is there. */
static source_t *
take_source(source_t **list, uint64_t digest)
{
    while (*list && (*list)->candidate->digest != digest)
        list = &(*list)->next_of_path;

    source_t *source = *list;

    if (source)
        *list = source->next_of_path;
    return source;
}

void
policies_place(path_t *path, const ip_address_t *headends, unsigned count, uint64_t candidate, int64_t now)
{
    source_t *old = g_steal_pointer(&path->sources);

    while (count-- > 0) {
        uint64_t policy_digest = policy_digest_of(path->identity, &headends[count], candidate);
        source_t *source = take_source(&old, hash_mix(policy_digest, candidate));

        if (!source) {
            source = ARENA_NEW(source_t);
            source->path = path;
            source->candidate = get_candidate(policy_digest, &headends[count], candidate);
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
    if (is_down(path))
        return STANDING_DOWN;
    for (const source_t *source = path->sources; source; source = source->next_of_path) {
        if (source->candidate == source->candidate->policy->preferred)
            return STANDING_FORWARDING;
    }
    return STANDING_STANDBY;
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
