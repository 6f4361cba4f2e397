/* events.c
 * What the dissectors tell the statistics tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/stats/events.h"

#include <epan/tap.h>

static int ifit_tap, psid_tap;

void
events_register(void)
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
events_tap_message(const message_t *message)
{
    ifit_event_t event = { .is_message = true, .moment = message->site->moment, .mentions = message->mentions };

    if (message->site->kept && have_tap_listener(ifit_tap))
        queue(ifit_tap, message->site->visit->pinfo, &event, sizeof event);
}

void
events_tap_telemetry(report_t *report, const assessment_t *assessment, option_type_t option, const mark_t *mark,
                     const packet_view_t *packet)
{
    if (report->site->quoted || !have_tap_listener(ifit_tap))
        return;

    ifit_event_t event = {
        .link = assessment->link,
        .option = option,
        .findings = report_take_findings(report),
        .batch = assessment->batch,
    };

    if (mark) {
        event.mark = *mark;
        event.sighting = sighting_of(packet, 0);
    }
    queue(ifit_tap, report->pinfo, &event, sizeof event);
}

void
events_tap_psid(const packet_view_t *packet, const psid_t *psid)
{
    if (have_tap_listener(psid_tap))
        queue(psid_tap, packet->pinfo, &(psid_event_t){ *psid, packet->tag, sighting_of(packet, 0) },
              sizeof(psid_event_t));
}
