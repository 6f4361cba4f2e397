/* message.h
 * What a walker found in one BGP or PCEP message, as plain structs that serve both carriers.
 *
 * A message has an update for each NLRI or LSP, and each update points to the attributes that the message gives it. The
 * walker and the heuristic dissectors fill them in, on every pass and from the octets alone. They last for one
 * dissection. The judge then adds what earlier messages said, and only after that is anything shown.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_MESSAGE_H
#define IFIT_DECODE_MESSAGE_H

#include "plugin/base/address.h"
#include "plugin/base/origin.h"
#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/attributes.h"
#include "plugin/decode/bgp_route.h"

typedef enum {
    MESSAGE_OPEN,
    MESSAGE_CLOSE, /* NOTIFICATION, Close, BMP Peer Down or Termination */
    MESSAGE_KEEPALIVE,
    MESSAGE_END_OF_RIB,
    MESSAGE_REFRESH_BEGIN, /* RFC 7313 */
    MESSAGE_REFRESH_END,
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

#define DEFAULT_PREFERENCE 100 /* RFC 9256 */
#define MAX_HEADENDS       64  /* of one UPDATE */
#define MAX_SIDS_KEPT      32  /* the last ones of a segment list */

/* The two families of SR Policy NLRI, as bits. */
#define FAMILY_IPV4  0x1U
#define FAMILY_IPV6  0x2U
#define FAMILY_COUNT 2

static inline unsigned
family_index(uint8_t family)
{
    return family == FAMILY_IPV6;
}

/* The LSP object's O field (RFC 8231 section 7.3). */
typedef enum {
    OPERATION_DOWN,
    OPERATION_UP,
    OPERATION_ACTIVE,
    OPERATION_GOING_DOWN,
    OPERATION_GOING_UP,
    OPERATION_UNREPORTED,
    OPERATION_INACTIVE /* BGP-LS: not down, and known not to be the active path */
} operation_t;

static inline bool
operation_is_up(operation_t operation)
{
    return operation == OPERATION_UP || operation == OPERATION_ACTIVE || operation == OPERATION_INACTIVE;
}

/* An LSP that has not been reported is neither up nor down. */
static inline bool
operation_is_down(operation_t operation)
{
    return !operation_is_up(operation) && operation != OPERATION_UNREPORTED;
}

/* Which of a router's tables a BMP message is about (RFC 7854, RFC 8671). */
typedef enum {
    VIEW_NONE,
    VIEW_PRE_POLICY,
    VIEW_POST_POLICY,
    VIEW_LOC_RIB,
    VIEW_OUT_PRE_POLICY,
    VIEW_OUT_POST_POLICY
} bmp_view_t;

static inline bool
view_is_adj_rib_in(bmp_view_t view)
{
    return view == VIEW_PRE_POLICY || view == VIEW_POST_POLICY;
}

static inline bool
view_is_adj_rib_out(bmp_view_t view)
{
    return view == VIEW_OUT_PRE_POLICY || view == VIEW_OUT_POST_POLICY;
}

/* A Path Segment TLV. */
typedef struct path_segment {
    tlv_t tlv;
    uint32_t label;        /* LABEL_NONE if it gives none: a request, malformed or ignored */
    ip_address_t sid;      /* SRv6: the label is then LABEL_SRV6 */
    const char *misplaced; /* the wrong PCEP object that holds it, or NULL */
    bool ignored;          /* misplaced, or not the first in its PCEP object */
    struct path_segment *next;
} path_segment_t;

/* A BGP segment list, or the ERO of a PCEP path. */
typedef struct segment_list {
    tlv_t tlv;
    bool reverse;
    bool nests_too_deep;     /* a reverse list that holds another */
    bool has_mpls, has_srv6; /* a segment of that kind */
    bool has_other;          /* a Path Segment, or a part that may be a segment of unknown kind */
    bool has_weight, is_weightless;
    unsigned depth;
    uint32_t last_label; /* LABEL_NONE if the last segment has none */
    uint32_t label_before_last;
    ip_address_t *sids; /* SRv6: those since the last segment that has none */
    unsigned sid_count;
    uint8_t block_bits;            /* from the first SID structure; 0 for none */
    bool has_path_attrib;          /* PCEP */
    uint32_t path_id;              /* from that object */
    tlv_t damage;                  /* the sub-TLV at which the walk broke off, if not TLV_WHOLE */
    path_segment_t *path_segments; /* in wire order */
    path_segment_t *last_path_segment;
    struct segment_list *opposite; /* the list for the other direction */
    struct segment_list *next;
} segment_list_t;

