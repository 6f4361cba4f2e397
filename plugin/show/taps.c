/* taps.c
 * What the dissectors tell the statistics tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/taps.h"

#include <epan/tap.h>

static int ifit_tap, psid_tap;

void
taps_register(void)
{
    ifit_tap = register_tap(TAP_IFIT);
    psid_tap = register_tap(TAP_PSID);
}

static void
queue(int tap, packet_info *pinfo, const void *event, size_t size)
{
    tap_queue_packet(tap, pinfo, wmem_memdup(pinfo->pool, event, size));
}

void
taps_queue_message(const message_t *message)
{
    ifit_event_t event = { .is_message = true, .pdu_number = message->pdu->number, .updates = message->updates };

    if (message->pdu->kept && have_tap_listener(ifit_tap))
        queue(ifit_tap, message->pdu->frame->pinfo, &event, sizeof event);
}

void
taps_queue_telemetry(display_t *display, const telemetry_analysis_t *analysis, option_type_t option, const mark_t *mark,
                     const packet_view_t *packet)
{
    if (display->pdu->quoted || !have_tap_listener(ifit_tap))
        return;

    ifit_event_t event = {
        .link = analysis->link,
        .option = option,
        .findings = display_take_findings(display),
        .batch = analysis->batch,
    };

    if (mark) {
        event.mark = *mark;
        event.packet_copy = packet_copy_of(packet, 0);
    }
    queue(ifit_tap, display->pinfo, &event, sizeof event);
}

void
taps_queue_psid(const packet_view_t *packet, const psid_t *psid)
{
    if (have_tap_listener(psid_tap))
        queue(psid_tap, packet->pinfo, &(psid_event_t){ *psid, packet->tag, packet_copy_of(packet, 0) },
              sizeof(psid_event_t));
}
