/* ipv6.h
 * The walker of IPv6 extension headers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_WALK_IPV6_H
#define IFIT_WALK_IPV6_H

#include "plugin/base/address.h"
#include "plugin/base/pdu.h"
#include "plugin/base/tlv.h"

/* Which nodes read an option. */
typedef enum {
    READ_BY_EVERY_HOP,
    READ_BY_EVERY_ENDPOINT, /* in the SRH, or in a Destination header before a Routing header */
    READ_BY_DESTINATION
} ipv6_readers_t;

typedef struct {
    pdu_t *pdu;
    tlv_t tlv;
    ipv6_readers_t readers;
} ipv6_option_info_t;

void ipv6_walk(pdu_t *pdu);

/* The packet's source, and where it ends up: the last segment if it has an SRH. */
ip_address_t ipv6_source(const pdu_t *pdu);
ip_address_t ipv6_final_destination(const pdu_t *pdu);

#endif
