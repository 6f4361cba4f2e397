/* bgp_rules.c
 * What an UPDATE does to a candidate path: it replaces all that was in effect
 * (draft-ietf-idr-sr-policy-ifit-02 sections 5 and 6).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/policies/lifecycle.h"
#include "plugin/policies/rules.h"

static void
apply_signal(path_state_t *state, const path_attrs_t *attrs)
{
    const ifit_signal_t *signal = &attrs->signal;

    if (signal->malformed) {
        path_state_settle(state, &config_none, 0, STATUS_TREAT_AS_WITHDRAW);
    } else if (signal->cut) {
        judge_cut(state);
        return;
    } else {
        path_state_settle(state, &signal->config, signal->config.methods,
                          signal->present && !signal->empty ? STATUS_NO_OPTION : STATUS_STOPPED);
    }
    state->certain = METHODS_ALL;
    if (state->path)
        path_enforce(state, attrs);
}

void
bgp_judge(const message_t *message, session_t *session, path_update_t *update, bool repeat)
{
    const path_attrs_t *attrs = update->attrs;
    path_key_t key = path_key_of(session, message, &update->stated);
    bool named = session && update->stated.has_policy;
    path_t *path = named ? path_find(&key) : NULL;

    if (repeat) {
        judge_repeat(message, path, update);
    } else if (path || (named && (attrs->ifit || attrs->has_path_segment))) {
        if (!path) {
            path = path_new(&key, message->side);
            path_publish(path);
        }
        path_adopt(path, message, update);
    }
    path = update->path; /* NULL unless this message acts on it */
    if (path && update->withdrawn) {
        update->state = path_end(message->pdu, path, STATUS_WITHDRAWN);
    } else if (!update->state && (attrs->ifit || (path && path->state))) {
        update->state = path_state_new(message->pdu, path, path ? path->identity : NULL);
        apply_signal(update->state, attrs);
    }
}
