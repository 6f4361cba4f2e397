/* label.h
 * The fields of an MPLS label stack entry (RFC 3032 section 2.1).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_LABEL_H
#define IFIT_BASE_LABEL_H

#include "plugin/compat.h"

#define LABEL_ENTRY_SIZE    4
#define LABEL_SHIFT         12
#define LABEL_BITS          20
#define LABEL_BOTTOM_BIT    0x100U
#define LABEL_TTL_MASK      0xFFU
#define LABEL_FIRST_GENERAL 16U
#define LABEL_MAX           0xFFFFFU
#define LABEL_NONE          UINT32_MAX

/* In place of a label, an SRv6 Path Segment has this in a message, and a number above it once it is learned. */
#define LABEL_SRV6 0x200000U

#endif
