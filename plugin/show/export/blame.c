/* blame.c
 * Which device and which path a finding is about. It is asked once the frame is dissected, since a packet may be tied
 * to its path after a finding was raised.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/export/blame.h"

#include <epan/to_str.h>

#include "plugin/base/address.h"
#include "plugin/findings/finding.h"
#include "plugin/base/ip.h"
#include "plugin/base/pdu.h"
#include "plugin/base/text.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/show/trees/expert.h"
#include "plugin/measure/match/points.h"

#define MAX_PATHS_NAMED 8

/* A later header may be that of a payload, which is on a path of its own. */
static const path_state_t *
packet_link(const finding_event_t *event)
{
    return event->link ? event->link : event->frame->shown_link;
}

static const path_t *
packet_path(const finding_event_t *event)
{
    return packet_link(event) ? packet_link(event)->path : event->frame->paths[0];
}

/* A packet's headers are the work of its headend. */
static const char *
packet_device(wmem_allocator_t *scope, const finding_event_t *event)
{
    const frame_t *frame = event->frame;
    const path_t *path = packet_path(event);
    const packet_info *pinfo = frame->pinfo;

    if (path && !path->sources->next_of_path && path_policy(path)->key.headend.length)
        return ip_address_text(scope, &path_policy(path)->key.headend);
    if (frame->packet.stack && frame->psid_name)
        return wmem_strdup_printf(scope, "the ingress of %s", text_brief(scope, frame->psid_name));
    if (frame->packet.stack)
        return wmem_strdup_printf(scope, "an MPLS ingress before %s", frame->point->name);
    if (!frame->packet.ipv6)
        return address_to_str(scope, &pinfo->net_src);
    ip_address_t source = ip_address_read(frame->packet.ipv6, IPV6_SOURCE_OFFSET, IPV6_SIZE);

    return ip_address_text(scope, &source);
}

const char *
finding_device(wmem_allocator_t *scope, const finding_event_t *event)
{
    if (event->finding.device.length)
        return ip_address_text(scope, &event->finding.device);
    if (finding_blames_capture(event->finding.id))
        return "the capture";
    if (event->is_of_packet)
        return packet_device(scope, event);
    return event->sender ? ip_address_text(scope, event->sender) : address_to_str(scope, &event->frame->pinfo->src);
}

/* A code point is the same for all the paths of a session. */
static bool
is_about_signalled_path(const finding_event_t *event)
{
    return event->subject && identity_names_path(event->subject) && event->finding.id != FINDING_TYPE_GUESSED;
}

static const char *
sharers_text(wmem_allocator_t *scope, const path_update_t *first)
{
    wmem_strbuf_t *text = text_new(scope);
    unsigned count = 0;

    for (const path_update_t *update = first; update; update = update->next) {
        if (!update->withdrawn && update->attrs == first->attrs && ++count <= MAX_PATHS_NAMED)
            text_join(text, "; ", identity_text(scope, update->identity, true));
    }
    if (count > MAX_PATHS_NAMED)
        wmem_strbuf_append_printf(text, "; and %u more", count - MAX_PATHS_NAMED);
    return wmem_strbuf_get_str(text);
}

const char *
finding_path(wmem_allocator_t *scope, const finding_event_t *event)
{
    if (event->is_of_packet)
        return packet_link(event) ? identity_text(scope, packet_link(event)->identity, true) : event->frame->psid_name;
    if (!is_about_signalled_path(event))
        return NULL;
    return event->reach.sharers ? sharers_text(scope, event->reach.sharers)
                                : identity_text(scope, event->subject, true);
}

static void
append_headend(wmem_allocator_t *scope, wmem_strbuf_t *text, const ip_address_t *headend)
{
    if (headend->length)
        text_join(text, " and ", ip_address_text(scope, headend));
}

const char *
finding_headend(wmem_allocator_t *scope, const finding_event_t *event)
{
    wmem_strbuf_t *text = text_new(scope);

    if (event->is_of_packet) {
        const path_t *path = packet_path(event);

        for (const source_t *source = path ? path->sources : NULL; source; source = source->next_of_path)
            append_headend(scope, text, &source->candidate->policy->key.headend);
    } else if (is_about_signalled_path(event)) {
        for (unsigned i = 0; i < event->reach.headend_count; i++)
            append_headend(scope, text, &event->reach.headends[i]);
    }
    return wmem_strbuf_get_len(text) ? wmem_strbuf_get_str(text) : NULL;
}

const char *
finding_peer(wmem_allocator_t *scope, const finding_event_t *event)
{
    if (!event->receiver.length || is_about_signalled_path(event) || finding_blames_capture(event->finding.id))
        return NULL;
    return ip_address_text(scope, &event->receiver);
}
