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
#include "plugin/signalling/paths/bgp_copy.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/paths/path.h"

typedef enum {
    PRESENCE_WITHDRAWN,
    PRESENCE_CLOSED,
    PRESENCE_PRE_POLICY,
    PRESENCE_HELD
} presence_t;

/* How likely a candidate is to forward, before its preference counts. The headend's report beats the order. */
typedef enum {
    LIKELIHOOD_INVALID,
    LIKELIHOOD_DOWN,
    LIKELIHOOD_INACTIVE,
    LIKELIHOOD_REQUESTED,
    LIKELIHOOD_UP,
    LIKELIHOOD_ACTIVE
} likelihood_t;

/* How a headend names a candidate path (RFC 9256 section 2.6). */
typedef struct {
    ip_address_t headend, endpoint; /* the headend's alias */
    originator_t originator;
    uint32_t color, protocol_origin, discriminator;
} description_t;

typedef struct {
    description_t key;
    candidate_t *candidate;
} described_t;

typedef struct {
    const policy_t *policy;
    candidate_id_t id;
} candidate_key_t;

typedef struct {
    candidate_key_t key;
    candidate_t candidate;
} further_candidate_t;

DEFINE_MAP_KEY(policy_key_type, policy_key_t);
DEFINE_MAP_KEY(description_key_type, description_t);
DEFINE_MAP_KEY(candidate_key_type, candidate_key_t);

typedef struct {
    map_t *policies;
    GPtrArray *in_order;
    map_t *further_candidates; /* all but each policy's first */
    map_t *described;          /* the candidates that BGP has not brought */
    uint64_t changes;
} policy_table_t;

static void
init_policies(policy_table_t *table, wmem_allocator_t *scope)
{
    table->policies = map_new(scope, &policy_key_type);
    table->in_order = scoped_ptr_array_new(scope);
    table->further_candidates = map_new(scope, &candidate_key_type);
    table->described = map_new(scope, &description_key_type);
}

DEFINE_STATE(policy_table, policy_table_t, OWNER_NETWORK, init_policies)

static presence_t
presence_of(const path_t *path)
{
    if (path->gone)
        return status_is_session_end(path->gone) ? PRESENCE_CLOSED : PRESENCE_WITHDRAWN;
    return path_is_pre_policy(path) ? PRESENCE_PRE_POLICY : PRESENCE_HELD;
}

static likelihood_t
likelihood_of(const source_t *source)
{
    const path_t *report = source->candidate->report ? source->candidate->report : source->path;
    standing_t obstacle = source_obstacle(source);

    if (obstacle == STANDING_INVALID)
        return LIKELIHOOD_INVALID;
    if (obstacle != STANDING_FORWARDING)
        return obstacle == STANDING_DOWN ? LIKELIHOOD_DOWN : LIKELIHOOD_INACTIVE;
    if (report->operation == OPERATION_UNREPORTED && report->lsp)
        return LIKELIHOOD_REQUESTED;
    return report->operation == OPERATION_ACTIVE && !report->stale ? LIKELIHOOD_ACTIVE : LIKELIHOOD_UP;
}

/* SOURCE may be NULL. */
static path_rank_t
rank_of(const source_t *source)
{
    if (!source)
        return (path_rank_t){ 0 };

    const path_t *path = source->path;
    likelihood_t likelihood = likelihood_of(source);
    validity_t validity = path_validity(path);
    bool has_list = validity != LISTS_NONE || likelihood == LIKELIHOOD_ACTIVE;

    /* A report has the whole originator, of which a route may show only a part. */
    const path_t *named = path->copy && source->candidate->report ? source->candidate->report : path;

    return (path_rank_t){ presence_of(path), has_list, likelihood, path->preference, named->identity };
}

static unsigned
protocol_origin_of(const identity_t *identity)
{
    return identity->protocol_origin ? identity->protocol_origin : PROTOCOL_ORIGIN_PCEP;
}

