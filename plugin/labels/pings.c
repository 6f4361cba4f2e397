/* pings.c
 * Holds an LSP ping's Path Segment to the path that its FEC names, and ties replies to requests (RFC 9884).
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
#include "plugin/decode/label_stack.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/policy.h"

#define SOURCE "RFC 9884 section 4.1"
#define EFFECT "the endpoint will report a mismatch"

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

static bool
has_psid_in(const path_t *path, const label_stack_t *stack)
{
    const sid_lists_t *lists = path_lists(path);

    for (unsigned i = 0; lists && i < lists->count; i++) {
        for (unsigned n = 0; n < lists->lists[i].psid_count; n++) {
            if (stack_find(stack, lists->lists[i].psids[n]) >= 0)
                return true;
        }
    }
    return false;
}

/* A BGP route may get another originator on its way, so only the headend's own copy tells. */
static bool
knows_originator(const path_t *path)
{
    return path->identity->carrier == CARRIER_PCEP || source_is_direct(path_source(path));
}

/* PCEP numbers the lists of an LSP that has several. A single list without an id counts as the first. */
static bool
knows_list_ids(const path_t *path)
{
    const sid_lists_t *lists = path_lists(path);

    return path->identity->carrier == CARRIER_PCEP && lists && lists->count > 0 && lists->count < MAX_LISTS_KEPT &&
           (lists->count > 1 || lists->lists[0].id != 1);
}

static const char *
originator_text(wmem_allocator_t *scope, const originator_t *originator)
{
    static const uint8_t ipv4_padding[IPV6_SIZE - IPV4_SIZE];
    size_t padding = memcmp(originator->address, ipv4_padding, sizeof ipv4_padding) == 0 ? sizeof ipv4_padding : 0;
    ip_address_t ip = { .length = (uint8_t)(IPV6_SIZE - padding) };

    memcpy(ip.bytes, originator->address + padding, ip.length);
    return wmem_strdup_printf(scope, "%s in AS %u", ip_address_text(scope, &ip), originator->as_number);
}

/* What was seen, if the path is known not to be the candidate path or segment list that the FEC names; or NULL. The
 * endpoint does not compare the protocol origin. */
static const char *
candidate_difference(const packet_info *pinfo, const path_t *path, const psid_fec_t *fec)
{
    const identity_t *identity = path->identity;

    if (!identity->protocol_origin || !path_is_certain(path))
        return NULL;
    if (identity->distinguisher != fec->discriminator)
        return phrase(pinfo,
                      "The ping's PSID belongs to the candidate path with discriminator %u, but its FEC names %u",
                      identity->distinguisher, fec->discriminator);
    if (knows_originator(path) && originator_compare(&identity->originator, &fec->originator) != 0)
        return phrase(pinfo, "The ping's PSID belongs to a candidate path from %s, but its FEC names %s",
                      originator_text(pinfo->pool, &identity->originator),
                      originator_text(pinfo->pool, &fec->originator));
    if (fec->scope == FEC_OF_SEGMENT_LIST && knows_list_ids(path) && !sid_list_by_id(path_lists(path), fec->list_id))
        return phrase(pinfo,
                      "The ping's PSID belongs to a candidate path without the segment list %u that its FEC names",
                      fec->list_id);
    return NULL;
}

/* Several candidate paths of a policy may have one PSID. POLICY may be NULL. */
static bool
may_have_named_candidate(const policy_t *policy, const frame_t *frame, const psid_fec_t *fec)
{
    int examined = 0;

    for (const candidate_t *candidate = policy ? &policy->first : NULL; candidate; candidate = candidate->next) {
        for (const source_t *source = candidate->sources; source; source = source->next) {
            const path_t *path = source->path;

            if (++examined > MAX_ENTRIES_EXAMINED ||
                (!path->gone && (has_psid_in(path, frame->packet.stack) || !path_is_certain(path)) &&
                 !candidate_difference(frame->pinfo, path, fec)))
                return true;
        }
    }
    return false;
}

static void
check_candidate(ping_analysis_t *analysis, const frame_t *frame, const path_t *path, const psid_fec_t *fec)
{
    const char *seen =
        fec->is_whole && fec->scope != FEC_OF_POLICY ? candidate_difference(frame->pinfo, path, fec) : NULL;

    if (seen && !may_have_named_candidate(path_policy(path), frame, fec) &&
        !may_have_named_candidate(policy_find(&fec->headend, fec->color, &fec->endpoint), frame, fec))
        finding_keep(&analysis->findings,
                     &(finding_t){ .id = FINDING_PSID_FEC_MISMATCH, .seen = seen, .effect = EFFECT, .source = SOURCE });
}

static void
keep_other_policy(ping_analysis_t *analysis, frame_t *frame)
{
    const path_t *path = frame->packet.psid_paths[0];
    const fec_policy_t *fec = &analysis->policy;
    const policy_t *named = policy_find(&fec->headend, fec->color, &fec->endpoint);
    fec_policy_t own = { path_policy(path)->key.headend, path->identity->endpoint, path->identity->color };

    frame->paths[1] = named ? policy_path(named) : NULL;
    finding_keep(
        &analysis->findings,
        &(finding_t){
            .id = FINDING_PSID_FEC_MISMATCH,
            .seen = phrase(frame->pinfo, "The ping's PSID belongs to %s, but its FEC names %s",
                           fec_policy_text(frame->pinfo->pool, &own), fec_policy_text(frame->pinfo->pool, fec)),
            .effect = EFFECT,
            .source = SOURCE,
            .cause = "pings with the FEC of another policy",
        });
}

static void
check_label(ping_analysis_t *analysis, frame_t *frame, const psid_fec_t *fec)
{
    const path_t *const *paths = frame->packet.psid_paths;

    if (!paths[0] || !fec->headend.length)
        return;
    if (may_be_of(paths[0], &analysis->policy))
        check_candidate(analysis, frame, paths[0], fec);
    else if (paths[1] && may_be_of(paths[1], &analysis->policy))
        check_candidate(analysis, frame, paths[1], fec);
    else
        keep_other_policy(analysis, frame);
}

const ping_analysis_t *
analyze_ping_request(pdu_t *pdu, uint64_t exchange, const psid_fec_t *fec)
{
    const packet_info *pinfo = pdu->frame->pinfo;

    if (!pdu->frame->first_pass)
        return journal_find(pings, pdu->number, 0);
    ping_analysis_t *analysis = journal_record(pings, pdu);

    analysis->policy = (fec_policy_t){ fec->headend, fec->endpoint, fec->color };
    if (pdu->quoted)
        return analysis;
    ping_request_t *request =
        map_get(ping_table(), &(ping_key_t){ exchange, ip_address_from(&pinfo->src), pinfo->srcport }, sizeof *request);

    request->origin = origin_of_frame(pinfo);
    request->policy = analysis->policy;
    check_label(analysis, pdu->frame, fec);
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
