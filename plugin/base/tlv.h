/* tlv.h
 * Steps through type-length-value lists without ever throwing, and keeps "the capture ends here"
 * apart from "the sender's lengths are wrong".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_TLV_H
#define IFIT_BASE_TLV_H

#include "plugin/compat.h"

#define TLV_UNREAD (-1)

/* Octets of a tvb, all of them captured. A length of 0 means absent. */
typedef struct {
    int offset;
    int length;
} span_t;

typedef struct {
    uint8_t type_size;
    uint8_t length_size;
    uint16_t wide_types;       /* a type with one of these bits has a 2-octet length */
    uint8_t alignment;         /* values are padded to this, uncounted; 0 for none */
    bool length_counts_header; /* as in PCEP objects */
    bool has_pad1;             /* type 0 is a lone octet, as in IPv6 options */
} tlv_format_t;

typedef enum {
    TLV_WHOLE,
    TLV_CUT,    /* the capture ends inside it */
    TLV_OVERRUN /* its header or value does not fit its parent */
} tlv_state_t;

typedef struct {
    tlv_state_t state;
    int type;      /* or TLV_UNREAD */
    int type_size; /* the length field runs from there to the value */
    int length;    /* of the value, as declared; or TLV_UNREAD */
    int value;     /* offset of the value */
    int end;       /* where the value ends, held inside the parent; the capture may end sooner */
    span_t span;   /* header and value, as far as they are there */
} tlv_t;

typedef struct {
    tvbuff_t *tvb;
    const tlv_format_t *format;
    int offset;
    int end;
    int captured; /* the tvb's captured length */
} tlv_reader_t;

extern const tlv_format_t tlv_format_octets; /* 1-octet type and length */
extern const tlv_format_t tlv_format_pcep;   /* RFC 5440 section 7.1 */

/* A reader for the TLVs from OFFSET to END. */
tlv_reader_t tlv_reader(tvbuff_t *tvb, const tlv_format_t *format, int offset, int end);

/* A reader for the TLVs that begin SKIP octets into PARENT's value. */
tlv_reader_t tlv_children(tvbuff_t *tvb, const tlv_format_t *format, const tlv_t *parent, int skip);

/* Reads the next TLV. One that is not TLV_WHOLE is the last. */
bool tlv_next(tlv_reader_t *reader, tlv_t *tlv);

/* How many octets of the value can be read. */
static inline int
tlv_captured(const tlv_t *tlv)
{
    return MAX(0, tlv->span.offset + tlv->span.length - tlv->value);
}

#endif