/* What a path's segment lists allow (RFC 9256 section 5.1). */
typedef enum {
    LISTS_UNSTATED, /* a PCEP message has no ERO, or the capture lacks a part */
    LISTS_NONE,
    LISTS_INVALID,
    LISTS_VALID /* at least one, as far as the message shows */
} validity_t;

/* A PCEP bidirectional association. */
typedef struct {
    tlv_t object;
    tlv_t group; /* its Bidirectional LSP Association Group TLV; the span is empty if there is none */
    uint32_t id;
    ip_address_t source;
    bool removed;
} association_t;

/* What brought a candidate path to its headend (RFC 9256 section 2.3). The higher wins a tie. */
#define PROTOCOL_ORIGIN_PCEP          10
#define PROTOCOL_ORIGIN_BGP           20
#define PROTOCOL_ORIGIN_CONFIGURATION 30

/* The node that gave a candidate path (RFC 9256 section 2.4). A part that is not known is 0. */
typedef struct {
    uint32_t as_number;
    uint8_t address[IPV6_SIZE]; /* an IPv4 address is in the last octets */
} originator_t;

/* IP may be of length 0. */
originator_t originator_at(uint32_t as_number, const ip_address_t *ip);
bool originator_has_address(const originator_t *originator);

/* By the parts that both have: below 0 if A is the lower, and 0 if they may be the same. */
int originator_compare(const originator_t *a, const originator_t *b);

/* What a message says of a path. The NLRIs of one UPDATE share it. */
typedef struct {
    ifit_attributes_t *ifit, *last_ifit;
    ifit_signal_t signal;
    segment_list_t *lists, *last_list;
    association_t *association;
    span_t names[NAME_COUNT];
    bool has_path_segment;           /* or a reverse segment list */
    bool cut;                        /* the capture lacks a part that may hold more */
    tlv_t damage;                    /* the first enclosing or neighbouring TLV that is not whole */
    const char *damaged_part;        /* what that TLV is, or NULL */
    const finding_t *fault;          /* BGP: why else the update is treated as withdrawn, or NULL */
    const finding_t *internal_fault; /* the same, unless it comes from an external peer */
    bool has_no_advertise;
    validity_t validity;
    bool has_bad_path_segment; /* BGP: that too withdraws it */
    bool has_srv6;
    bool has_list_options; /* PCEP: a segment list has an attributes TLV of its own */
    bool has_preference;
    uint32_t preference;
    const route_attributes_t *route; /* of a BGP announcement; or NULL */
    ip_address_t *headends;          /* Route Targets, or the source of the SR Policy association */
    unsigned headend_count;
} path_attrs_t;

/* Who a path is. The network's ones never change; a path that is renamed gets a new one. */
typedef struct identity {
    const char *name;             /* or NULL */
    const char *policy_name;      /* PCEP: from the SR Policy association; or NULL */
    const ip_address_t *headends; /* their names, once the path has its place */
    unsigned headend_count;
    ip_address_t endpoint;
    uint32_t color;
    uint32_t distinguisher; /* the candidate path's discriminator (RFC 9256 section 2.5) */
    originator_t originator;
    uint32_t path_id;    /* BGP */
    uint32_t request_id; /* PCEP; 0 for none */
    uint32_t plsp_id;    /* the same */
    carrier_t carrier;
    bool has_policy; /* color and endpoint name an SR Policy */
    bool has_color;  /* PCEP: from a vendor's form, which has no endpoint */
    bool has_path_id;
    uint8_t protocol_origin; /* 0 if PCEP has not given it; nor are the originator and discriminator known then */
} identity_t;

/* What PCEP's objects say of one LSP, besides its attributes. */
typedef struct {
    operation_t operation;
    bool delegated, synchronising; /* the D and S flags */
    bool has_identifiers;          /* an LSP-IDENTIFIERS TLV */
    bool names_instance;           /* and that is not all zeros */
    uint16_t lsp_id;
    bool has_error_code;
    uint32_t error_code;
    bool has_vendor_color, has_vendor_preference; /* they count only without an SR Policy association */
    uint32_t vendor_color, vendor_preference;
    bool describes_path;           /* an object follows the LSP object */
    int lspa_at, policy_object_at; /* offsets of the first LSPA and SR Policy association; 0 for absent */
} lsp_objects_t;

