/* mark.h
 * The word that every encoding of Alternate Marking has, and the extension that may follow it (RFC 9947 section 3.2).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_DECODE_MARK_H
#define IFIT_DECODE_MARK_H

#include "plugin/compat.h"

#define MARK_SIZE     4
#define FLOWMON_SHIFT 12
#define FLAG_LOSS     0x800U
#define FLAG_DELAY    0x400U

/* The word's last bits may say what follows it. */
#define HEADER_TYPE_EXTENSION 9U
#define HEADER_TYPE_NODE      16U

#define EXTENSION_END_TO_END 0x800U
#define EXTENSION_FRAGMENT   0x400U
#define EXTENSION_FORWARD    0x200U
#define EXTENSION_RESERVED   0x10FU
#define EXTENSION_LENGTH     0x0F0U

#define META_OFFSET    4
#define META_TIMESTAMP 0x8000U
#define META_CONTROL   0x4000U
#define META_SEQUENCE  0x2000U
#define META_UNDEFINED 0x1FFFU

typedef struct {
    bool has_word; /* with the extended id, without which the flow is not known */
    uint32_t word;
    bool has_meta;
    unsigned meta;

    /* Offsets of what was captured whole, and lies within the extension; or 0. */
    int timestamp_at, control_at, sequence_at;
    int declared, needed; /* its length by its Len field, and by its MetaInfo */
} mark_extension_t;

/* The extension begins at OFFSET, and CAPTURED octets of it can be read. */
mark_extension_t mark_extension_read(tvbuff_t *tvb, int offset, int captured);

/* The time from the sender's timestamp at OFFSET until NOW. Its seconds have only 16 bits. */
int64_t mark_timestamp_age(tvbuff_t *tvb, int offset, int64_t now);

#endif
