/* stand_in.h
 * Stands in for the stock dissectors, whose state cannot be reset fast enough to fuzz through them.
 * It adds the items by which the plugin locates a message or packet, and nothing else.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TESTS_FUZZ_STAND_IN_H
#define IFIT_TESTS_FUZZ_STAND_IN_H

/* A frame is an octet of flags, then a message or packet. tests/fuzz/seeds.py writes the same form. */
enum {
    KIND_BGP,
    KIND_PCEP,
    KIND_BMP,
    KIND_MPLS,
    KIND_IPV6,
    KIND_FIN,
    KIND_COUNT
};

#define KIND_MASK       0x07
#define FLAG_REPLY      0x08
#define FLAG_SECOND     0x10 /* the other connection, or the other capture interface */
#define FLAG_AFTER_GAP  0x20
#define FLAG_RETRANSMIT 0x40
#define FLAG_QUOTED     0x80

#define STAND_IN_ENCAPSULATION WTAP_ENCAP_USER0

void stand_in_register(void);

#endif
