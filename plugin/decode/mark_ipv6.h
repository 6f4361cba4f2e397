/* mark_ipv6.h
 * Alternate Marking in IPv6: the option (RFC 9343), the SRH TLV (RFC 9947), and their older and longer forms.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_MARK_IPV6_H
#define IFIT_DECODE_MARK_IPV6_H

#include "plugin/decode/mark.h"

/* The last bits of the word, by its form. */
#define OPTION_RESERVED      0x3FFU
#define LONG_OPTION_RESERVED 0x300U
#define LONG_OPTION_TYPE     0x0FFU
#define SRH_RESERVED         0x3F0U
#define SRH_NEXT_HEADER      0x00FU

#define SRH_PADDING_SIZE 2 /* before the word */
#define SRH_MARK_SIZE    (SRH_PADDING_SIZE + MARK_SIZE)

/* RFC 9947 section 3.2 */
#define HEADER_TYPE_EXTENSION 9U
#define EXTENSION_END_TO_END  0x800U
#define EXTENSION_FRAGMENT    0x400U
#define EXTENSION_FORWARD     0x200U
#define EXTENSION_RESERVED    0x10FU
#define EXTENSION_LENGTH      0x0F0U
#define META_OFFSET           4
#define META_TIMESTAMP        0x8000U
#define META_CONTROL          0x4000U
#define META_SEQUENCE         0x2000U
#define META_UNDEFINED        0x1FFFU

/* draft-wang-ippm-ipv6-flow-measurement-01 */
#define HEADER_TYPE_NODE   16U
#define NODE_HEADER_SIZE   8
#define NODE_REVERSE       0x800U
#define NODE_PERIOD        0x700U
#define NODE_RESERVED      0x0FFU
#define NODE_BITMAP_OFFSET 4

typedef enum {
    MARK_FORM_WORD,        /* RFC 9343's option, or an SRH TLV of the early drafts */
    MARK_FORM_LONG_OPTION, /* an option in which a header of type 9 or 16 follows the word */
    MARK_FORM_SRH_TLV      /* RFC 9947's */
} mark_form_t;

/* A header of type 9 or 16. */
typedef struct {
    int offset;
    int room;      /* for it in the TLV */
    uint32_t word; /* its first, if the mark has an extended id */

    /* Of type 9. */
    bool has_meta;
    unsigned meta;
    int declared, needed; /* its length by its Len field, and by its MetaInfo */

    /* Offsets of what was captured whole, and lies within it; or 0. */
    int timestamp_at, control_at, sequence_at;
    int bitmap_at; /* of type 16 */
} mark_extension_t;

typedef struct {
    mark_header_t header;
    tlv_t tlv;
    mark_form_t form;
    bool has_bad_length; /* for a form that has no extension */
    unsigned padding;    /* of RFC 9947's TLV */
    mark_extension_t extension;
} ipv6_mark_t;

/* MODE is the one that the header around TLV implies. */
void ipv6_mark_read(ipv6_mark_t *mark, tvbuff_t *tvb, const tlv_t *tlv, encoding_t encoding, uint32_t mode);

#endif
