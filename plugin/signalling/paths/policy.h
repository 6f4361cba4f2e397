/* policy.h
 * The policies at each headend, and which candidate path of each forwards (RFC 9256 section 2.9).
 *
 *     headend -> policy -> candidate paths -> sources, one for each session that has held the candidate
 *
 * An LSP that belongs to no SR Policy is a policy of its own, with one candidate. candidate.h says which source is
 * believed. A headend is a device, so when two devices turn out to be one, their policies are merged.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_POLICY_H
#define IFIT_SIGNALLING_PATHS_POLICY_H

#include "plugin/base/address.h"
#include "plugin/signalling/paths/candidate.h"
#include "plugin/signalling/paths/path.h"

/* RFC 9256 section 2.1 */
typedef struct {
    ip_address_t headend; /* its device's name; of length 0 if a malformed update has named none */
    ip_address_t endpoint;
    uint32_t color;
    uint32_t lsp_number; /* of an LSP outside any SR Policy, which has no color or endpoint here; otherwise 0 */
} policy_key_t;

/* What candidates are compared by, in this order. The higher wins, but of originators the lower. */
typedef struct {
    uint8_t presence, has_list, likelihood;
    uint32_t preference;
    const identity_t *identity; /* its protocol origin, originator and discriminator; NULL for no candidate */
} path_rank_t;

/* A policy stays where it is for as long as the network does. */
typedef struct policy {
    policy_key_t key;
    uint64_t number;            /* its own among all policies, from 1 */
    path_rank_t preferred_rank; /* to notice when the preferred candidate's changes */
    candidate_t *preferred;     /* NULL if it has no candidate */
    struct policy *next;        /* of its headend */
    candidate_t first;          /* most policies have no other, so it is in no map */
} policy_t;

/* Makes PATH a source of a candidate at each of the HEADENDS, and at no other, and puts their names into its identity.
 * It must be followed by policies_reconsider(). */
void policies_place(path_t *path, const ip_address_t *headends, unsigned count, int64_t now);

/* Brings the policies into line with what has been learned of their devices. */
void policies_follow_devices(int64_t now);

/* Chooses again among the sources and candidates of PATH's policies. HAS_SPOKEN: it has the newest message. */
void policies_reconsider(path_t *path, bool has_spoken, int64_t now);

/* The path that the policy's traffic follows, or last followed; NULL if there is none. */
static inline path_t *
policy_path(const policy_t *policy)
{
    return candidate_path(policy->preferred);
}

/* The path's policy at its first headend. */
static inline policy_t *
path_policy(const path_t *path)
{
    return path->sources->candidate->policy;
}

/* HEADEND is any of its addresses. NULL if there is none. */
const policy_t *policy_find(const ip_address_t *headend, uint32_t color, const ip_address_t *endpoint);

/* In the order in which they were first signalled. */
void policies_for_each(void (*visit)(const policy_t *policy, void *data), void *data);

/* Why the capture cannot decide what is in effect on a policy that has a path. It goes through all the candidates. */
open_question_t policy_question(const policy_t *policy);

/* The path's place at the headend that got it, or else at its first. */
const source_t *path_source(const path_t *path);

standing_t source_standing(const source_t *source);
standing_t path_standing(const path_t *path);

/* Whether it forwards, or would if a better candidate were not valid, which is not on the wire. */
bool path_may_forward(const path_t *path);

/* Whether A is the better guess of where traffic goes. */
bool path_outranks(const path_t *a, const path_t *b);

/* Whether two paths belong to one policy. A BGP headend and a PCC may be one router under two addresses. */
bool paths_share_policy(const path_t *a, const path_t *b);
bool paths_share_candidate(const path_t *a, const path_t *b);

#endif
