/* ioam.h
 * The IOAM bit fields that both signalling and data packets carry, and the rules for them
 * (RFC 9197, RFC 9322, RFC 9326).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_OPTIONS_IOAM_H
#define IFIT_OPTIONS_IOAM_H

#include "plugin/core/report.h"

#define TRACE_FLAG_OVERFLOW 0x8U
#define TRACE_FLAG_LOOPBACK 0x4U
#define TRACE_FLAG_ACTIVE   0x2U
#define TRACE_FLAG_RESERVED 0x1U

#define TRACE_TYPE_NODE_ID    0x800000U
#define TRACE_TYPE_CHECKSUM   0x010000U
#define TRACE_TYPE_NARROW     0xFF1000U /* items of 4 octets */
#define TRACE_TYPE_WIDE       0x00E000U /* items of 8 octets */
#define TRACE_TYPE_UNDEFINED  0x000FFCU
#define TRACE_TYPE_RESERVED   0x000001U
#define TRACE_TYPE_BIT_FIELDS 15

#define DEX_FLAG_FLOW_ID          0x0080U
#define DEX_FLAG_SEQUENCE         0x0040U
#define DEX_FLAGS_UNASSIGNED      0xFF00U
#define DEX_EXTENSIONS_UNASSIGNED 0x003FU
#define DEX_FLAG_BIT_FIELDS       4

#define E2E_SEQUENCE_64     0x8000U
#define E2E_SEQUENCE_32     0x4000U
#define E2E_SECONDS         0x2000U
#define E2E_FRACTION        0x1000U
#define E2E_UNDEFINED       0x0FFFU
#define E2E_TYPE_BIT_FIELDS 5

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
proto_item *bit_field_add(report_t *report, proto_tree *tree, const bit_field_t *field, const tlv_t *tlv, int offset);

/* Each raises what is wrong with a value on ITEM. */
void check_reserved(report_t *report, proto_item *item, uint32_t bits, const char *where, const char *source);
void check_trace_type(report_t *report, proto_item *item, uint32_t trace_type, uint32_t trace_flags);
void check_dex_flags(report_t *report, proto_item *item, uint32_t flags);
void check_dex_trace_type(report_t *report, proto_item *item, uint32_t trace_type);
void check_e2e_type(report_t *report, proto_item *item, uint32_t e2e_type);

#endif
