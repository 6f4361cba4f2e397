/* ioam_bits.h
 * The IOAM bit fields that both signalling and data packets carry, and the rules for them
 * (RFC 9197, RFC 9322, RFC 9326).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_IOAM_BITS_H
#define IFIT_SHOW_TREES_IOAM_BITS_H

#include "plugin/show/trees/display.h"

#define TRACE_TYPE_BIT_FIELDS 15
#define DEX_FLAG_BIT_FIELDS   6
#define E2E_TYPE_BIT_FIELDS   5

typedef enum {
    BITS_TRACE_TYPE,
    BITS_DEX_FLAGS,
    BITS_E2E_TYPE
} bit_field_kind_t;

/* A field with a named field for each of its bits. */
typedef struct {
    int hf;
    int ett;
    int size;
    unsigned count;
    int bits[TRACE_TYPE_BIT_FIELDS];
} bit_field_t;

/* Registers FIELD as ABBREV, and its bits as ABBREV.something. */
void bit_field_register(bit_field_t *field, int proto_id, bit_field_kind_t kind, const char *abbrev);

/* Adds the field at OFFSET into the TLV's value, if it was captured. */
proto_item *bit_field_add(display_t *display, proto_tree *tree, const bit_field_t *field, const tlv_t *tlv, int offset);

/* Each raises what is wrong with a value on ITEM. */
void check_reserved(display_t *display, proto_item *item, uint32_t bits, const char *where, const char *source);
void check_trace_type(display_t *display, proto_item *item, uint32_t trace_type, uint32_t trace_flags);
void check_dex_flags(display_t *display, proto_item *item, uint32_t flags);
/* For bits that the drafts want clear in signalling, but no RFC does in a data packet. */
void check_unassigned(display_t *display, proto_item *item, uint32_t bits, const char *where, const char *source);
void check_dex_trace_type(display_t *display, proto_item *item, uint32_t trace_type);
void check_e2e_type(display_t *display, proto_item *item, uint32_t e2e_type);

#endif
