/* pdu.h
 * A frame, and the PDUs in it: the messages, label stacks and runs of IPv6 extension headers that stock Wireshark
 * found. Everything that the plugin decodes, judges or shows belongs to a PDU.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_PDU_H
#define IFIT_BASE_PDU_H

#include "plugin/base/protocols.h"

#include <epan/ipproto.h>

/* What the PDUs of a frame share during one dissection of it. */
typedef struct {
    packet_info *pinfo;
    proto_tree *tree; /* may be NULL */
    bool first_pass;
    unsigned elements;                   /* TLVs, options and paths shown so far */
    unsigned findings;                   /* findings raised so far */
    size_t info_length;                  /* octets added to the Info column so far */
    struct path *labelled_path;          /* the path that a learned Path Segment names; first pass only */
    const struct path_state *shown_link; /* the signalling that this packet was last linked to */
} frame_t;

typedef enum {
    PDU_DROPPED, /* in a frame that a read filter removed */
    PDU_MPLS,
    PDU_HOP_BY_HOP, /* extension headers, by the kind of the first */
    PDU_DESTINATION,
    PDU_ROUTING,
    PDU_BGP,
    PDU_BMP,
    PDU_PCEP,
    PDU_TCP_GAP, /* these have no octets, but stand in order among the messages */
    PDU_TCP_END
} pdu_kind_t;

typedef struct pdu {
    frame_t *frame;
    pdu_kind_t kind;
    tvbuff_t *tvb;   /* a message; or a data packet from this PDU to its end */
    int length;      /* of the PDU itself */
    tvbuff_t *outer; /* from the BMP or IPv6 header that encloses it; or NULL */
    uint32_t number; /* rises from PDU to PDU through the capture, and is the same on every pass */
    bool quoted;     /* inside an ICMP error: decoded, but changes no state and is not counted */
    bool resent;     /* in a segment that TCP analysis calls retransmitted or out of order */
    bool kept;       /* something was shown or recorded, so later passes must come here again */
    unsigned marks;  /* Alternate Marking headers decoded so far */
    unsigned ioams;  /* IOAM options decoded so far */
    struct display *displays[PROTOCOL_COUNT];
} pdu_t;

typedef void (*pdu_dissector_t)(pdu_t *pdu);

/* The IP protocol number of the extension header that a PDU begins with. */
static inline uint8_t
pdu_header_type(pdu_kind_t kind)
{
    if (kind == PDU_HOP_BY_HOP)
        return IP_PROTO_HOPOPTS;
    return kind == PDU_ROUTING ? IP_PROTO_ROUTING : IP_PROTO_DSTOPTS;
}

#endif
