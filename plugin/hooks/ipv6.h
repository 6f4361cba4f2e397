/* ipv6.h
 * The walker of IPv6 extension headers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_HOOKS_IPV6_H
#define IFIT_HOOKS_IPV6_H

#include "plugin/core/ip.h"
#include "plugin/core/site.h"
#include "plugin/core/tlv.h"

/* Which nodes read an option. */
typedef enum {
    READ_BY_EVERY_HOP,
    READ_BY_EVERY_ENDPOINT, /* in the SRH, or in a Destination header before a Routing header */
    READ_BY_DESTINATION
} ipv6_readers_t;

typedef struct {
    site_t *site;
    tlv_t tlv;
    ipv6_readers_t readers;
} ipv6_offer_t;

/* The site's tvb runs from an extension header of type FIRST to the end of the packet. */
void ipv6_walk(site_t *site, uint8_t first);

/* How far the walk from a header of type FIRST at OFFSET goes. */
int ipv6_walk_end(tvbuff_t *tvb, int offset, uint8_t first);

/* The packet's source, and where it ends up: the last segment if it has an SRH. */
ip_address_t ipv6_source(const site_t *site);
ip_address_t ipv6_final_destination(const site_t *site);

#endif