static int
compare_numbers(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

static int
compare_prospects(const path_rank_t *a, const path_rank_t *b)
{
    if (a->presence != b->presence)
        return compare_numbers(a->presence, b->presence);
    if (a->has_list != b->has_list)
        return compare_numbers(a->has_list, b->has_list);
    return compare_numbers(a->likelihood, b->likelihood);
}

static bool
rank_is_higher(path_rank_t a, path_rank_t b)
{
    if (!a.identity || !b.identity)
        return a.identity != NULL;

    int order = compare_prospects(&a, &b);

    if (!order)
        order = compare_numbers(a.preference, b.preference);
    if (!order)
        order = compare_numbers(protocol_origin_of(a.identity), protocol_origin_of(b.identity));
    if (!order)
        order = originator_compare(&b.identity->originator, &a.identity->originator);
    return order ? order > 0 : a.identity->distinguisher > b.identity->distinguisher;
}

const source_t *
path_source(const path_t *path)
{
    for (const source_t *source = path->sources; path->sources->next_of_path && source; source = source->next_of_path) {
        if (source_is_direct(source))
            return source;
    }
    return path->sources;
}

bool
path_outranks(const path_t *a, const path_t *b)
{
    return rank_is_higher(rank_of(path_source(a)), rank_of(path_source(b)));
}

/* Whether the capture lacks a part of two routes' originators that may tell them apart. */
static bool
originators_are_open(const path_t *a, const originator_t *of_a, const path_t *b, const originator_t *of_b)
{
    bool are_both_local = a->copy && b->copy && !a->copy->as_path.length && !b->copy->as_path.length;

    if (!are_both_local && !(of_a->as_number && of_b->as_number))
        return true;
    if (!are_both_local && of_a->as_number != of_b->as_number)
        return false;
    if (originator_has_address(of_a) || originator_has_address(of_b))
        return originator_has_address(of_a) != originator_has_address(of_b);
    /* Each is its sender's, which a Loc-RIB does not name. */
    return !a->copy || !b->copy || a->view == VIEW_LOC_RIB || !ip_address_equal(&a->copy->peer, &b->copy->peer);
}

static bool
tie_is_open(const source_t *a, const source_t *b)
{
    path_rank_t first = rank_of(a);
    path_rank_t second = rank_of(b);

    return a->candidate->id.kind == CANDIDATE_ROUTE && b->candidate->id.kind == CANDIDATE_ROUTE &&
           compare_prospects(&first, &second) == 0 && first.preference == second.preference &&
           originators_are_open(a->path, &first.identity->originator, b->path, &second.identity->originator);
}

/* Whether the headend may use a route of which the capture has only the report, in place of PREFERRED. A route that
 * went with its last session is judged as it was before. */
static bool
report_may_win(const candidate_t *candidate, const source_t *preferred)
{
    const source_t *report = candidate->unexplained;

    if (!report || (candidate->report && path_ended_with_last_session(candidate_path(candidate))))
        return false;
    return candidate == preferred->candidate || !rank_is_higher(rank_of(preferred), rank_of(report)) ||
           tie_is_open(preferred, report);
}

/* Whether another candidate, with other options, may win against PREFERRED after all. */
static open_question_t
question_from(const candidate_t *other, const source_t *preferred)
{
    if (report_may_win(other, preferred))
        return OPEN_QUESTION_ONLY_REPORTED;
    if (other == preferred->candidate || !other->sources || preferred->path->gone ||
        (paths_agree_on_ifit(preferred->path, candidate_path(other)) && !other->question))
        return OPEN_QUESTION_NONE;
    if (tie_is_open(preferred, other->sources))
        return OPEN_QUESTION_ORIGINATOR;
    return rank_is_higher(rank_of(other->sources), rank_of(preferred)) ? OPEN_QUESTION_BEST_PATH : OPEN_QUESTION_NONE;
}

open_question_t
policy_question(const policy_t *policy)
{
    const candidate_t *preferred = policy->preferred;
    const source_t *weakest = preferred->weakest ? preferred->weakest : preferred->sources;
    open_question_t question = preferred->question;

    for (const candidate_t *other = &policy->first; other && !question; other = other->next)
        question = question_from(other, weakest);
    return question;
}

static path_rank_t
preferred_rank_of(const policy_t *policy)
{
    return rank_of(policy->preferred ? policy->preferred->sources : NULL);
}

static void
offer_candidate(policy_t *policy, candidate_t *candidate)
{
    if (rank_is_higher(rank_of(candidate->sources), preferred_rank_of(policy)))
        policy->preferred = candidate;
}

/* An originator that is only partly known compares as equal to others that differ, so any change of it counts. */
static bool
may_have_lost_rank(const policy_t *policy)
{
    path_rank_t before = policy->preferred_rank;
    path_rank_t after = preferred_rank_of(policy);

    return rank_is_higher(before, after) ||
           (before.identity && after.identity &&
            memcmp(&before.identity->originator, &after.identity->originator, sizeof(originator_t)) != 0);
}

/* BEFORE is the path that forwarded. All candidates are gone through only if the preferred one may have lost rank. */
static void
choose_candidate(candidate_t *changed, const path_t *before, int64_t now)
{
    policy_t *policy = changed->policy;

    candidate_weigh(changed);
    if (changed != policy->preferred) {
        offer_candidate(policy, changed);
    } else if (!changed->sources || may_have_lost_rank(policy)) {
        policy->preferred = NULL;
        for (candidate_t *candidate = &policy->first; candidate; candidate = candidate->next)
            offer_candidate(policy, candidate);
    }
    policy->preferred_rank = preferred_rank_of(policy);

    path_t *after = policy_path(policy);

    if (before && after && after != before)
        after->took_over_at = now;
}

static candidate_t *
after_merges(candidate_t *candidate)
{
    while (candidate->merged_into)
        candidate = candidate->merged_into;
    return candidate;
}

void
policies_reconsider(path_t *path, bool has_spoken, int64_t now)
{
    for (source_t *source = path->sources; source; source = source->next_of_path) {
        source->candidate = after_merges(source->candidate);

        const path_t *before = policy_path(source->candidate->policy);

        source->changed = ++policy_table()->changes;
        if (has_spoken)
            source_put_first(source);
        choose_candidate(source->candidate, before, now);
    }
}

const policy_t *
policy_find(const ip_address_t *headend, uint32_t color, const ip_address_t *endpoint)
{
    const device_t *device = device_find(headend);

    return device ? map_find(policy_table()->policies,
                             &(policy_key_t){ .headend = *device->name, .endpoint = *endpoint, .color = color })
                  : NULL;
}

void
policies_for_each(void (*visit)(const policy_t *policy, void *data), void *data)
{
    const GPtrArray *policies = policy_table()->in_order;

    for (unsigned i = 0; i < policies->len; i++)
        visit(policies->pdata[i], data);
}

static void
add_to_headend(policy_t *policy, device_t *headend)
{
    policy->next = headend->policies;
    headend->policies = policy;
}

static policy_t *
get_policy(const identity_t *identity, const device_address_t *target, candidate_id_t id)
{
    device_t *headend = target->device;

    policy_table_t *table = policy_table();

    if (!headend->policies)
        headend->name = &target->address;

    policy_key_t key = { .headend = *headend->name };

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
        add_to_headend(policy, headend);
        headend->weight++;
    }
    return policy;
}

