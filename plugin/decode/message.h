/* message.h
 * What a walker found in one BGP or PCEP message, as plain structs that serve both carriers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_MESSAGE_H
#define IFIT_DECODE_MESSAGE_H

#include "plugin/base/address.h"
#include "plugin/base/findings.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/attributes.h"

typedef enum {
    MESSAGE_OPEN,
    MESSAGE_CLOSE,    /* NOTIFICATION, Close, BMP Peer Down or Termination, TCP FIN or RST */
    MESSAGE_GAP,      /* not a message: TCP data is missing before this point */
    MESSAGE_UPDATE,   /* BGP */
    MESSAGE_INITIATE, /* PCInitiate */
    MESSAGE_REQUEST,  /* PCUpd */
    MESSAGE_REPORT,   /* PCRpt */
    MESSAGE_QUERY,    /* PCReq */
    MESSAGE_REPLY,    /* PCRep */
    MESSAGE_ERROR,    /* PCErr */
    MESSAGE_OTHER
} message_kind_t;

typedef enum {
    NAME_SYMBOLIC, /* in order of preference */
    NAME_POLICY,
    NAME_CANDIDATE,
    NAME_COUNT
} name_kind_t;

/* A Path Segment TLV. */
typedef struct path_segment {
    tlv_t tlv;
    uint32_t label;        /* LABEL_NONE if it gives none: SRv6, a request, malformed or ignored */
    const char *misplaced; /* the wrong PCEP object that holds it, or NULL */
    bool ignored;          /* misplaced, or not the first in its PCEP object */
    struct path_segment *next;
} path_segment_t;

/* A BGP segment list, or the ERO of a PCEP path. */
typedef struct segment_list {
    tlv_t tlv;
    bool reverse;
    bool nests_too_deep; /* a reverse list that holds another */
    unsigned depth;
    uint32_t last_label;           /* LABEL_NONE if the last segment has none */
    ip_address_t last_sid;         /* SRv6 */
    tlv_t damage;                  /* the sub-TLV at which the walk broke off, if not TLV_WHOLE */
    path_segment_t *path_segments; /* in wire order */
    path_segment_t *last_path_segment;
    struct segment_list *opposite; /* the list for the other direction */
    struct segment_list *next;
} segment_list_t;

/* A PCEP bidirectional association. */
typedef struct {
    tlv_t object;
    tlv_t group; /* its Bidirectional LSP Association Group TLV; the span is empty if there is none */
    uint32_t id;
    ip_address_t source;
    bool removed;
} association_t;

/* What a message says of a path. The NLRIs of one UPDATE share one attrs. */
typedef struct {
    ifit_attributes_t *ifit, *last_ifit;
    ifit_signal_t signal;
    segment_list_t *lists, *last_list;
    association_t *association;
    span_t names[NAME_COUNT];
    bool has_path_segment;    /* or a reverse segment list */
    bool cut;                 /* the capture lacks a part that may hold more */
    tlv_t damage;             /* the first enclosing or neighbouring TLV that is not whole */
    const char *damaged_part; /* what that TLV is, or NULL */
} path_attrs_t;

/* Who a path is. The ones in file scope never change; a path that is renamed gets a new one. */
typedef struct {
    carrier_t carrier;
    bool has_policy; /* color and endpoint name an SR Policy */
    bool has_path_id;
    uint32_t color;
    ip_address_t endpoint;
    uint32_t distinguisher, path_id; /* BGP */
    uint32_t plsp_id, request_id;    /* PCEP; 0 for none */
    const char *name;                /* or NULL */
} identity_t;

