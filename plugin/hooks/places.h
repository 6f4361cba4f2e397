/* places.h
 * Where a frame's sites lie. Stock fields tell that on the first pass only, so the places of the sites
 * that showed something are kept and gone through again on later passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_HOOKS_PLACES_H
#define IFIT_HOOKS_PLACES_H

#include "plugin/core/site.h"

typedef enum {
    PLACE_DROPPED, /* in a frame that a read filter removed */
    PLACE_MPLS,
    PLACE_HOP_BY_HOP,
    PLACE_DESTINATION,
    PLACE_ROUTING,
    PLACE_BGP,
    PLACE_BMP,
    PLACE_PCEP,
    PLACE_TCP_GAP,
    PLACE_TCP_END
} place_kind_t;

typedef struct {
    place_kind_t kind;
    tvbuff_t *source; /* one of the frame's data sources */
    int offset, length;
    int outer; /* how far before it the BMP or IPv6 header begins; 0 for none */
    bool quoted, resent;
} place_t;

void places_register(void);

/* Call for every frame of the first pass, before any place_visit(). */
void places_begin_frame(const packet_info *pinfo);

/* Walks the site at PLACE, on the first pass. */
void place_visit(visit_t *visit, const place_t *place);

/* Walks the sites that the first pass kept for this frame. */
void places_revisit(visit_t *visit);

/* The IP protocol number of an extension header's place. */
uint8_t place_header_type(place_kind_t kind);

#endif
