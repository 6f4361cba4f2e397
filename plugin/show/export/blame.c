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

#define NO_DEVICE_AT_FAULT                                                                                             \
    (FINDING_BIT(FINDING_INCOMPLETE) | FINDING_BIT(FINDING_LIMIT) | FINDING_BIT(FINDING_TRUNCATED) |                   \
     FINDING_BIT(FINDING_PSID_LIMIT) | FINDING_BIT(FINDING_PSID_TRUNCATED) | FINDING_BIT(FINDING_PSID_AMBIGUOUS))

/* A packet's headers are the work of its headend. */
static const char *
packet_device(wmem_allocator_t *scope, frame_t *frame)
{
    const path_t *path = frame->paths[0];
    const packet_info *pinfo = frame->pinfo;

    if (path && !path->sources->next_of_path && path_policy(path)->headend.length)
        return ip_address_text(scope, &path_policy(path)->headend);
    if (frame->packet.stack && frame->psid_name)
        return wmem_strdup_printf(scope, "the ingress of %s", text_brief(scope, frame->psid_name));
    if (frame->packet.stack)
        return wmem_strdup_printf(scope, "an MPLS ingress before %s", point_of(frame)->name);
    if (!frame->packet.ipv6)
        return address_to_str(scope, &pinfo->net_src);
    ip_address_t source = ip_address_read(frame->packet.ipv6, IPV6_SOURCE_OFFSET, IPV6_SIZE);

    return ip_address_text(scope, &source);
}

const char *
finding_device(wmem_allocator_t *scope, const finding_event_t *finding)
{
    if (FINDING_BIT(finding->id) & NO_DEVICE_AT_FAULT)
        return "the capture";
    if (finding->is_of_packet)
        return packet_device(scope, finding->frame);
    return finding->speaker ? ip_address_text(scope, finding->speaker)
                            : address_to_str(scope, &finding->frame->pinfo->src);
}

const char *
finding_path(wmem_allocator_t *scope, const finding_event_t *finding)
{
    const frame_t *frame = finding->frame;

    if (!finding->is_of_packet)
        return finding->subject && identity_names_path(finding->subject) ? identity_text(scope, finding->subject, false)
                                                                         : NULL;
    return frame->shown_link ? identity_text(scope, frame->shown_link->identity, false) : frame->psid_name;
}
