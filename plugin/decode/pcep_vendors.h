/* pcep_vendors.h
 * The color and preference of an LSP whose PCC does not use the SR Policy association of RFC 9862.
 * Cisco's and Juniper's forms have no specification. They are as the open PCE Pola speaks them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_PCEP_VENDORS_H
#define IFIT_DECODE_PCEP_VENDORS_H

#include "plugin/decode/message.h"

/* Older Juniper routers have an association like the standard one, with other numbers. */
#define ASSOCIATION_JUNIPER_POLICY 0xFFE1

/* The standard type for that of a TLV in Juniper's association. */
int pcep_standard_policy_tlv(int type);

/* Reads a VENDOR-INFORMATION object or TLV. */
void pcep_read_vendor_information(tvbuff_t *tvb, const tlv_t *holder, lsp_objects_t *lsp);

/* Reads a whole TLV of the LSP object. */
void pcep_read_vendor_tlv(tvbuff_t *tvb, const tlv_t *tlv, lsp_objects_t *lsp);

/* Settles the update's color and preference, once all its objects have been read. */
void pcep_settle_policy(path_update_t *update);

#endif