static candidate_t *
get_candidate(policy_t *policy, candidate_id_t id)
{
    if (policy->first.id.kind == id.kind && policy->first.id.number == id.number)
        return &policy->first;

    further_candidate_t *further =
        map_get(policy_table()->further_candidates, &(candidate_key_t){ policy, id }, sizeof *further);

    if (!further->candidate.policy) {
        further->candidate = (candidate_t){ .id = id, .policy = policy, .next = policy->first.next };
        policy->first.next = &further->candidate;
    }
    return &further->candidate;
}

/* A path that names one headend twice keeps one source there. */
static bool
drop_if_repeated(const source_t *source, const candidate_t *into)
{
    const source_t *other = source->path->sources;

    while (other && other->candidate != into)
        other = other->next_of_path;
    for (source_t **link = &source->path->sources; other && *link; link = &(*link)->next_of_path) {
        if (*link == source) {
            *link = source->next_of_path;
            return true;
        }
    }
    return false;
}

static void
merge_candidate(candidate_t *merged, candidate_t *into, int64_t now)
{
    const path_t *before = policy_path(into->policy);

    while (merged->sources) {
        source_t *source = merged->sources;

        merged->sources = source->next;
        if (drop_if_repeated(source, into))
            continue;
        source->candidate = into;
        source->next = into->sources;
        into->sources = source;
    }
    merged->merged_into = into;
    choose_candidate(merged, NULL, now);
    choose_candidate(into, before, now);
}

