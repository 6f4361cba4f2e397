/* bgp_rules.c
 * What an UPDATE does to a candidate path: it replaces all that was in effect
 * (draft-ietf-idr-sr-policy-ifit-02 sections 5 and 6).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/lifecycle.h"
#include "plugin/paths/rules.h"

static void
apply_signal(verdict_t *verdict, const description_t *description)
{
    const ifit_signal_t *signal = &description->signal;

    if (signal->malformed) {
        verdict_settle(verdict, &config_none, 0, STATE_TREAT_AS_WITHDRAW);
    } else if (signal->cut) {
        judge_cut(verdict);
        return;
    } else {
        verdict_settle(verdict, &signal->config, signal->config.methods,
                       signal->present && !signal->empty ? STATE_NO_OPTION : STATE_STOPPED);
    }
    verdict->certain = METHODS_ALL;
    if (verdict->path)
        path_enforce(verdict, description);
}

void
bgp_judge(const message_t *message, session_t *session, mention_t *mention, bool repeat)
{
    const description_t *description = mention->description;
    path_key_t key = path_key_of(session, message, &mention->stated);
    bool named = session && mention->stated.has_policy;
    path_t *path = named ? path_find(&key) : NULL;

    if (repeat) {
        judge_repeat(message, path, mention);
    } else if (path || (named && (description->attributes || description->has_path_segment))) {
        if (!path) {
            path = path_new(&key, message->side);
            path_publish(path);
        }
        path_adopt(path, message, mention);
    }
    path = mention->path; /* NULL unless this message acts on it */
    if (path && mention->withdrawn) {
        mention->verdict = path_end(message->site, path, STATE_WITHDRAWN);
    } else if (!mention->verdict && (description->attributes || (path && path->verdict))) {
        mention->verdict = verdict_new(message->site, path, path ? path->identity : NULL);
        apply_signal(mention->verdict, description);
    }
}