/* Who a BGP speaker says that it is. Zeroed if that is not known. */
typedef struct {
    ip_address_t identifier;
    uint32_t as_number;
    bool has_wide_as; /* RFC 6793 */
} bgp_speaker_t;

/* What BGP-LS says of a candidate path, besides who it is. */
typedef struct {
    ip_address_t headend; /* the first of the three that is given */
    bgp_speaker_t speaker;
    ip_address_t ipv4_router_id, ipv6_router_id;
    operation_t operation;
} link_state_t;

/* One NLRI or LSP in a message. */
typedef struct path_update {
    path_attrs_t *attrs;
    span_t span;
    identity_t stated;               /* as far as this message says; without the name */
    int policy_at, plsp_at, srp_at;  /* offsets of the color, PLSP-ID and SRP-ID; 0 for absent */
    bool withdrawn;                  /* in MP_UNREACH_NLRI, or with an R flag */
    bool by_rp;                      /* request_id is from an RP object, not an SRP */
    uint8_t error_type, error_value; /* PCErr */
    lsp_objects_t lsp;
    const link_state_t *link_state; /* NULL unless it is a BGP-LS report */

    /* Set by the judge. */
    struct path *path;          /* NULL if the message changes no state */
    const identity_t *identity; /* with all that earlier messages said */
    struct path_state *state;   /* NULL unless the path carries or has carried IFIT */
    stored_finding_t *findings; /* those that depend on earlier messages */
    finding_set_t raised;       /* what this dissection has shown for the path, which the tables are told */
    struct path_update *next;
} path_update_t;

/* An IFIT Tail community. */
typedef struct tail_community {
    span_t span;
    ip_address_t address;
    methods_t methods;
    struct tail_community *next;
} tail_community_t;

#define TAIL_TYPE_SIZE     2
#define TAIL_METHODS_SHIFT 11 /* in its 16 bits of capabilities */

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

#define MAX_LOOKALIKES 4

/* What a TLV in an OPEN offers, if it is the IFIT-CAPABILITY. */
typedef struct {
    uint16_t type;
    methods_t methods;
    bool has_flags;
} capability_offer_t;

typedef enum {
    MSD_UNSTATED,
    MSD_FROM_BARE_TLV,
    MSD_FROM_SETUP_TYPES
} msd_source_t;

/* What one side's OPEN said. */
typedef struct {
    origin_t origin; /* zeroed if it was not captured */

    /* PCEP */
    capability_state_t state; /* of the capability with the configured type */
    capability_offer_t offer;
    capability_offer_t lookalikes[MAX_LOOKALIKES]; /* TLVs of other types that have its form */
    uint8_t lookalike_count;
    uint8_t msd, srv6_msd; /* 0 for no limit or unknown */
    msd_source_t msd_source;
    bool has_stateful_flags, offers_delta_sync; /* RFC 8232 */
    uint64_t database_version;                  /* 0 for none */

    /* BGP (RFC 4724, RFC 8538, RFC 9494) */
    bool restarts_gracefully, notifies_gracefully, keeps_routes_long;
    uint32_t long_lived_seconds[FAMILY_COUNT]; /* by family_index(); 0 for none */
    uint8_t restart_families, preserved_families, long_preserved_families;
    uint16_t restart_seconds;
    bgp_speaker_t speaker;
} session_open_t;

static inline bool
open_was_captured(const session_open_t *open)
{
    return open->origin.frame != 0;
}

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
    uint32_t length; /* as declared; 0 inside BMP, whose own message has counted it */
    bool cut;
    bool is_hard_reset; /* a NOTIFICATION that graceful restart does not cover */
    bool stateless;     /* a copy of a message, quoted or mirrored */
    monitored_peer_t peer;
    bgp_speaker_t peer_speaker; /* that peer; of a Loc-RIB, the router itself */
    ip_address_t local_address; /* of the monitored router, in a Peer Up */
    bool resets_session;        /* an UPDATE that its receiver must answer with a NOTIFICATION */
    bmp_view_t view;
    uint8_t family; /* of an End-of-RIB or refresh marker */
    path_update_t *updates, *last_update;
    capability_t *capabilities, *last_capability;
    tail_community_t *tails, *last_tail;
    session_open_t open;         /* of an OPEN */
    const session_open_t *opens; /* both sides' at the time of the message, by side; set by the judge */
    unsigned side;               /* of the sender; set by the judge */
    bool is_late;                /* TCP has delivered later messages already; first pass only */
} message_t;

