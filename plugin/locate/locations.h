/* locations.h
 * Where a frame's PDUs lie. Stock fields tell that on the first pass only, so the locations of the PDUs
 * that showed something are kept, and gone through again on later passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LOCATE_LOCATIONS_H
#define IFIT_LOCATE_LOCATIONS_H

#include "plugin/base/pdu.h"

typedef struct {
    pdu_kind_t kind;
    tvbuff_t *source; /* one of the frame's data sources */
    int offset, length;
    int outer; /* how far before it the BMP or IPv6 header begins; 0 for none */
    bool quoted, is_last;
} pdu_location_t;

void locations_register(void);

/* Call for every frame of the first pass, before any location_add(). */
void locations_begin_frame(const packet_info *pinfo);

/* Has the PDU at LOCATION dissected, on the first pass. */
void location_add(frame_t *frame, const pdu_location_t *location, pdu_dissector_t dissect);

/* The same for a PDU that has no octets. */
void location_add_event(frame_t *frame, pdu_kind_t kind, pdu_dissector_t dissect);

/* Has the PDUs dissected that the first pass kept for this frame. */
void locations_recall(frame_t *frame, pdu_dissector_t dissect);

#endif
