/* tcp_header.h
 * Reads a frame's TCP header.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_LOCATE_TCP_HEADER_H
#define IFIT_LOCATE_TCP_HEADER_H

#include "plugin/base/pdu.h"

/* Where the header lies, and how much data follows it. */
typedef struct {
    tvbuff_t *source; /* NULL if it was not found */
    int offset;
    uint32_t data_length;
} tcp_header_t;

#define TCP_FLAGS_OFFSET 12

/* Finds the header that stock TCP has dissected, if it follows the frame's link and IP headers at once. That costs a
 * tenth of what asking for one of TCP's fields does. */
tcp_header_t tcp_header_after_link(const frame_t *frame);

/* Fills in the segment's numbers and flags. False if they were not captured. */
bool tcp_header_read(const tcp_header_t *header, tcp_segment_t *segment);

#endif
