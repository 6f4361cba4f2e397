/* population.c
 * Works out whose each copy is. A Path Segment is local to its egress, so one label under different last SIDs at its
 * first points is different paths (draft-ietf-spring-mpls-path-segment-07 section 2).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/population.h"

#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/measure/match/groups.h"

/* A group with more sightings than this keeps its claims. */
#define MAX_SIGHTINGS 64

typedef struct {
    const void *path;
    uint64_t last_sid;
} claim_key_t;

typedef struct claim_record {
    claim_key_t key;
    unsigned kept, given_up;    /* copies */
    struct claim_record *taker; /* of those that were given up */
    bool has_several_takers;
    struct claim_record *heir; /* that all its copies go to; or NULL */
    unsigned position;         /* in the result, from 1 */
} claim_record_t;

/* The copies of a group that have one claim, point and progress. */
typedef struct {
    claim_record_t *claim;
    const observation_t *example;
    claim_record_t *taker; /* or NULL */
} sighting_t;

typedef struct {
    const GArray *copies;
    claim_record_t **claimed, **owners; /* by copy */
    GPtrArray *claims;
} attribution_t;

DEFINE_MAP_KEY(claim_key, claim_key_t);

static int
compare_with_claimed(const void *observation, const void *claimed)
{
    const observation_t *other = ((const claimed_copy_t *)claimed)->observation;

    return ((const observation_t *)observation > other) - ((const observation_t *)observation < other);
}

static size_t
index_of(const attribution_t *attribution, const copy_t *copy)
{
    const GArray *copies = attribution->copies;
    const claimed_copy_t *found =
        bsearch(copy->observation, copies->data, copies->len, sizeof *found, compare_with_claimed);

    return (size_t)(found - &g_array_index(copies, claimed_copy_t, 0));
}

static bool
is_of_sighting(const sighting_t *sighting, const claim_record_t *claim, const observation_t *observation)
{
    return sighting->claim == claim && sighting->example->point == observation->point &&
           sighting->example->progress == observation->progress;
}

/* Whether LATER may be what became of EARLIER. */
static bool
may_follow(const sighting_t *earlier, const sighting_t *later)
{
    const claim_key_t *before = &earlier->claim->key;
    const claim_key_t *after = &later->claim->key;
    int order = progress_order(earlier->example->progress, later->example->progress);

    if (!after->path)
        return before->path && (earlier->example->point != later->example->point || order == 0);
    return before->path == after->path && order > 0;
}

static bool
follows_none(const sighting_t *sightings, unsigned count, const sighting_t *sighting)
{
    for (unsigned i = 0; i < count; i++) {
        if (may_follow(&sightings[i], sighting))
            return false;
    }
    return true;
}

/* The claim of the sightings that it follows from, if they agree and none is its own. */
static claim_record_t *
find_taker(const sighting_t *sightings, unsigned count, const sighting_t *sighting)
{
    claim_record_t *taker = NULL;

    for (unsigned i = 0; i < count; i++) {
        if (!may_follow(&sightings[i], sighting) || !follows_none(sightings, count, &sightings[i]))
            continue;
        if (sightings[i].claim == sighting->claim || (taker && taker != sightings[i].claim))
            return NULL;
        taker = sightings[i].claim;
    }
    return taker;
}

static sighting_t *
find_sighting(sighting_t *sightings, unsigned count, const claim_record_t *claim, const observation_t *observation)
{
    for (unsigned i = 0; i < count; i++) {
        if (is_of_sighting(&sightings[i], claim, observation))
            return &sightings[i];
    }
    return NULL;
}

static void
attribute_group(attribution_t *attribution, const group_t *group)
{
    sighting_t sightings[MAX_SIGHTINGS];
    unsigned count = 0;

    FOR_EACH_COPY (copy, group->all) {
        claim_record_t *claim = attribution->claimed[index_of(attribution, copy)];

        if (find_sighting(sightings, count, claim, copy->observation))
            continue;
        if (count == MAX_SIGHTINGS)
            return;
        sightings[count++] = (sighting_t){ claim, copy->observation, NULL };
    }
    for (unsigned i = 0; i < count; i++)
        sightings[i].taker = find_taker(sightings, count, &sightings[i]);
    FOR_EACH_COPY (copy, group->all) {
        size_t idx = index_of(attribution, copy);
        const sighting_t *sighting = find_sighting(sightings, count, attribution->claimed[idx], copy->observation);

        if (sighting && sighting->taker)
            attribution->owners[idx] = sighting->taker;
    }
}

static void
count_takings(const attribution_t *attribution)
{
    for (unsigned i = 0; i < attribution->copies->len; i++) {
        claim_record_t *claim = attribution->claimed[i];
        claim_record_t *owner = attribution->owners[i];

        if (owner == claim) {
            claim->kept++;
            continue;
        }
        claim->given_up++;
        claim->has_several_takers |= claim->taker && claim->taker != owner;
        claim->taker = owner;
    }
}

/* What is left of a claim that is mostly another's is of packets that the first points missed. */
static bool
is_mostly_taken(const claim_record_t *claim)
{
    return claim->key.path && claim->given_up > claim->kept && !claim->has_several_takers;
}

