/* mark.h
 * What every encoding of Alternate Marking says of a packet (RFC 9341). Each has a word with a FlowMonID and the flags
 * L and D. mark_ipv6.h and mark_mpls.h have what differs between them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_MARK_H
#define IFIT_DECODE_MARK_H

#include "plugin/base/tlv.h"

#define MARK_SIZE     4
#define FLOWMON_SHIFT 12
#define FLAG_LOSS     0x800U
#define FLAG_DELAY    0x400U

/* The values of ifit.mark.encoding. */
typedef enum {
    ENCODING_HOP_BY_HOP = 1,
    ENCODING_DESTINATION,
    ENCODING_SRH,
    ENCODING_MPLS,
    ENCODING_INDICATOR
} encoding_t;

typedef struct {
    encoding_t encoding;
    span_t span;
    bool is_measurable; /* it is whole and sound enough to tell the packet's flow */
    uint32_t mode;      /* MODE_HOP_BY_HOP or MODE_END_TO_END; 0 if it may serve either */

    bool has_word;
    int word_at;
    uint32_t word;
    uint32_t flowmon_id;
    bool loss_flag, delay_flag;
    unsigned header_type; /* of what follows the word, in the forms that say it */
    span_t rest;          /* the octets after the word */

    /* What the longer forms add. */
    bool has_extended_id, has_timestamp, has_sequence;
    bool is_later_fragment;
    uint32_t extended_id;
    uint16_t seconds; /* the timestamp's lowest bits */
    uint32_t nanoseconds;
    uint32_t sequence;
} mark_header_t;

/* The word at OFFSET must have been captured. */
void mark_read_word(mark_header_t *header, tvbuff_t *tvb, int offset);

/* The time from the sender's timestamp until NOW. False if there is no valid one. */
bool mark_age(const mark_header_t *header, int64_t now, int64_t *age);

#endif
