/* methods.h
 * The IFIT options, and sets of them. It needs nothing of Wireshark, so that ifit-check can share it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_METHODS_H
#define IFIT_DECODE_METHODS_H

#include <stdint.h>

/* Option types: draft-ietf-idr-sr-policy-ifit-02 section 7. PCEP uses the same numbers. */
typedef enum {
    OPTION_PREALLOCATED = 1,
    OPTION_INCREMENTAL,
    OPTION_DEX,
    OPTION_E2E,
    OPTION_EAM,
    OPTION_END /* a new one goes before this */
} option_type_t;

#define OPTION_FIRST OPTION_PREALLOCATED
#define OPTION_LAST  (OPTION_END - 1)

/* A set of methods, with the bits of the IFIT-CAPABILITY TLV. The drafts' five options have its lowest bits in
 * falling order, and a later option has the next free one. */
typedef uint8_t methods_t;
#define METHOD(option) ((methods_t)(1U << ((option) <= OPTION_EAM ? OPTION_EAM - (option) : (option)-OPTION_FIRST)))
#define METHODS_ALL    ((1U << OPTION_LAST) - 1)
#define METHODS_TRACE  (METHOD(OPTION_PREALLOCATED) | METHOD(OPTION_INCREMENTAL))
#define METHODS_IOAM   (METHODS_TRACE | METHOD(OPTION_DEX) | METHOD(OPTION_E2E))

#endif
