/* sid_numbers.h
 * Numbers that stand for SRv6 SIDs where paths are kept and looked up. Only signalling gives out new ones, on the first
 * pass. They are exact: two numbers are equal only if the SIDs are.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_SID_NUMBERS_H
#define IFIT_SIGNALLING_PATHS_SID_NUMBERS_H

#include "plugin/base/address.h"
#include "plugin/base/intern.h"
#include "plugin/decode/srv6.h"

/* A number above LABEL_SRV6, with which an SRv6 Path Segment is handled like a label. */
uint32_t label_for_sid(const ip_address_t *sid);

/* The same for a packet's SID. LABEL_NONE if it was never signalled. */
uint32_t label_of_known_sid(const ip_address_t *sid);

/* NULL for an MPLS label. */
const ip_address_t *sid_for_label(uint32_t label);

/* The number of a segment list's run of words. */
uint32_t number_for_srv6_key(const srv6_key_t *key);

/* The same for a packet's. NOT_INTERNED if no list has had it. */
uint32_t number_of_known_srv6_key(const srv6_key_t *key);

#endif
