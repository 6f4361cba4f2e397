/* signature.h
 * What stays the same on a packet's way, by which its copies are found, and what changes, by which they are ordered.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_MATCH_SIGNATURE_H
#define IFIT_MEASURE_MATCH_SIGNATURE_H

#include "plugin/base/pdu.h"
#include "plugin/decode/label_stack.h"

#define HEAD_SIZE 38

/* A packet that is being dissected. */
typedef struct {
    frame_t *frame;
    tvbuff_t *tvb;
    int offset;                 /* of its IP header, or of whatever else lies under its labels */
    const label_stack_t *stack; /* NULL if the header that is followed is in IPv6 */
} packet_view_t;

typedef struct {
    uint64_t digest;         /* of all that was captured */
    uint8_t head[HEAD_SIZE]; /* its beginning, for comparing copies of different snap lengths */
    uint8_t head_length;     /* how much of that is known */
    bool is_cut;
} signature_t;

/* How far a packet has come: its stack depth and the TTLs of the top three labels, or its hop limit and segments left.
 */
typedef uint32_t progress_t;

packet_view_t packet_under_labels(const label_stack_t *stack);
packet_view_t packet_around(const pdu_t *extension_headers);

void packet_signature(const packet_view_t *packet, signature_t *signature);
progress_t packet_progress(const packet_view_t *packet);

/* 1 if a copy with progress A is upstream of one with B, -1 if it is downstream, and 0 if they do not tell. */
int progress_order(progress_t a, progress_t b);

#endif
