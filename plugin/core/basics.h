/* basics.h
 * Small value types that every layer shares, and maps keyed by them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CORE_BASICS_H
#define IFIT_CORE_BASICS_H

#include "plugin/compat.h"

#define DECIMAL 10

#define IPV4_SIZE 4
#define IPV6_SIZE 16

#define NS_PER_MS     INT64_C(1000000)
#define NS_PER_SECOND INT64_C(1000000000)

/* RFC 3032 section 2.1 */
#define LABEL_ENTRY_SIZE    4
#define LABEL_SHIFT         12
#define LABEL_BITS          20
#define LABEL_BOTTOM_BIT    0x100U
#define LABEL_TTL_MASK      0xFFU
#define LABEL_FIRST_GENERAL 16U
#define LABEL_MAX           0xFFFFFU
#define LABEL_NONE          UINT32_MAX

/* Octets of a tvb, all of them captured. A length of 0 means absent. */
typedef struct {
    int offset;
    int length;
} span_t;

/* An address that is free of pointers and padding, so it can be part of a map key. */
typedef struct {
    uint32_t length; /* 0 (none), IPV4_SIZE or IPV6_SIZE */
    uint8_t bytes[IPV6_SIZE];
} ip_address_t;

ip_address_t ip_address_read(tvbuff_t *tvb, int offset, int length);
ip_address_t ip_address_from(const address *source);
const char *ip_address_text(wmem_allocator_t *scope, const ip_address_t *ip);
bool ip_address_equal(const ip_address_t *a, const ip_address_t *b);

/* The frame's timestamp in nanoseconds, kept in a range where differences cannot overflow. */
int64_t frame_time(const packet_info *pinfo);

uint64_t hash_mix(uint64_t hash, uint64_t value);
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length);

/* Defines NAME_hash and NAME_equal for map keys of a struct type that has no padding. */
#define DEFINE_MAP_KEY(name, type)                                                                                     \
    static unsigned name##_hash(const void *key)                                                                       \
    {                                                                                                                  \
        return (unsigned)hash_bytes(0, key, sizeof(type));                                                             \
    }                                                                                                                  \
    static gboolean name##_equal(const void *a, const void *b)                                                         \
    {                                                                                                                  \
        return memcmp(a, b, sizeof(type)) == 0;                                                                        \
    }

/* A map that is emptied whenever the capture file is closed. Call it while registering.
 * It is GLib's because wmem's chains miss the cache at every step once there are many paths. */
GHashTable *capture_map_new(GHashFunc hash, GEqualFunc equal);

#endif
