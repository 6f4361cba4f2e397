/* taps.c
 * What the dissectors tell the statistics tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/tables/taps.h"

#include <epan/tap.h>

#include "plugin/signalling/rules/judge.h"
#include "plugin/signalling/paths/policy.h"

static int taps[PROTOCOL_COUNT];

void
taps_register(void)
{
    taps[PROTOCOL_IFIT] = register_tap(TAP_IFIT);
    taps[PROTOCOL_PSID] = register_tap(TAP_PSID);
}

static bool
is_heard(protocol_index_t tap)
{
    return have_tap_listener(taps[tap]);
}

#define KEEP(frame, value) wmem_memdup((frame)->pinfo->pool, value, sizeof *(value))

static tap_event_t *
queue(protocol_index_t tap, frame_t *frame, const tap_event_t *event)
{
    tap_event_t *kept = KEEP(frame, event);

    if (frame->last_events[tap])
        frame->last_events[tap]->next = kept;
    else
        tap_queue_packet(taps[tap], frame->pinfo, kept);
    frame->last_events[tap] = kept;
    return kept;
}

void
taps_queue_signalling(const pdu_t *pdu, const path_update_t *updates)
{
    if (pdu->kept && is_heard(PROTOCOL_IFIT))
        queue(PROTOCOL_IFIT, pdu->frame,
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
    if (!is_heard(PROTOCOL_IFIT))
        return;
    if (!tied || (tied->path != event.path && !paths_share_policy(tied->path, event.path))) {
        frame->tied = queue(PROTOCOL_IFIT, frame, &event);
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

    if (!analysis->flow || !is_heard(PROTOCOL_IFIT))
        return;
    queue(PROTOCOL_IFIT, packet->frame, &event);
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
    for (protocol_index_t tap = 0; count->flow && tap < PROTOCOL_COUNT; tap++) {
        if (is_heard(tap))
            queue(tap, packet->frame,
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
taps_end_frame(frame_t *frame)
{
    if (is_heard(PROTOCOL_IFIT) && plain_path_at(frame->pinfo->num, 0))
        queue(PROTOCOL_IFIT, frame, &(tap_event_t){ .kind = EVENT_PLAIN_PATHS });
}
