/* taps.h
 * What the dissectors tell the statistics tables. Each call does nothing unless a table listens.
 *
 * Wireshark queues at most 5,000 tap events for a frame, and a late TCP segment can release more messages than that.
 * So a tap is given only the frame's first event, and the others are linked to it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TABLES_TAPS_H
#define IFIT_SHOW_TABLES_TAPS_H

#include "plugin/base/pdu.h"
#include "plugin/decode/config.h"
#include "plugin/decode/ioam.h"
#include "plugin/decode/message.h"
#include "plugin/labels/recognize.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/conformance/conformance.h"
#include "plugin/measure/match/log.h"
#include "plugin/measure/flows/marked_flows.h"
#include "plugin/measure/flows/psid_flows.h"
#include "plugin/measure/match/signature.h"

#define TAP_IFIT "ifit"
#define TAP_PSID "psid" /* it has only EVENT_PSID */

typedef enum {
    EVENT_SIGNALLING,  /* a message or an event that has something of ours */
    EVENT_PLAIN_PATHS, /* the frame speaks of paths without IFIT; see plain_path_at() */
    EVENT_ON_PATH,     /* a data packet is tied to a path: once for each */
    EVENT_MARK,
    EVENT_IOAM,
    EVENT_PSID
} event_kind_t;

typedef struct tap_event {
    event_kind_t kind;

    /* Of signalling. */
    uint32_t pdu_number;
    const path_update_t *updates;

    /* Of a data packet. */
    packet_view_t packet;
    const path_state_t *link; /* or NULL */
    const flow_t *flow;       /* that it was logged for; of an EVENT_ON_PATH, its marked flow or NULL */
    uint32_t observation;     /* or NO_OBSERVATION */
    const path_t *path;       /* EVENT_ON_PATH */
    methods_t carried;        /* the same */
    const psid_t *psid;       /* EVENT_PSID */
    const label_use_t *use;   /* the same; NULL if the label is ambiguous */

    struct tap_event *next; /* of the frame */
} tap_event_t;

void taps_register(void);

/* UPDATES may be NULL. */
void taps_queue_signalling(const pdu_t *pdu, const path_update_t *updates);
void taps_queue_mark(const mark_t *mark, const telemetry_analysis_t *analysis);
void taps_queue_ioam(const pdu_t *pdu, const ioam_t *ioam, const telemetry_analysis_t *analysis);
void taps_queue_psid(const packet_view_t *packet, const psid_t *psid, const psid_count_t *count);

/* For a packet whose analysis has a link. */
void taps_queue_bare_packet(const packet_view_t *packet, const packet_analysis_t *analysis);

/* After a frame's last PDU. */
void taps_end_frame(frame_t *frame);

#endif