static inline const packet_info *
message_pinfo(const message_t *message)
{
    return message->pdu->frame->pinfo;
}

static inline origin_t
origin_of_pdu(const pdu_t *pdu)
{
    return origin_of_frame(pdu->frame->pinfo);
}

/* The label in the entry at OFFSET if it can be a Path Segment, or else LABEL_NONE. */
uint32_t segment_read_label(tvbuff_t *tvb, int offset);

/* Gives SEGMENT the SRv6 SID at OFFSET, unless that is 0 and so asks for one. */
void segment_read_sid(path_segment_t *segment, tvbuff_t *tvb, int offset);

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

/* Appends a segment to LIST. LABEL may be LABEL_NONE, and SID may be NULL. */
void segment_list_add(const message_t *message, path_attrs_t *attrs, segment_list_t *list, uint32_t label,
                      const ip_address_t *sid);
void path_attrs_add_headend(const message_t *message, path_attrs_t *attrs, ip_address_t headend);

/* Takes note of a TLV around or beside ours, if it is not whole. */
void path_attrs_check_part(path_attrs_t *attrs, const tlv_t *tlv, const char *part);

/* Whether it is one of its path's segment lists. A reverse list is not, and neither is an empty ERO. */
bool segment_list_counts(const message_t *message, const segment_list_t *list);

/* Why the list is invalid, such as "is empty"; or NULL. */
const char *segment_list_flaw(const segment_list_t *list);

/* Works out what the TLVs say together, once all of them are in. */
void path_attrs_finish(const message_t *message, path_attrs_t *attrs);

/* PCEP gives one Path Segment to the whole LSP, and it is kept with the first list. */
static inline const path_segment_t *
path_segments_of(const message_t *message, const path_attrs_t *attrs, const segment_list_t *list)
{
    return (message->carrier == CARRIER_PCEP ? attrs->lists : list)->path_segments;
}

/* The text of a name TLV, and of the preferred one; NULL if there is none. */
const char *path_attrs_name(const message_t *message, const path_attrs_t *attrs, name_kind_t kind);
const char *path_attrs_best_name(const message_t *message, const path_attrs_t *attrs);

/* Whether a BGP speaker must treat the announcement as withdrawn (RFC 7606 section 2). */
static inline bool
path_attrs_are_malformed(const path_attrs_t *attrs)
{
    return attrs->signal.malformed || attrs->fault || attrs->has_bad_path_segment;
}

static inline uint8_t
family_of(const ip_address_t *endpoint)
{
    return endpoint->length == IPV6_SIZE ? FAMILY_IPV6 : FAMILY_IPV4;
}

/* Whether it is about its session as a whole, and about no path. */
static inline bool
message_is_about_session(const message_t *message)
{
    message_kind_t kind = message->kind;

    return kind == MESSAGE_OPEN || kind == MESSAGE_CLOSE || kind == MESSAGE_KEEPALIVE || kind == MESSAGE_END_OF_RIB ||
           kind == MESSAGE_REFRESH_BEGIN || kind == MESSAGE_REFRESH_END;
}

/* A PCInitiate, PCUpd or PCRpt (RFC 8231, RFC 8281). */
static inline bool
message_is_stateful(const message_t *message)
{
    return message->kind == MESSAGE_INITIATE || message->kind == MESSAGE_REQUEST || message->kind == MESSAGE_REPORT;
}

/* Whether this PCEP message asks for a path, or gives one. */
static inline bool
message_describes_lsp(const message_t *message)
{
    return message_is_stateful(message) || message->kind == MESSAGE_QUERY || message->kind == MESSAGE_REPLY;
}

/* Whether the PCE sent this PCEP message. */
static inline bool
message_is_from_pce(const message_t *message)
{
    return message->kind == MESSAGE_INITIATE || message->kind == MESSAGE_REQUEST || message->kind == MESSAGE_REPLY;
}

static inline unsigned
message_pce_side(const message_t *message)
{
    return message_is_from_pce(message) ? message->side : !message->side;
}

#endif
