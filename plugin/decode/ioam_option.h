/* ioam_option.h
 * IOAM in an IPv6 option (RFC 9486): Direct Export (RFC 9326), Edge-to-Edge, and both trace options (RFC 9197).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_IOAM_OPTION_H
#define IFIT_DECODE_IOAM_OPTION_H

#include "plugin/base/tlv.h"
#include "plugin/decode/ioam.h"
#include "plugin/decode/ioam_trace.h"

/* The options of a Hop-by-Hop or Destination header (RFC 8200 section 4.2). */
extern const tlv_format_t ipv6_option_format;
#define IPV6_OPTIONS_OFFSET 2

#define IPV6_OPTION_IOAM           0x31
#define IPV6_OPTION_IOAM_IMMUTABLE 0x11 /* other protocols have used this type */

enum {
    IOAM_PREALLOCATED,
    IOAM_INCREMENTAL,
    IOAM_PROOF_OF_TRANSIT,
    IOAM_E2E,
    IOAM_DEX,
    IOAM_TYPES,
    IOAM_FIRST_PROTECTED = 64 /* the first four again, with integrity protection */
};

/* Offsets into the IPv6 option's value. */
#define IOAM_TYPE_OFFSET       1
#define IOAM_NAMESPACE_OFFSET  2
#define IOAM_FLAGS_OFFSET      4 /* or a trace's lengths, or the E2E type */
#define IOAM_TRACE_TYPE_OFFSET 6
#define IOAM_RESERVED_OFFSET   9

/* The 16 bits with a trace's lengths. */
#define IOAM_NODE_LENGTH_MASK 0xF800U
#define IOAM_TRACE_FLAGS_MASK 0x0780U
#define IOAM_TRACE_FLAG_SHIFT 7
#define IOAM_REMAINING_MASK   0x007FU

/* Each begins a word, and the rest of that is unused (RFC 9630 section 4.1). */
#define BRANCH_NODE_SIZE      3
#define BRANCH_INTERFACE_SIZE 2

/* One for each extension flag of Direct Export. */
#define MAX_IOAM_FIELDS 8

/* The data fields that the flags of Direct Export, or the type of Edge-to-Edge, call for. */
typedef enum {
    IOAM_FIELD_FLOW_ID,
    IOAM_FIELD_SEQUENCE,
    IOAM_FIELD_BRANCH_NODE,
    IOAM_FIELD_BRANCH_INTERFACE,
    IOAM_FIELD_UNASSIGNED,
    IOAM_FIELD_SECONDS,
    IOAM_FIELD_FRACTION,
    IOAM_FIELD_KINDS
} ioam_field_kind_t;

typedef struct {
    ioam_field_kind_t kind;
    int offset, size; /* in the option's value, whether or not it was captured */
    uint32_t unused;  /* the rest of its word */
} ioam_field_t;

typedef struct {
    tlv_t tlv;
    bool has_type;
    unsigned type;
    uint8_t reserved; /* the octet before the type */

    /* The rest is for the four types that are decoded. */
    int needed_length; /* by its own header. A trace may be longer, by the words that nodes have filled */
    bool has_bad_length;
    bool has_header;
    bool is_measurable;
    ioam_t ioam; /* without the addresses */
    uint8_t header_reserved;
    unsigned node_length, needed_node_length; /* of a trace, in words */
    bool has_nodes;                           /* they could be read at that length */
    unsigned field_count;
    ioam_field_t fields[MAX_IOAM_FIELDS];
} ioam_option_t;

static inline bool
ioam_is_trace(const ioam_option_t *option)
{
    return option->has_type && (option->type == IOAM_PREALLOCATED || option->type == IOAM_INCREMENTAL);
}

static inline bool
ioam_is_decoded(const ioam_option_t *option)
{
    return option->has_type && option->type < IOAM_TYPES && option->type != IOAM_PROOF_OF_TRANSIT;
}

/* False if TLV is another option, or Proof of Transit, which is left to stock Wireshark. A trace is kept in SCOPE. */
bool ioam_option_read(ioam_option_t *option, wmem_allocator_t *scope, tvbuff_t *tvb, const tlv_t *tlv);

/* The kinds and namespaces of the IOAM options in one packet's extension headers. */
typedef struct ioam_census ioam_census_t;

/* TVB begins with a header of type FIRST. */
const ioam_census_t *ioam_census_take(wmem_allocator_t *scope, tvbuff_t *tvb, uint8_t first);

/* True also if the capture ends inside the headers. */
bool ioam_census_may_have(const ioam_census_t *census, option_type_t option, uint32_t namespace);

#endif
