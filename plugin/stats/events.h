/* events.h
 * What the dissectors tell the statistics tables, through taps. Each call does nothing unless a table listens.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_STATS_EVENTS_H
#define IFIT_STATS_EVENTS_H

#include "plugin/labels/recognize.h"
#include "plugin/measure/conformance.h"
#include "plugin/measure/sighting.h"

#define TAP_IFIT "ifit"
#define TAP_PSID "psid"

/* On TAP_IFIT: a BGP or PCEP message, or else a telemetry header in a data packet. */
typedef struct {
    bool is_message;
    uint32_t moment;
    const mention_t *mentions;
    const verdict_t *link; /* or NULL */
    option_type_t option;
    finding_set_t findings;
    uint32_t batch; /* 0 unless it is a mark that counts */
    mark_t mark;
    sighting_t sighting;
} ifit_event_t;

/* On TAP_PSID: a Path Segment in a data packet. */
typedef struct {
    psid_t psid;
    uint32_t label;
    sighting_t sighting;
} psid_event_t;

void events_register(void);

void events_tap_message(const message_t *message);

/* MARK and PACKET are NULL for IOAM. Takes the report's new findings. */
void events_tap_telemetry(report_t *report, const assessment_t *assessment, option_type_t option, const mark_t *mark,
                          const packet_view_t *packet);

void events_tap_psid(const packet_view_t *packet, const psid_t *psid);

#endif