static void
move_policy(policy_t *policy, device_t *headend, int64_t now)
{
    map_t *policies = policy_table()->policies;

    map_remove(policies, &policy->key);
    policy->key.headend = *headend->name;

    policy_t *same = map_find(policies, &policy->key);

    if (!same) {
        map_put(policies, policy);
        add_to_headend(policy, headend);
        return;
    }
    policy->preferred = NULL;
    for (candidate_t *candidate = &policy->first; candidate; candidate = candidate->next) {
        if (!candidate->merged_into)
            merge_candidate(candidate, after_merges(get_candidate(same, candidate->id)), now);
    }
}

static void
reconsider_policy(policy_t *policy, int64_t now)
{
    const path_t *before = policy_path(policy);

    policy->preferred = NULL;
    for (candidate_t *candidate = &policy->first; candidate; candidate = candidate->next) {
        candidate_weigh(candidate);
        offer_candidate(policy, candidate);
    }
    if (policy->preferred) {
        policy->preferred_rank = preferred_rank_of(policy);
        choose_candidate(policy->preferred, before, now);
    }
}

void
policies_follow_devices(int64_t now)
{
    for (device_t *device = devices_next_changed(); device; device = devices_next_changed()) {
        device_t *headend = device;

        while (headend->merged_into)
            headend = headend->merged_into;
        while (device != headend && device->policies) {
            policy_t *policy = device->policies;

            device->policies = policy->next;
            move_policy(policy, headend, now);
        }
        for (policy_t *policy = headend->policies; policy; policy = policy->next)
            reconsider_policy(policy, now);
    }
}

