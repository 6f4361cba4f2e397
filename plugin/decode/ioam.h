/* ioam.h
 * IOAM's bit fields, which signalling and data packets share (RFC 9197, RFC 9322, RFC 9326).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_IOAM_H
#define IFIT_DECODE_IOAM_H

#include "plugin/base/address.h"
#include "plugin/decode/config.h"

#define TRACE_FLAG_OVERFLOW 0x8U
#define TRACE_FLAG_LOOPBACK 0x4U
#define TRACE_FLAG_ACTIVE   0x2U
#define TRACE_FLAG_RESERVED 0x1U

#define TRACE_TYPE_NODE_ID   0x800000U
#define TRACE_TYPE_SECONDS   0x200000U
#define TRACE_TYPE_FRACTION  0x100000U
#define TRACE_TYPE_CHECKSUM  0x010000U
#define TRACE_TYPE_WIDE_ID   0x008000U
#define TRACE_TYPE_SNAPSHOT  0x000002U
#define TRACE_TYPE_NARROW    0xFF1000U /* items of 4 octets */
#define TRACE_TYPE_WIDE      0x00E000U /* items of 8 octets */
#define TRACE_TYPE_UNDEFINED 0x000FFCU
#define TRACE_TYPE_RESERVED  0x000001U

#define DEX_FLAG_FLOW_ID          0x0080U
#define DEX_FLAG_SEQUENCE         0x0040U
#define DEX_FLAG_BRANCH_NODE      0x0020U /* RFC 9630 */
#define DEX_FLAG_BRANCH_INTERFACE 0x0010U
#define DEX_FLAGS_UNASSIGNED      0xFF00U
#define DEX_EXTENSIONS_UNASSIGNED 0x000FU

#define E2E_SEQUENCE_64 0x8000U
#define E2E_SEQUENCE_32 0x4000U
#define E2E_SECONDS     0x2000U
#define E2E_FRACTION    0x1000U
#define E2E_UNDEFINED   0x0FFFU

/* An IOAM option in a packet. */
typedef struct {
    option_type_t option;
    option_params_t params;
    bool has_flow_id;
    ip_address_t source, destination;
    uint8_t sequence_bits; /* 0 if it has no sequence number */
    uint64_t sequence;
    const struct ioam_trace *trace; /* or NULL */
} ioam_t;

#endif
