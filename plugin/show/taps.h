/* taps.h
 * What the dissectors tell the statistics tables, through taps. Each call does nothing unless a table listens.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TAPS_H
#define IFIT_SHOW_TAPS_H

#include "plugin/labels/recognize.h"
#include "plugin/show/display.h"
#include "plugin/traffic/conformance.h"
#include "plugin/traffic/packet_copy.h"

#define TAP_IFIT "ifit"
#define TAP_PSID "psid"

/* On TAP_IFIT: a BGP or PCEP message, or else a telemetry header in a data packet. */
typedef struct {
    bool is_message;
    uint32_t pdu_number;
    const path_update_t *updates;
    const path_state_t *link; /* or NULL */
    option_type_t option;
    finding_set_t findings;
    uint32_t batch; /* 0 unless it is a mark that counts */
    mark_t mark;
    packet_copy_t packet_copy;
} ifit_event_t;

/* On TAP_PSID: a Path Segment in a data packet. */
typedef struct {
    psid_t psid;
    uint32_t label;
    packet_copy_t packet_copy;
} psid_event_t;

void taps_register(void);

void taps_queue_message(const message_t *message);

/* MARK and PACKET are NULL for IOAM. Takes the display's new findings. */
void taps_queue_telemetry(display_t *display, const telemetry_analysis_t *analysis, option_type_t option,
                          const mark_t *mark, const packet_view_t *packet);

void taps_queue_psid(const packet_view_t *packet, const psid_t *psid);

#endif
