/* pdu.h
 * A frame, and the PDUs in it: the messages, label stacks and runs of IPv6 extension headers that stock Wireshark
 * found. Everything that the plugin decodes, judges or shows belongs to a PDU.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_PDU_H
#define IFIT_BASE_PDU_H

#include "plugin/base/finding_ids.h"
#include "plugin/base/ip.h"
#include "plugin/base/link_layer.h"
#include "plugin/base/protocols.h"

/* A frame's TCP header. First pass only. */
typedef struct {
    tvbuff_t *source; /* the data source that holds it; NULL if there is none, or it is not known */
    int payload;      /* offset into that */
    uint32_t sequence, length, acknowledged;
    bool has_ack, fin, reset, syn;

    bool after_gap;  /* stock TCP says that the previous segment was not captured */
    bool resent;     /* stock TCP calls it retransmitted or out of order */
    bool is_wrapped; /* another protocol, such as TLS, lies between TCP and the messages */
} tcp_segment_t;

/* What the PDUs of a data packet have told of it so far. First pass only. */
typedef struct {
    const struct label_stack *stack; /* the outermost, or NULL */
    tvbuff_t *ipv6;                  /* from the outermost IPv6 header that has a PDU, or NULL */
    const struct index_entry *route; /* the first of the paths that its Path Segment or its SIDs fit */
    bool route_is_known;             /* they have been looked up */
    bool route_is_firm;              /* the packet can hardly be on any other path */
    bool is_ping;                    /* an LSP ping, which is not counted as traffic */
    bool is_oam;                     /* it tests the path, and need not be marked */
    bool is_cut;                     /* the capture lacks a header that may hold a mark */
    bool mark_fits;                  /* one of its marks is that of the route */
    unsigned marks;
    uint32_t flowmon_id;              /* of its first mark */
    bool has_psid;                    /* a label that ties it to a path */
    bool is_tied;                     /* one of its headers has been tied to a path */
    const struct path *psid_paths[2]; /* those of its last two learned Path Segments; or NULL */
    const struct path *identified;    /* the path that its FlowMonID or DEX flow id names */
} packet_facts_t;

/* What the PDUs of a frame share during one dissection of it. */
typedef struct {
    packet_info *pinfo;
    tvbuff_t *tvb;
    proto_tree *tree; /* may be NULL */
    bool first_pass;

    link_layer_t link; /* on later passes, only once its point has been looked up */
    tcp_segment_t segment;
    struct session *connection; /* first pass only, once it has been looked up */
    unsigned side;              /* of the frame's sender in that connection */
    packet_facts_t packet;
    const struct capture_point *point; /* once it has been looked up */

    bool is_shown;                       /* it has an item of ours */
    unsigned elements;                   /* TLVs, options and paths shown so far */
    unsigned findings;                   /* findings raised so far */
    finding_set_t raised;                /* which they were */
    size_t info_length;                  /* octets added to the Info column so far */
    const struct path_state *shown_link; /* the signalling that this packet was last linked to */
    const struct identity *shown_color;  /* the policy whose color it was last given */
    const char *psid_name;               /* of its last Path Segment that has one */

    /* What its findings rest on (evidence.h). */
    const struct path *paths[2];     /* the data packet's own, and another that its label fits; or NULL */
    const struct frame_trail *trail; /* or NULL */
    uint32_t earlier_frame;          /* or 0 */
    wmem_array_t *sessions;          /* or NULL */
    bool has_news;                   /* a message other than a KEEPALIVE */

    /* Each tap is given one list for the frame (taps.h). */
    struct tap_event *last_events[PROTOCOL_COUNT];
    struct finding_event *last_finding;
    struct tap_event *tied; /* what the tables are to be told of a packet that is on a path */
} frame_t;

typedef enum {
    PDU_DROPPED, /* in a frame that a read filter removed */
    PDU_MPLS,
    PDU_HOP_BY_HOP, /* extension headers, by the kind of the first */
    PDU_DESTINATION,
    PDU_ROUTING,
    PDU_LSP_PING,
    PDU_IPV6, /* a header that has no extension headers */
    PDU_BGP,
    PDU_BMP,
    PDU_PCEP,
    PDU_TIMER,    /* no octets: a timer has run out by the time of this frame */
    PDU_TCP_EVENT /* no octets: after the frame's messages, a connection has ended or is known to lack data */
} pdu_kind_t;

typedef struct pdu {
    frame_t *frame;
    pdu_kind_t kind;
    tvbuff_t *tvb;                    /* a message; or a data packet from this PDU to its end */
    int length;                       /* of the PDU itself */
    tvbuff_t *outer;                  /* from the BMP or IPv6 header that encloses it; or NULL */
    uint32_t number;                  /* rises from PDU to PDU through the capture, and is the same on every pass */
    bool quoted;                      /* inside an ICMP error: decoded, but changes no state and is not counted */
    bool is_last;                     /* of the data packet's PDUs that are not quoted */
    bool kept;                        /* something was shown or recorded, so later passes must come here again */
    const ip_address_t *speaker;      /* the monitored peer that sent a message inside BMP; else NULL */
    ip_address_t receiver;            /* of a message; inside BMP, of the one that was monitored */
    const struct label_stack *stack;  /* of PDU_MPLS, once it has been walked */
    unsigned marks;                   /* Alternate Marking headers decoded so far */
    const struct ioam_census *census; /* of its IOAM options, once that has been taken */
    unsigned ioams;                   /* IOAM options decoded so far */
    struct display *displays[PROTOCOL_COUNT];
} pdu_t;

typedef void (*pdu_dissector_t)(pdu_t *pdu);

/* As against signalling, and the events of a session. */
static inline bool
pdu_is_of_data_packet(const pdu_t *pdu)
{
    switch (pdu->kind) {
    case PDU_MPLS:
    case PDU_HOP_BY_HOP:
    case PDU_DESTINATION:
    case PDU_ROUTING:
    case PDU_LSP_PING:
    case PDU_IPV6:
        return true;
    default:
        return false;
    }
}

/* The IP protocol number of the extension header that a PDU begins with. */
static inline uint8_t
pdu_header_type(pdu_kind_t kind)
{
    if (kind == PDU_HOP_BY_HOP)
        return PROTO_HOP_BY_HOP;
    return kind == PDU_ROUTING ? PROTO_ROUTING : PROTO_DESTINATION;
}

#endif
