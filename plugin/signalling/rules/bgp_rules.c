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
#include "plugin/base/tlv.h"
#include "plugin/decode/attributes.h"
#include "plugin/decode/bgp_validity.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/signalling/sessions/stream.h"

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

/* Each Route Target names a headend, and NO_ADVERTISE alone means the receiver (RFC 9830 section 4.2.1). */
static void
place_path(const message_t *message, path_t *path, const path_update_t *update)
{
    static const ip_address_t nobody;
    const path_attrs_t *attrs = update->attrs;
    bool says_nothing = update->withdrawn || attrs->cut || path_attrs_are_malformed(attrs);
    const ip_address_t *headends = attrs->headend_count ? attrs->headends
                                   : says_nothing       ? &nobody
                                                        : path_receiver(path);

    if (!path->sources || !says_nothing)
        policies_place(path, headends, MAX(attrs->headend_count, 1), update->stated.distinguisher,
                       frame_time(message->pdu->frame->pinfo));
}

static void
announce(const message_t *message, path_t *path, path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;

    /* The part of a message that was not captured may be as before. */
    if (attrs->has_preference || !attrs->cut)
        path->preference = attrs->has_preference ? attrs->preference : DEFAULT_PREFERENCE;
    if (!attrs->cut || !path->lists)
        path_set_lists(origin_of_pdu(message->pdu), path, sid_lists_of(message, attrs, false));
    if (attrs->ifit || path->state)
        update->state = state_for(message, path, attrs);
    path_enforce(origin_of_pdu(message->pdu), path, update->state);
}

static void
apply_update(const message_t *message, session_t *session, path_t *path, path_update_t *update)
{
    path_adopt(path, session, message, update);
    place_path(message, path, update);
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

void
bgp_judge(const message_t *message, session_t *session, path_update_t *update, bool applies)
{
    bool is_named = session && update->stated.has_policy;
    path_key_t key = is_named ? path_key_of(session, message, &update->stated) : (path_key_t){ 0 };
    path_t *path = is_named ? path_find(&key) : NULL;

    applies &= is_named && !(path && path->listed && path_is_newer_than(path, message));
    /* A withdrawal of an unknown path is kept only if TCP may yet deliver the announcement. */
    if (applies && !path && (!update->withdrawn || stream_is_waiting(&session->connection->streams[message->side]))) {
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
