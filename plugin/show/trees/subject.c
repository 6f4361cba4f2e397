/* subject.c
 * Says which paths, at which headends, a display's findings are about.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/subject.h"

#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/policy.h"

/* The end of the session that is to set up the path: the PCC, or the BGP speaker that is sent the route. */
static ip_address_t
session_headend(const message_t *message, const path_t *path)
{
    if (message->kind == MESSAGE_REPORT || message->kind == MESSAGE_QUERY)
        return ip_address_from(&message_pinfo(message)->src);
    return message->kind == MESSAGE_ERROR && path ? *path_receiver(path) : message->pdu->receiver;
}

void
subject_is_update(display_t *display, const message_t *message, const path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;

    display->subject = update->identity;
    if (message->carrier == CARRIER_BGP && attrs->headend_count) {
        display->reach = (finding_reach_t){ .headends = attrs->headends, .headend_count = attrs->headend_count };
        return;
    }
    ip_address_t *headend = wmem_new(display->pinfo->pool, ip_address_t);

    *headend = session_headend(message, update->path);
    display->reach = (finding_reach_t){ .headends = headend, .headend_count = 1 };
}

void
subject_is_attributes(display_t *display, const message_t *message, const path_update_t *first)
{
    subject_is_update(display, message, first);
    display->reach.sharers = first;
}

void
subject_is_state(display_t *display, const path_state_t *state)
{
    const path_t *path = state->path;
    wmem_array_t *headends = wmem_array_new(display->pinfo->pool, sizeof(ip_address_t));

    for (const source_t *source = path->sources; source; source = source->next_of_path)
        wmem_array_append(headends, &source->candidate->policy->key.headend, 1);
    display->subject = state->identity;
    display->sender = session_sender(path->session, path->side, path->view);
    display->reach =
        (finding_reach_t){ .headends = wmem_array_get_raw(headends), .headend_count = wmem_array_get_count(headends) };
}