/* One NLRI or LSP in a message. */
typedef struct path_update {
    path_attrs_t *attrs;
    span_t span;
    identity_t stated;               /* as far as this message says; without the name */
    int policy_at, plsp_at, srp_at;  /* offsets of the color, PLSP-ID and SRP-ID; 0 for absent */
    bool withdrawn;                  /* in MP_UNREACH_NLRI, or with an R flag */
    bool by_rp;                      /* request_id is from an RP object, not an SRP */
    uint8_t error_type, error_value; /* PCErr */
    struct path *path;               /* first pass only; NULL if the message changes no state */
    const identity_t *identity;      /* with all that earlier messages said */
    struct path_state *state;        /* NULL unless the path carries or has carried IFIT */
    stored_finding_t *findings;      /* those that depend on earlier messages */
    finding_set_t raised;            /* what this dissection has shown for the path, which the tables are told */
    struct path_update *next;
} path_update_t;

/* An IFIT-CAPABILITY TLV. */
typedef struct capability {
    tlv_t tlv;
    const char *misplaced;
    struct capability *next;
} capability_t;

typedef enum {
    CAPABILITY_UNKNOWN, /* the OPEN was not captured, or not all of it */
    CAPABILITY_ABSENT,
    CAPABILITY_PRESENT
} capability_state_t;

typedef enum {
    MSD_UNSTATED,
    MSD_FROM_BARE_TLV,
    MSD_FROM_SETUP_TYPES
} msd_source_t;

/* What one side's PCEP OPEN said. */
typedef struct {
    capability_state_t state;
    methods_t methods;
    uint8_t msd; /* 0 for no limit or unknown */
    msd_source_t msd_source;
    uint32_t frame;
} pcep_open_t;

/* The peer that a BMP message is about (RFC 7854 section 4.2). All zero outside BMP. */
typedef struct {
    uint32_t type; /* plus 1 */
    uint8_t distinguisher[8];
    ip_address_t address;
} monitored_peer_t;

typedef struct {
    pdu_t *pdu;
    carrier_t carrier;
    message_kind_t kind;
    span_t span;
    bool cut;
    bool stateless; /* a copy of a message, quoted or mirrored */
    monitored_peer_t peer;
    uint8_t view; /* which of a monitored peer's RIBs */
    path_update_t *updates, *last_update;
    capability_t *capabilities, *last_capability;
    pcep_open_t open;         /* of an OPEN */
    const pcep_open_t *opens; /* both sides' at the time of the message, by side; set by the judge */
    unsigned side;            /* of the sender; set by the judge */
} message_t;

/* The label in the entry at OFFSET if it can be a Path Segment, or else LABEL_NONE. */
uint32_t segment_read_label(tvbuff_t *tvb, int offset);

/* Appends NODE, which has a next member, to the list from FIRST to LAST. */
#define LIST_APPEND(first, last, node) ((last) = *((last) ? &(last)->next : &(first)) = (node))

message_t message_new(pdu_t *pdu, carrier_t carrier, message_kind_t kind);
path_attrs_t *path_attrs_new(const message_t *message);
path_update_t *message_add_update(message_t *message, path_attrs_t *attrs, span_t span);
segment_list_t *path_attrs_add_list(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv);
path_segment_t *path_attrs_add_path_segment(const message_t *message, path_attrs_t *attrs, segment_list_t *list,
                                            const tlv_t *tlv);

/* Decodes an attributes TLV that lies in the TLV or object at offset PARENT. */
ifit_attributes_t *path_attrs_add_ifit(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv, int parent);

/* Takes note of a TLV around or beside ours, if it is not whole. */
void path_attrs_check_part(path_attrs_t *attrs, const tlv_t *tlv, const char *part);

/* Sets the attrs's signal, once all its TLVs are in. */
void path_attrs_finish(path_attrs_t *attrs);

/* The text of a name TLV, and of the preferred one; NULL if there is none. */
const char *path_attrs_name(const message_t *message, const path_attrs_t *attrs, name_kind_t kind);
const char *path_attrs_best_name(const message_t *message, const path_attrs_t *attrs);

/* Whether the PCE sent this PCEP message. */
static inline bool
message_is_from_pce(const message_t *message)
{
    return message->kind == MESSAGE_INITIATE || message->kind == MESSAGE_REQUEST || message->kind == MESSAGE_REPLY;
}

#endif
