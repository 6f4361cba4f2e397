/* address.h
 * IPv4 and IPv6 addresses as plain values.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_ADDRESS_H
#define IFIT_BASE_ADDRESS_H

#include "plugin/compat.h"

#define IPV4_SIZE 4
#define IPV6_SIZE 16

/* Free of pointers and padding, so it can be part of a map key. */
typedef struct {
    uint32_t length; /* 0 (none), IPV4_SIZE or IPV6_SIZE */
    uint8_t bytes[IPV6_SIZE];
} ip_address_t;

ip_address_t ip_address_read(tvbuff_t *tvb, int offset, int length);
ip_address_t ip_address_from(const address *source);
const char *ip_address_text(wmem_allocator_t *scope, const ip_address_t *ip);
bool ip_address_equal(const ip_address_t *a, const ip_address_t *b);

#endif
