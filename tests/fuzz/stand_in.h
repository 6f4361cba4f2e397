/* stand_in.h
 * Stands in for the stock dissectors, whose state cannot be reset fast enough to fuzz through them.
 * It adds the items by which the plugin locates a message or packet, and nothing else.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TESTS_FUZZ_STAND_IN_H
#define IFIT_TESTS_FUZZ_STAND_IN_H

#include <stdbool.h>
#include <stdint.h>

/* An input is a run of records: a time step, how many octets the capture lacks, a 2-octet length, and a frame. */
#define RECORD_HEADER_SIZE 4

static inline uint32_t
record_length(const uint8_t *record)
{
    return (uint32_t)record[2] << 8 | record[3];
}

/* A frame is an octet of flags, then a message or packet. tests/fuzz/seeds.py writes the same form. The fuzzer puts a
 * TCP header before a message. The octets of KIND_LINK are a link's header, and end in a label stack and a packet. */
enum {
    KIND_BGP,
    KIND_PCEP,
    KIND_BMP,
    KIND_MPLS,
    KIND_IPV6,
    KIND_FIN,
    KIND_LINK,
    KIND_PING, /* a label stack of two entries, then an LSP ping */
    KIND_COUNT
};

#define KIND_MASK       0x07
#define FLAG_REPLY      0x08
#define FLAG_SECOND     0x10 /* the other connection, or the other capture interface */
#define FLAG_AFTER_GAP  0x20
#define FLAG_RETRANSMIT 0x40
#define FLAG_QUOTED     0x80

#define TCP_HEADER_SIZE     20
#define TCP_SEQUENCE_AT     4
#define TCP_ACKNOWLEDGED_AT 8
#define TCP_FLAGS_AT        12

static inline unsigned
stand_in_kind(unsigned flags)
{
    return (flags & KIND_MASK) % KIND_COUNT;
}

static inline bool
stand_in_has_tcp(unsigned flags)
{
    return stand_in_kind(flags) <= KIND_BMP || stand_in_kind(flags) == KIND_FIN;
}

int stand_in_encapsulation(unsigned flags);

void stand_in_register(void);

#endif