/* A label without a SID above it belongs to the only last SID that its path has, if there is just one. */
static void
find_heirs(const attribution_t *attribution)
{
    GHashTable *only_claims = g_hash_table_new(NULL, NULL); /* by path; NULL for several */

    for (unsigned i = 0; i < attribution->claims->len; i++) {
        claim_record_t *claim = attribution->claims->pdata[i];

        if (is_mostly_taken(claim))
            claim->heir = claim->taker;
        else if (claim->key.last_sid)
            g_hash_table_insert(only_claims, (void *)claim->key.path,
                                g_hash_table_contains(only_claims, claim->key.path) ? NULL : claim);
    }
    for (unsigned i = 0; i < attribution->claims->len; i++) {
        claim_record_t *claim = attribution->claims->pdata[i];

        if (claim->key.path && !claim->key.last_sid && !claim->heir)
            claim->heir = g_hash_table_lookup(only_claims, claim->key.path);
    }
    g_hash_table_unref(only_claims);
}

static void
read_claims(wmem_allocator_t *scope, attribution_t *attribution)
{
    map_t *by_key = map_new(scope, &claim_key);

    for (unsigned i = 0; i < attribution->copies->len; i++) {
        claim_t claim = g_array_index(attribution->copies, claimed_copy_t, i).claim;
        claim_key_t key = { claim.path, claim.path ? claim.last_sid : NO_DESTINATION };
        claim_record_t *record = map_find(by_key, &key);

        if (!record)
            g_ptr_array_add(attribution->claims, record = map_add(by_key, &key, sizeof *record));
        attribution->claimed[i] = attribution->owners[i] = record;
    }
}

/* One path with one last SID, which some points see popped, needs no comparing of packets. */
static bool
is_one_path(const GPtrArray *claims)
{
    const claim_record_t *first = claims->pdata[0];
    const claim_record_t *last = claims->pdata[claims->len - 1];

    return claims->len == 1 ||
           (claims->len == 2 && first->key.path == last->key.path && (!first->key.last_sid || !last->key.last_sid));
}

static void
attribute_groups(wmem_allocator_t *scope, attribution_t *attribution)
{
    GPtrArray *observations = scoped_ptr_array_new(scope);

    for (unsigned i = 0; i < attribution->copies->len; i++)
        g_ptr_array_add(observations, (void *)g_array_index(attribution->copies, claimed_copy_t, i).observation);

    const GArray *groups = groups_of(scope, observations, MARKS_IGNORED);

    FOR_EACH_GROUP (group, groups)
        attribute_group(attribution, group);
}

static void
gather(wmem_allocator_t *scope, const attribution_t *attribution, GArray *sorted)
{
    for (unsigned i = 0; i < attribution->copies->len; i++) {
        claim_record_t *owner = attribution->owners[i]->heir ? attribution->owners[i]->heir : attribution->owners[i];

        if (!owner->position) {
            claimed_copies_t copies = { { owner->key.path, (destination_t)owner->key.last_sid },
                                        scoped_ptr_array_new(scope) };

            owner->position = g_array_append_val(sorted, copies)->len;
        }
        g_ptr_array_add(g_array_index(sorted, claimed_copies_t, owner->position - 1).observations,
                        (void *)g_array_index(attribution->copies, claimed_copy_t, i).observation);
    }
}

GArray *
sort_by_claim(wmem_allocator_t *scope, const GArray *copies)
{
    GArray *sorted = scoped_array_new(scope, sizeof(claimed_copies_t));

    if (copies->len == 0)
        return sorted;

    wmem_allocator_t *working = wmem_allocator_new(WMEM_ALLOCATOR_SIMPLE);
    attribution_t attribution = { copies, wmem_alloc_array(working, claim_record_t *, copies->len),
                                  wmem_alloc_array(working, claim_record_t *, copies->len),
                                  scoped_ptr_array_new(working) };

    read_claims(working, &attribution);
    if (!is_one_path(attribution.claims))
        attribute_groups(working, &attribution);
    count_takings(&attribution);
    find_heirs(&attribution);
    gather(scope, &attribution, sorted);
    wmem_destroy_allocator(working);
    return sorted;
}

/* An SRv6 Path Segment is not local to its egress. */
static destination_t
last_sid_of(const observation_t *observation)
{
    return observation->of.label && !observation->of.label->row->sid ? observation->destination : NO_DESTINATION;
}

static GArray *
populations_of_label(wmem_allocator_t *scope, const flow_t *flow)
{
    GArray *copies = g_array_new(FALSE, FALSE, sizeof(claimed_copy_t));

    for (unsigned i = 0; i < wmem_array_get_count(flow->observations); i++) {
        const observation_t *observation = flow_observation(flow, i);

        g_array_append_vals(copies,
                            &(claimed_copy_t){ observation, { observation->of.label, last_sid_of(observation) } }, 1);
    }

    const GArray *sorted = sort_by_claim(scope, copies);
    GArray *populations = scoped_array_new(scope, sizeof(population_t));

    for (unsigned i = 0; i < sorted->len; i++) {
        const claimed_copies_t *claimed = &g_array_index(sorted, claimed_copies_t, i);

        g_array_append_vals(
            populations, &(population_t){ flow, claimed->observations, claimed->claim.path, claimed->claim.last_sid },
            1);
    }
    g_array_unref(copies);
    return populations;
}

GArray *
populations_of(wmem_allocator_t *scope, const flow_t *flow)
{
    if (flow->kind == FLOW_LABELLED)
        return populations_of_label(scope, flow);

    population_t population = { .flow = flow, .observations = scoped_ptr_array_new(scope) };

    for (unsigned i = 0; i < wmem_array_get_count(flow->observations); i++)
        g_ptr_array_add(population.observations, (void *)flow_observation(flow, i));
    return g_array_append_val(scoped_array_new(scope, sizeof population), population);
}
