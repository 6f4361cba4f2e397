/* bgp_rules.c
 * What an UPDATE does to a candidate path: it replaces all that was in effect
 * (draft-ietf-idr-sr-policy-ifit-02 sections 5 and 6).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/bgp_rules.h"

#include "plugin/base/address.h"
#include "plugin/base/clock.h"
#include "plugin/findings/finding.h"
#include "plugin/base/intern.h"
#include "plugin/base/owner.h"
#include "plugin/base/tlv.h"
#include "plugin/decode/attributes.h"
#include "plugin/decode/bgp_validity.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/bgp_copy.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/signalling/sessions/stream.h"

static void
init_nlris(intern_table_t **table, wmem_allocator_t *scope)
{
    *table = intern_table_new(scope);
}

DEFINE_STATE(link_state_nlris, intern_table_t *, OWNER_NETWORK, init_nlris)

static path_state_t *
state_for(const message_t *message, path_t *path, const path_attrs_t *attrs)
{
    const ifit_signal_t *signal = &attrs->signal;
    path_state_t *state = path_state_new(origin_of_pdu(message->pdu), path);

    state->certain = METHODS_ALL;
    if (path_attrs_are_malformed(attrs))
        path_state_settle(state, &config_none, 0, STATUS_TREAT_AS_WITHDRAW);
    else if (signal->cut)
        path_state_cut(state);
    else
        path_state_settle(state, &signal->config, signal->config.methods,
                          signal->present && !signal->empty ? STATUS_NO_OPTION : STATUS_STOPPED);
    return state;
}

/* Whether the router that gets the update is known to be a headend of its policy. */
static bool
receiver_has_policy(const session_t *session, const message_t *message, const path_update_t *update)
{
    return policy_find(session_receiver(session, message->side, message->view), update->stated.color,
                       &update->stated.endpoint) != NULL;
}

/* Each Route Target names a headend, and NO_ADVERTISE alone means the receiver (RFC 9830 section 4.2.1). */
static void
place_path(const message_t *message, path_t *path, const path_update_t *update)
{
    static const ip_address_t nobody;
    const path_attrs_t *attrs = update->attrs;
    bool says_nothing = update->withdrawn || attrs->cut || path_attrs_are_malformed(attrs);
    const ip_address_t *headends = attrs->headends;

    if (path->sources && says_nothing)
        return;
    if (update->link_state)
        headends = &update->link_state->headend;
    else if (!headends)
        headends = !says_nothing || receiver_has_policy(path->session, message, update) ? path_receiver(path) : &nobody;
    path->has_route_target = attrs->headend_count > 0;
    path->has_no_advertise = attrs->has_no_advertise;
    policies_place(path, headends, MAX(attrs->headend_count, 1), frame_time(message_pinfo(message)));
}

static void
announce(const message_t *message, path_t *path, path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;

    /* The part of a message that was not captured may be as before. */
    if (attrs->has_preference || !attrs->cut)
        path->preference = attrs->has_preference ? attrs->preference : DEFAULT_PREFERENCE;
    if (update->link_state)
        path->operation = update->link_state->operation;
    else
        path->validity = attrs->validity;
    if (!attrs->cut || !path->lists)
        path_set_lists(origin_of_pdu(message->pdu), path, sid_lists_of(message, attrs, false));
    if (attrs->ifit || path->state)
        update->state = state_for(message, path, attrs);
    path_enforce(origin_of_pdu(message->pdu), path, update->state);
}

static void
apply_update(const message_t *message, session_t *session, path_t *path, path_update_t *update)
{
    path->is_link_state = update->link_state != NULL;
    path_adopt(path, session, message, update);
    place_path(message, path, update);
    update->identity = path->identity;
    if (update->withdrawn || path_attrs_are_malformed(update->attrs)) {
        update->state = path_end(message->pdu, path, update->withdrawn ? STATUS_WITHDRAWN : STATUS_TREAT_AS_WITHDRAW);
        if (!update->state && update->attrs->ifit)
            update->state = path->state = state_for(message, path, update->attrs);
    } else {
        announce(message, path, update);
    }
    path_note_position(path, message, update->attrs);
}

/* Our own TLVs have findings of their own, and so has a TLV beside IFIT's that overruns. */
static void
report_fault(const message_t *message, path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;

    if (update->withdrawn || (!attrs->ifit && !attrs->has_path_segment))
        return;
    if (attrs->fault)
        finding_keep(&update->findings, attrs->fault);
    else if (attrs->ifit ? attrs->has_bad_path_segment : !update->state && attrs->damage.state == TLV_OVERRUN)
        finding_keep(&update->findings, &(finding_t){
                                            .id = FINDING_BAD_UPDATE,
                                            .seen = phrase(message_pinfo(message), "A %s has a wrong length",
                                                           attrs->ifit ? "Path Segment sub-TLV" : attrs->damaged_part),
                                            .effect = TREATED_AS_WITHDRAWAL,
                                            .source = POLICY_SOURCE,
                                        });
}

/* Adds the faults that depend on what the OPENs agreed. SESSION may be NULL. */
static void
settle_faults(const message_t *message, const session_t *session, path_attrs_t *attrs)
{
    const route_attributes_t *route = attrs->route;

    if (!route || attrs->fault)
        return;
    if (session ? route->is_malformed[bgp_as_size_of(session, message, route)]
                : route->is_malformed[AS_SIZE_4] && route->is_malformed[AS_SIZE_2])
        bgp_fault(message, attrs,
                  (finding_t){ .seen = "The AS_PATH is malformed",
                               .expected = "segments of a known type that are not empty, and fill the attribute",
                               .source = "RFC 7606 section 7.2" });
    else if (!session || bgp_peering_of(session, message) != PEERING_EXTERNAL)
        attrs->fault = attrs->internal_fault;
}

static path_key_t
key_of(const session_t *session, const message_t *message, const path_update_t *update)
{
    span_t nlri = update->span;
    identity_t numbered = { 0 };

    if (!update->link_state)
        return path_key_of(session, message, &update->stated);
    numbered.path_id =
        intern(*link_state_nlris(), tvb_get_ptr(message->pdu->tvb, nlri.offset, nlri.length), (size_t)nlri.length);
    return path_key_of(session, message, &numbered);
}

/* A withdrawal of an unknown path is kept if TCP may yet deliver the announcement, or if it overrules a reflector. */
static bool
is_worth_keeping(const message_t *message, const session_t *session, const path_update_t *update)
{
    return !update->withdrawn || stream_is_waiting(&session->connection->streams[message->side]) ||
           (!update->link_state && receiver_has_policy(session, message, update));
}

void
bgp_judge(const message_t *message, session_t *session, path_update_t *update, bool applies)
{
    bool is_named = session && update->stated.has_policy;
    path_key_t key = is_named ? key_of(session, message, update) : (path_key_t){ 0 };
    path_t *path = is_named ? path_find(&key) : NULL;

    settle_faults(message, session, update->attrs);
    applies &= is_named && !(path && path->listed && path_is_newer_than(path, message));
    if (applies && !path && is_worth_keeping(message, session, update)) {
        path = path_new(session, message->side);
        path_publish(path, &key);
    }
    if (applies && path) {
        apply_update(message, session, path, update);
    } else if (path && path->state) {
        update->identity = path->identity;
        update->state = path_state_new(origin_of_pdu(message->pdu), path);
    } else if (update->attrs->ifit) {
        update->state = state_for(message, NULL, update->attrs);
    }
    report_fault(message, update);
}
