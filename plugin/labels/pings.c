/* pings.c
 * Holds an LSP ping's Path Segment to the policy that its FEC names, and ties replies to requests (RFC 9884).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/labels/pings.h"

#include "plugin/base/address.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/findings/finding.h"
#include "plugin/base/journal.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/policy.h"

/* The reply has the request's handle and sequence number, and goes to the port that the request came from. */
typedef struct {
    uint64_t exchange;
    ip_address_t sender;
    uint32_t port;
} ping_key_t;

typedef struct {
    ping_key_t key;
    origin_t origin;
    fec_policy_t policy;
} ping_request_t;

DEFINE_MAP_KEY(ping_key_type, ping_key_t);

DEFINE_MAP_STATE(ping_table, OWNER_NETWORK, ping_key_type)

static journal_t *pings;

void
pings_register(void)
{
    pings = journal_new(sizeof(ping_analysis_t));
}

const char *
fec_policy_text(wmem_allocator_t *scope, const fec_policy_t *policy)
{
    return wmem_strdup_printf(scope, "color %u from %s to %s", policy->color, ip_address_text(scope, &policy->headend),
                              ip_address_text(scope, &policy->endpoint));
}

/* A router has many addresses, so another headend is a difference only if it is known to have such a policy too. */
static bool
may_be_of(const path_t *path, const fec_policy_t *fec)
{
    const identity_t *identity = path->identity;
    const policy_t *named = policy_find(&fec->headend, fec->color, &fec->endpoint);

    if (!identity->has_policy || !path_is_certain(path))
        return true;
    if (identity->color != fec->color || !ip_address_equal(&identity->endpoint, &fec->endpoint))
        return false;
    return !named || !policy_path(named) || policy_path(named)->gone || paths_share_policy(path, policy_path(named));
}

static void
check_label(ping_analysis_t *analysis, frame_t *frame)
{
    const path_t *const *paths = frame->packet.psid_paths;
    const fec_policy_t *fec = &analysis->policy;

    if (!paths[0] || !fec->headend.length || may_be_of(paths[0], fec) || (paths[1] && may_be_of(paths[1], fec)))
        return;
    const policy_t *named = policy_find(&fec->headend, fec->color, &fec->endpoint);
    fec_policy_t own = { path_policy(paths[0])->key.headend, paths[0]->identity->endpoint, paths[0]->identity->color };

    frame->paths[1] = named ? policy_path(named) : NULL;
    finding_keep(
        &analysis->findings,
        &(finding_t){
            .id = FINDING_PSID_FEC_MISMATCH,
            .seen = phrase(frame->pinfo, "The ping's PSID belongs to %s, but its FEC names %s",
                           fec_policy_text(frame->pinfo->pool, &own), fec_policy_text(frame->pinfo->pool, fec)),
            .effect = "the endpoint will report a mismatch",
            .source = "RFC 9884 section 3",
            .cause = "pings with the FEC of another policy",
        });
}

const ping_analysis_t *
analyze_ping_request(pdu_t *pdu, uint64_t exchange, const fec_policy_t *policy)
{
    const packet_info *pinfo = pdu->frame->pinfo;

    if (!pdu->frame->first_pass)
        return journal_find(pings, pdu->number, 0);
    ping_analysis_t *analysis = journal_record(pings, pdu);

    analysis->policy = *policy;
    if (pdu->quoted)
        return analysis;
    ping_request_t *request =
        map_get(ping_table(), &(ping_key_t){ exchange, ip_address_from(&pinfo->src), pinfo->srcport }, sizeof *request);

    request->origin = origin_of_frame(pinfo);
    request->policy = *policy;
    check_label(analysis, pdu->frame);
    return analysis;
}

const ping_analysis_t *
analyze_ping_reply(pdu_t *pdu, uint64_t exchange)
{
    if (!pdu->frame->first_pass)
        return journal_find(pings, pdu->number, 0);
    const ping_request_t *request = map_find(
        ping_table(), &(ping_key_t){ exchange, ip_address_from(&pdu->frame->pinfo->dst), pdu->frame->pinfo->destport });

    if (!request)
        return NULL;
    ping_analysis_t *analysis = journal_record(pings, pdu);

    analysis->request_frame = origin_frame(&request->origin);
    analysis->policy = request->policy;
    return analysis;
}
