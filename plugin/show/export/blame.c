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

/* A packet's headers are the work of its headend. */
static const char *
packet_device(wmem_allocator_t *scope, const frame_t *frame)
{
    const path_t *path = frame->paths[0];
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
        return packet_device(scope, event->frame);
    return event->sender ? ip_address_text(scope, event->sender) : address_to_str(scope, &event->frame->pinfo->src);
}

const char *
finding_path(wmem_allocator_t *scope, const finding_event_t *event)
{
    const frame_t *frame = event->frame;

    if (!event->is_of_packet)
        return event->subject && identity_names_path(event->subject) ? identity_text(scope, event->subject, false)
                                                                     : NULL;
    return frame->shown_link ? identity_text(scope, frame->shown_link->identity, false) : frame->psid_name;
}
