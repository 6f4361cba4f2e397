/* doubt.h
 * Why the capture cannot show whether a packet arrived. The bounds of the loss, the gate and Note are all made from
 * these.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_DOUBT_H
#define IFIT_MEASURE_MATCH_DOUBT_H

#include "plugin/compat.h"

typedef enum {
    DOUBT_NONE,

    /* A point could not have recorded it. */
    DOUBT_NOT_STARTED,
    DOUBT_STOPPED,
    DOUBT_FILE_MISSING,
    DOUBT_CAPTURE_DROP,
    DOUBT_LABEL_NOT_SIGNALLED,
    DOUBT_LOG_FULL,

    /* It may have been recorded, but not recognised. */
    DOUBT_CHANGED,     /* packets appeared nearby that no earlier point saw */
    DOUBT_HEADERS_CUT, /* segments may have been joined or split, and a point lacks their sequence numbers */
    DOUBT_TWIN,        /* it may be a mirror's duplicate */
    DOUBT_IDENTICAL,   /* identical packets whose counts cannot be compared */

    /* Where it should have gone is not known. */
    DOUBT_DESTINATION,  /* no packet with its destination went on */
    DOUBT_OTHERS_GO_ON, /* other flows to its destination go on to a further point */
    DOUBT_LOOP,
    DOUBT_MULTICAST, /* some branches lack it */
    DOUBT_ONE_POINT, /* its point shares no packet with another */

    /* Not of one packet: the first points saw only a part of the flow, and the rest may have had losses too. */
    DOUBT_FIRST_POINT_DROPS,
    DOUBT_FIRST_POINT_GAP,
    DOUBT_FIRST_POINT_MISSES
} doubt_kind_t;

typedef struct {
    doubt_kind_t kind;
    unsigned vertex; /* that it is about */
} doubt_t;

#define NO_DOUBT ((doubt_t){ DOUBT_NONE, 0 })

/* No two captures start and stop together, so these are to be expected at the ends of a capture. */
static inline bool
doubt_is_of_window(doubt_kind_t kind)
{
    return kind == DOUBT_NOT_STARTED || kind == DOUBT_STOPPED;
}

#endif
