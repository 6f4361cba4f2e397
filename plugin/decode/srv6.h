/* srv6.h
 * Compares the SIDs of an SRv6 packet with a segment list, whether or not they are compressed (RFC 9800).
 *
 * Both are reduced to the 16-bit words that are not zero after each SID's locator block. So a container of CSIDs
 * gives the same words as the full SIDs that it stands for.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_SRV6_H
#define IFIT_DECODE_SRV6_H

#include "plugin/base/address.h"
#include "plugin/decode/message.h"

#define MAX_SRV6_KEYS 24

#define MAX_BLOCK_SIZE 12

/* Free of padding, so that runs of words can be compared as octets. */
typedef struct {
    uint8_t block[MAX_BLOCK_SIZE]; /* of its SID; the rest is 0 */
    uint8_t block_words;
    uint8_t zeros; /* how many words of 0 precede it */
    uint16_t value;
} sid_word_t;

/* A run of words, by which a packet and a list are compared. */
typedef struct {
    const sid_word_t *words;
    unsigned count;
    bool is_complete; /* of a list: no SID is left out. Of a packet: no service SID was taken off */
} srv6_key_t;

/* How many words the locator block of a list's SIDs has. */
unsigned srv6_block_words(const segment_list_t *list);

/* Fills KEYS with each remainder of the list that a packet may carry, and returns how many there are. */
unsigned srv6_keys_of_list(wmem_allocator_t *scope, const segment_list_t *list, srv6_key_t *keys);

/* The SIDs of a packet, in the order of travel. */
typedef struct {
    uint8_t sids[MAX_SIDS_KEPT][IPV6_SIZE];
    unsigned count;
    uint8_t destination[IPV6_SIZE];
    bool has_srh;
    bool is_tunnel; /* it carries another packet */
} srv6_packet_t;

/* TVB begins with a whole IPv6 header. False if the capture lacks some of the SIDs. */
bool srv6_read_packet(tvbuff_t *tvb, srv6_packet_t *packet);

/* Fills KEYS with the readings of a packet's SIDs, the likeliest first, and returns how many there are. */
unsigned srv6_keys_of_packet(wmem_allocator_t *scope, const srv6_packet_t *packet, unsigned block_words,
                             srv6_key_t *keys);

#endif
