/* taps.c
 * What the dissectors tell the statistics tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/taps.h"

#include <epan/tap.h>

#include "plugin/signalling/rules/judge.h"
#include "plugin/signalling/paths/policy.h"

static int ifit_tap, psid_tap;

void
taps_register(void)
{
    ifit_tap = register_tap(TAP_IFIT);
    psid_tap = register_tap(TAP_PSID);
}

#define KEEP(frame, value) wmem_memdup((frame)->pinfo->pool, value, sizeof *(value))

static tap_event_t *
queue(int tap, const frame_t *frame, const tap_event_t *event)
{
    tap_event_t *kept = KEEP(frame, event);

    tap_queue_packet(tap, frame->pinfo, kept);
    return kept;
}

void
taps_queue_signalling(const pdu_t *pdu, const path_update_t *updates)
{
    if (pdu->kept && have_tap_listener(ifit_tap))
        queue(ifit_tap, pdu->frame,
              &(tap_event_t){ .kind = EVENT_SIGNALLING, .pdu_number = pdu->number, .updates = updates });
}

/* A Path Segment names a path before a mark or an IOAM option says which of its policy's candidates that is. */
void
taps_tie_packet(const packet_view_t *packet, const path_t *path, const path_state_t *link, methods_t carried,
                const flow_t *flow)
{
    tap_event_t *tied = packet->frame->tied;

    if (!have_tap_listener(ifit_tap))
        return;
    if (!tied || (tied->path != path && !paths_share_policy(tied->path, path)))
        tied = packet->frame->tied =
            queue(ifit_tap, packet->frame, &(tap_event_t){ .kind = EVENT_ON_PATH, .packet = *packet, .path = path });
    if (link && !tied->carried) {
        tied->path = path;
        tied->link = link;
    }
    tied->carried |= carried;
    tied->flow = tied->flow ? tied->flow : flow;
}

void
taps_queue_mark(const mark_t *mark, const telemetry_analysis_t *analysis)
{
    frame_t *frame = mark->packet.frame;

    if (!analysis->flow || !have_tap_listener(ifit_tap))
        return;
    queue(ifit_tap, frame,
          &(tap_event_t){ .kind = EVENT_MARK,
                          .packet = mark->packet,
                          .link = analysis->link,
                          .flow = &analysis->flow->flow,
                          .copy = analysis->copy,
                          .mark = KEEP(frame, mark) });
    if (analysis->link)
        taps_tie_packet(&mark->packet, analysis->link->path, analysis->link, METHOD(OPTION_EAM), &analysis->flow->flow);
}

void
taps_queue_ioam(const pdu_t *pdu, const ioam_t *ioam, const telemetry_analysis_t *analysis)
{
    packet_view_t packet = packet_around(pdu);

    if (pdu->quoted || !have_tap_listener(ifit_tap))
        return;
    queue(
        ifit_tap, pdu->frame,
        &(tap_event_t){ .kind = EVENT_IOAM, .packet = packet, .link = analysis->link, .ioam = KEEP(pdu->frame, ioam) });
    if (analysis->link)
        taps_tie_packet(&packet, analysis->link->path, analysis->link, METHOD(ioam->option), NULL);
}

void
taps_queue_psid(const packet_view_t *packet, const psid_t *psid, const psid_flow_t *flow, uint32_t copy)
{
    const int taps[] = { ifit_tap, psid_tap };

    for (size_t i = 0; flow && i < G_N_ELEMENTS(taps); i++) {
        if (have_tap_listener(taps[i]))
            queue(taps[i], packet->frame,
                  &(tap_event_t){ .kind = EVENT_PSID,
                                  .packet = *packet,
                                  .flow = &flow->flow,
                                  .copy = copy,
                                  .psid = KEEP(packet->frame, psid) });
    }
    if (psid->learned && psid->learned->path_identity)
        taps_tie_packet(packet, psid->learned->path, NULL, 0, NULL);
}

void
taps_end_frame(const frame_t *frame)
{
    if (have_tap_listener(ifit_tap) && plain_path_at(frame->pinfo->num, 0))
        queue(ifit_tap, frame, &(tap_event_t){ .kind = EVENT_PLAIN_PATHS });
}
