/* attributes.h
 * An IFIT attributes TLV as a plain struct, and what the TLVs of one path ask for together.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_ATTRIBUTES_H
#define IFIT_DECODE_ATTRIBUTES_H

#include "plugin/decode/layout.h"

typedef struct ifit_attributes {
    const option_layout_t *layout;
    tlv_t tlv;
    int parent;                      /* offset of the tunnel TLV or PCEP object that holds it */
    const struct segment_list *list; /* the one that its PATH-ATTRIB object is about; NULL for the whole path */
    const char *misplaced;           /* the wrong object that holds it, or NULL */
    bool ignored;                    /* it is in a repeated object */
    bool guessed;                    /* its type is not the configured one */
    bool duplicate;                  /* the TLV before it in the same parent is of the same kind */
    bool malformed;
    bool foreign;         /* its options are framed as in the other carrier */
    methods_t refused;    /* repeated or conflicting */
    ifit_config_t config; /* what it activates */
    struct ifit_attributes *next;
} ifit_attributes_t;

/* What one message asks for on one path, before any history is taken into account. */
typedef struct {
    bool present; /* there is an attributes TLV in the right place */
    bool empty;   /* and it holds nothing */
    bool guessed;
    bool malformed;
    bool cut;      /* the capture lacks a part that could change the answer */
    uint16_t type; /* of the last TLV */
    methods_t refused;
    ifit_config_t config;
} ifit_signal_t;

/* Whether the value is exactly one or more well-formed options: the test for guessing a type. */
bool attributes_look_genuine(tvbuff_t *tvb, const option_layout_t *layout, const tlv_t *tlv);

ifit_attributes_t *attributes_decode(wmem_allocator_t *scope, tvbuff_t *tvb, const option_layout_t *layout,
                                     const tlv_t *tlv, int parent);

/* Reads a path's TLVs together, and marks the duplicates among them. */
ifit_signal_t attributes_combine(ifit_attributes_t *first);

/* The same for the TLVs of one segment list, or with NULL for those of the whole path. Call it after the other. */
ifit_signal_t attributes_of_list(const ifit_attributes_t *first, const struct segment_list *list);

#endif
