/* signature.h
 * What stays the same on a packet's way, by which its copies are found.
 *
 * A signature covers the addresses of every header, IPv4's identification, protocols, tunnel keys, ports, the length
 * and all of the payload. It leaves out what routers and network cards change: labels, TTLs, traffic classes,
 * extension headers, checksums, TCP's options, and the destination that SRv6 rewrites.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_SIGNATURE_H
#define IFIT_MEASURE_MATCH_SIGNATURE_H

#include "plugin/measure/match/packet_view.h"

/* How many of the covered octets are kept as they are, for comparing a copy that is cut with a longer one. */
#define HEAD_SIZE 96

/* Free of padding, so it can be part of a map key. */
typedef struct {
    uint64_t headers, payload;
} packet_digest_t;

/* The sequence space that a TCP segment takes up. Offloading joins and splits segments, but leaves this alone. */
typedef struct {
    uint64_t connection; /* a digest of the addresses and ports, in this direction */
    uint32_t sequence;
    uint32_t length; /* 0 for anything else, such as an ACK without data */
} sequence_space_t;

typedef enum {
    CAPTURED_WHOLE,
    CAPTURED_HEADERS, /* and perhaps some of the payload */
    CAPTURED_LESS
} captured_part_t;

typedef struct {
    packet_digest_t digest; /* of all that was captured */
    uint32_t covered;       /* how many octets that is */
    captured_part_t captured;
    sequence_space_t space;
    uint32_t tcp_options; /* a segment's timestamp, or a digest of an ACK's options; they tell one transmission from the
                             next */
    bool is_multicast;
    uint8_t head[HEAD_SIZE];
} signature_t;

signature_t packet_signature(const packet_view_t *packet);

#endif