/* A headend that a BGP route no longer names has had it withdrawn. Any other move only corrects a guess. */
static void
leave_policy(source_t *source, int64_t now)
{
    const path_t *before = policy_path(source->candidate->policy);

    if (source->path->copy && source->candidate->policy->key.headend.length) {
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
        source_unlink(source);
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

static candidate_id_t
candidate_id_of(const path_t *path)
{
    const identity_t *identity = path->identity;

    if (identity->has_policy && identity->protocol_origin == PROTOCOL_ORIGIN_BGP)
        return (candidate_id_t){ CANDIDATE_ROUTE, identity->distinguisher };
    return path->lsp ? (candidate_id_t){ CANDIDATE_LSP, path->lsp->number }
                     : (candidate_id_t){ CANDIDATE_REPORTED, path->key.id };
}

/* BGP-LS knows an LSP only by its description, and may report it before PCEP does. */
static candidate_t *
candidate_for(const path_t *path, const device_address_t *target, int64_t now)
{
    const identity_t *identity = path->identity;
    candidate_id_t id = candidate_id_of(path);
    policy_t *policy = get_policy(identity, target, id);

    if (id.kind == CANDIDATE_ROUTE || !identity->has_policy || !identity->protocol_origin)
        return get_candidate(policy, id);

    description_t key = {
        *device_alias(&target->address), identity->endpoint,     identity->originator, identity->color,
        identity->protocol_origin,       identity->distinguisher
    };
    described_t *described = map_get(policy_table()->described, &key, sizeof *described);
    candidate_t *known = described->candidate ? after_merges(described->candidate) : NULL;

    if (known && id.kind == CANDIDATE_REPORTED)
        return known;
    described->candidate = after_merges(get_candidate(policy, id));
    if (known && known->id.kind == CANDIDATE_REPORTED)
        merge_candidate(known, described->candidate, now);
    return described->candidate;
}

static void
name_headends(path_t *path)
{
    const identity_t *known = path->identity;
    ip_address_t names[MAX_HEADENDS];
    unsigned count = 0;

    for (const source_t *source = path->sources; source; source = source->next_of_path) {
        if (source->target->address.length)
            names[count++] = *source->target->device->name;
    }
    if (count == known->headend_count && (!count || memcmp(names, known->headends, count * sizeof *names) == 0))
        return;

    identity_t *identity = wmem_memdup(network_scope(), known, sizeof *known);

    identity->headend_count = count;
    identity->headends =
        count == 1 ? path->sources->target->device->name : wmem_memdup(network_scope(), names, count * sizeof *names);
    path->identity = identity;
}

void
policies_place(path_t *path, const ip_address_t *headends, unsigned count, int64_t now)
{
    source_t *old = g_steal_pointer(&path->sources);

    for (source_t *source = old; source; source = source->next_of_path)
        source->candidate = after_merges(source->candidate);
    while (count-- > 0) {
        const device_address_t *target = device_address_get(&headends[count]);
        candidate_t *placed = candidate_for(path, target, now);
        source_t *source = take_source(&path->sources, placed);

        if (!source)
            source = take_source(&old, placed);
        else if (source->target->is_identifier)
            target = source->target;
        if (!source) {
            source = wmem_new0(network_scope(), source_t);
            source->path = path;
            source->candidate = placed;
        }
        source->target = target;
        source->next_of_path = path->sources;
        path->sources = source;
    }
    while (old) {
        source_t *source = old;

        old = source->next_of_path;
        leave_policy(source, now);
    }
    name_headends(path);
}

/* A copy on its way through a reflector, or through the headend's own tables, has lost to no other. */
static bool
has_lost_to(const source_t *source, const path_t *believed)
{
    const path_t *path = source->path;

    return path != believed && path->copy && believed->copy && !believed->gone && !source->candidate->question &&
           believed->view != VIEW_LOC_RIB && !paths_agree_on_ifit(path, believed) && source_is_direct(source) &&
           (path->view == believed->view || !ip_address_equal(&path->copy->peer, &believed->copy->peer));
}

standing_t
source_standing(const source_t *source)
{
    const candidate_t *candidate = source->candidate;
    const path_t *believed = candidate_path(candidate);
    standing_t obstacle = source_obstacle(source);

    if (obstacle == STANDING_INVALID)
        return obstacle;
    if (source->path->stale && obstacle == STANDING_FORWARDING)
        return STANDING_STALE;
    if (believed && path_is_pre_policy(believed))
        return STANDING_PRE_POLICY;
    if (obstacle == STANDING_DOWN)
        return obstacle;
    if (candidate != candidate->policy->preferred)
        return STANDING_STANDBY;
    return believed && has_lost_to(source, believed) ? STANDING_NOT_BEST : obstacle;
}

standing_t
path_standing(const path_t *path)
{
    const source_t *own = path_source(path);
    standing_t standing = source_standing(own);

    for (const source_t *source = path->sources; source && standing == STANDING_STANDBY;
         source = source->next_of_path) {
        if (source != own && source_standing(source) == STANDING_FORWARDING)
            return STANDING_FORWARDING;
    }
    return standing;
}

bool
path_may_forward(const path_t *path)
{
    standing_t standing = path_standing(path);

    return standing == STANDING_FORWARDING || standing == STANDING_STANDBY || standing == STANDING_INACTIVE;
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
