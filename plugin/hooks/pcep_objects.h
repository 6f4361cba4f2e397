/* pcep_objects.h
 * Reads the standard PCEP objects and TLVs that say which path a message is about.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_HOOKS_PCEP_OBJECTS_H
#define IFIT_HOOKS_PCEP_OBJECTS_H

#include "plugin/hooks/pcep.h"

bool pcep_object_is_ipv6(const tlv_t *object);

/* Reads the fixed part of the offer's object, as far as it was captured. */
void pcep_read_object(const pcep_offer_t *offer);

/* Reads the offer's TLV, which is whole. */
void pcep_read_tlv(const pcep_offer_t *offer);

#endif
