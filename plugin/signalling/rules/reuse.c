/* reuse.c
 * Finds a FlowMonID that is in effect on two policies at once.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/rules/reuse.h"

#include "plugin/base/address.h"
#include "plugin/findings/finding.h"
#include "plugin/decode/config.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/signalling/paths/policy.h"

#define SOURCE "draft-ietf-idr-sr-policy-ifit-02 section 5.5; RFC 9714 section 5"

/* Whether the headend is known to have the path's options now. */
static bool
is_proven(const path_t *path)
{
    const source_t *source = path_source(path);
    const path_t *believed = candidate_path(source->candidate);

    if (path->stale || path->unconfirmed || path->overtaken || path_is_pre_policy(path) || !path_is_certain(path))
        return false;
    return believed && !source->candidate->question && source_obstacle(source) != STANDING_INVALID &&
           paths_agree_on_ifit(believed, path);
}

/* Without the PCC's report, nothing ties a PCInitiate to an update that has no name. */
static bool
may_be_update_of(const path_t *updated, const path_t *initiated)
{
    return !path_was_published(initiated) && !updated->lsp->name && !updated->lsp->instance_count;
}

/* Whether what the capture has not shown yet may make two LSPs one, or candidates of one policy. */
static bool
may_be_related(const path_t *a, const path_t *b)
{
    const identity_t *first = a->identity;
    const identity_t *second = b->identity;

    if (!a->lsp || !b->lsp || a->session != b->session)
        return false;
    if (first->has_color && second->has_color && first->color == second->color &&
        (!first->has_policy || !second->has_policy))
        return true;
    return may_be_update_of(a, b) || may_be_update_of(b, a);
}

static const path_t *
find_rival(const path_t *path, uint32_t flowmon_id)
{
    FOR_EACH_ENTRY (entry, path_index_first(index_key(KEY_FLOWMON_ID, flowmon_id, 0))) {
        if (entry->path != path && !paths_share_policy(entry->path, path) && !may_be_related(entry->path, path) &&
            is_proven(entry->path))
            return entry->path;
    }
    return NULL;
}

/* Returns whether there is a finding. */
static bool
check_view(const message_t *message, path_update_t *update, config_view_t view)
{
    const path_t *path = update->path;
    uint32_t flowmon_id = config_params(view.config, OPTION_EAM)->value[PARAM_FLOWMON_ID];
    const path_t *rival = view.methods & METHOD(OPTION_EAM) ? find_rival(path, flowmon_id) : NULL;
    const source_t *other_headend = path->sources->next_of_path;
    wmem_allocator_t *scope = message_pinfo(message)->pool;

    if (rival) {
        const ip_address_t *headend = &path_policy(rival)->key.headend;
        bool is_elsewhere = headend->length && !ip_address_equal(headend, &path_policy(path)->key.headend);

        update->state->rival = rival->state;
        finding_keep(&update->findings,
                     &(finding_t){
                         .id = FINDING_FLOWMON_REUSED,
                         .seen = phrase(message_pinfo(message), "FlowMonID %u is also in effect on %s%s%s (%s)",
                                        flowmon_id, identity_text(scope, rival->identity, false),
                                        is_elsewhere ? " at " : "", is_elsewhere ? ip_address_text(scope, headend) : "",
                                        origin_text(scope, &rival->state->since->origin)),
                         .expected = "one path for each FlowMonID",
                         .effect = "their counts will mix",
                         .source = SOURCE,
                         .cause = phrase(message_pinfo(message), "reuses FlowMonID %u", flowmon_id),
                     });
    } else if (other_headend && (view.methods & METHOD(OPTION_EAM))) {
        finding_keep(&update->findings,
                     &(finding_t){
                         .id = FINDING_FLOWMON_REUSED,
                         .seen = phrase(message_pinfo(message), "FlowMonID %u is given to %s and %s%s", flowmon_id,
                                        ip_address_text(scope, &path_policy(path)->key.headend),
                                        ip_address_text(scope, &other_headend->candidate->policy->key.headend),
                                        other_headend->next_of_path ? " and others" : ""),
                         .expected = "one headend for each FlowMonID",
                         .effect = "their counts will mix",
                         .source = SOURCE,
                     });
    } else {
        return false;
    }
    return true;
}

void
reuse_check(const message_t *message)
{

    for (path_update_t *update = message->updates; update; update = update->next) {
        const path_state_t *state = update->state;

        if (!update->path || !state || state != update->path->state ||
            !(state->active & state->certain & METHOD(OPTION_EAM)) || path_is_pre_policy(update->path) ||
            state->role.standing == STANDING_INVALID || state->role.standing == STANDING_NOT_BEST)
            continue;

        bool by_list = state->lists && state->lists->has_options;

        for (unsigned i = 0; i < (by_list ? state->lists->count : 1U); i++) {
            if (check_view(message, update, path_state_view(state, by_list ? &state->lists->lists[i] : NULL)))
                break;
        }
    }
}
