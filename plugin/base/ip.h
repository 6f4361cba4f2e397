/* ip.h
 * The little of IPv4 and IPv6 that the plugin reads for itself. Nothing here throws.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_IP_H
#define IFIT_BASE_IP_H

#include "plugin/base/address.h"
#include "plugin/compat.h"

#include <epan/etypes.h>

/* IP protocol numbers. Wireshark's own names for them change between releases. */
enum {
    PROTO_HOP_BY_HOP = 0,
    PROTO_IPV4 = 4,
    PROTO_TCP = 6,
    PROTO_UDP = 17,
    PROTO_IPV6 = 41,
    PROTO_ROUTING = 43,
    PROTO_GRE = 47,
    PROTO_NONE = 59,
    PROTO_DESTINATION = 60,
    PROTO_SCTP = 132,
    PROTO_MPLS = 137,
    PROTO_ETHERNET = 143
};

#define ETHERNET_SIZE   14
#define VLAN_TAG_SIZE   4
#define UDP_HEADER_SIZE 8

/* RFC 7348 section 5 */
#define VXLAN_PORT       4789
#define VXLAN_SIZE       8
#define VXLAN_VNI_OFFSET 4
#define VXLAN_VNI_SIZE   3

#define IPV4_HEADER_SIZE       20
#define IPV4_FRAGMENT_OFFSET   6
#define IPV4_FRAGMENT_POSITION 0x1FFFU
#define IPV6_HEADER_SIZE       40
#define IPV6_NEXT_OFFSET       6
#define IPV6_SOURCE_OFFSET     8
#define SRH_LEFT_OFFSET        3
#define SRH_SEGMENTS_OFFSET    8

/* An extension header. To begin a walk, set next to the first one's type and end to its offset. */
typedef struct {
    uint8_t type, next;
    int offset, end;
} ipv6_header_t;

static inline bool
ipv6_is_extension(uint8_t type)
{
    return type == PROTO_HOP_BY_HOP || type == PROTO_DESTINATION || type == PROTO_ROUTING;
}

/* Moves on if a Hop-by-Hop, Destination or Routing header follows and its length was captured. */
bool ipv6_next_header(tvbuff_t *tvb, ipv6_header_t *header);

/* Where the extension headers end that begin with one of type FIRST at OFFSET. */
int ipv6_headers_end(tvbuff_t *tvb, int offset, uint8_t first);

/* Where the TLVs of a Segment Routing Header begin; 0 for any other header. */
int srh_tlvs_offset(tvbuff_t *tvb, const ipv6_header_t *header);

/* Offsets into an IP packet whose fixed header was captured. */
typedef struct {
    int source, destination; /* the final destination, if there is an SRH */
    int address_size;
    int payload, end; /* the end is as declared */
    uint8_t protocol;
} ip_outline_t;

ip_outline_t ipv4_skim(tvbuff_t *tvb, int offset);
ip_outline_t ipv6_skim(tvbuff_t *tvb, int offset);

/* 4 or 6 if the fixed header of such a packet may begin at OFFSET and was captured; otherwise 0. */
int ip_version_at(tvbuff_t *tvb, int offset);

/* Whether an IPv6 header at OFFSET is followed by a header of type NEXT. */
bool ipv6_header_precedes(tvbuff_t *tvb, int offset, uint8_t next);

/* Whether the first octets at OFFSET are those of an IP packet that fills the rest of TVB. */
bool ip_length_fits(tvbuff_t *tvb, int offset);

/* Whether a header at OFFSET passes every test there is: version, lengths and checksum. */
bool ip_header_is_valid(tvbuff_t *tvb, int offset);

typedef struct {
    unsigned ethertype; /* 0 if the header was not captured */
    bool has_sequence;
    int key; /* its offset; 0 for none */
    int payload;
} gre_header_t;

gre_header_t gre_skim(tvbuff_t *tvb, int offset);

static inline bool
ethertype_is_vlan(unsigned ethertype)
{
    return ethertype == ETHERTYPE_VLAN || ethertype == ETHERTYPE_IEEE_802_1AD || ethertype == ETHERTYPE_QINQ_OLD;
}

/* Where the IPv6 packet at the start of TVB ends up; of length 0 if there is none. */
ip_address_t ipv6_destination_of(tvbuff_t *tvb);

#endif
