/* address.c
 * IPv4 and IPv6 addresses as plain values.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/address.h"

#include <epan/to_str.h>

ip_address_t
ip_address_read(tvbuff_t *tvb, int offset, int length)
{
    ip_address_t ip = { .length = (uint32_t)length };

    tvb_memcpy(tvb, ip.bytes, offset, (size_t)length);
    return ip;
}

ip_address_t
ip_address_from(const address *source)
{
    ip_address_t ip = { 0 };

    if (source->type == AT_IPv4 || source->type == AT_IPv6) {
        ip.length = (uint32_t)source->len;
        memcpy(ip.bytes, source->data, ip.length);
    }
    return ip;
}

const char *
ip_address_text(wmem_allocator_t *scope, const ip_address_t *ip)
{
    address printable;

    if (ip->length == 0)
        return "unknown";
    set_address(&printable, ip->length == IPV4_SIZE ? AT_IPv4 : AT_IPv6, (int)ip->length, ip->bytes);
    return address_to_str(scope, &printable);
}

bool
ip_address_equal(const ip_address_t *a, const ip_address_t *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}
