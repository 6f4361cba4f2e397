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

/* EVENT says what one header has shown of the packet's path.
 * A Path Segment names a path before a mark or an IOAM option says which of its policy's candidates that is. */
static void
tie_packet(tap_event_t event)
{
    frame_t *frame = event.packet.frame;
    tap_event_t *tied = frame->tied;

    event.kind = EVENT_ON_PATH;
    if (!have_tap_listener(ifit_tap))
        return;
    if (!tied || (tied->path != event.path && !paths_share_policy(tied->path, event.path))) {
        frame->tied = queue(ifit_tap, frame, &event);
        return;
    }
    if (event.link && !tied->carried) {
        tied->path = event.path;
        tied->link = event.link;
    }
    tied->carried |= event.carried;
    tied->flow = tied->flow ? tied->flow : event.flow;
}

static void
queue_telemetry(event_kind_t kind, const packet_view_t *packet, const telemetry_analysis_t *analysis,
                option_type_t option)
{
    tap_event_t event = { .kind = kind,
                          .packet = *packet,
                          .link = analysis->link,
                          .flow = analysis->flow,
                          .observation = analysis->observation };

    if (!analysis->flow || !have_tap_listener(ifit_tap))
        return;
    queue(ifit_tap, packet->frame, &event);
    if (!analysis->link)
        return;
    event.path = analysis->link->path;
    event.carried = METHOD(option);
    event.flow = kind == EVENT_MARK ? analysis->flow : NULL;
    tie_packet(event);
}

void
taps_queue_mark(const mark_t *mark, const telemetry_analysis_t *analysis)
{
    queue_telemetry(EVENT_MARK, &mark->packet, analysis, OPTION_EAM);
}

void
taps_queue_ioam(const pdu_t *pdu, const ioam_t *ioam, const telemetry_analysis_t *analysis)
{
    packet_view_t packet = packet_around(pdu);

    queue_telemetry(EVENT_IOAM, &packet, analysis, ioam->option);
}

void
taps_queue_psid(const packet_view_t *packet, const psid_t *psid, const psid_count_t *count)
{
    const int taps[] = { ifit_tap, psid_tap };

    for (size_t i = 0; count->flow && i < G_N_ELEMENTS(taps); i++) {
        if (have_tap_listener(taps[i]))
            queue(taps[i], packet->frame,
                  &(tap_event_t){ .kind = EVENT_PSID,
                                  .packet = *packet,
                                  .flow = count->flow,
                                  .observation = count->observation,
                                  .psid = KEEP(packet->frame, psid),
                                  .use = count->use });
    }
    if (psid->learned && psid->learned->path_identity)
        tie_packet((tap_event_t){ .packet = *packet, .path = psid->learned->path, .observation = count->observation });
}

void
taps_queue_bare_packet(const packet_view_t *packet, const packet_analysis_t *analysis)
{
    tie_packet((tap_event_t){ .packet = *packet,
                              .path = analysis->link->path,
                              .link = analysis->link,
                              .observation = analysis->observation });
}

void
taps_end_frame(const frame_t *frame)
{
    if (have_tap_listener(ifit_tap) && plain_path_at(frame->pinfo->num, 0))
        queue(ifit_tap, frame, &(tap_event_t){ .kind = EVENT_PLAIN_PATHS });
}
