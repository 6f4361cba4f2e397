/* stock_fields.h
 * Learns from stock Wireshark's fields where each PDU lies.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LOCATE_STOCK_FIELDS_H
#define IFIT_LOCATE_STOCK_FIELDS_H

#include "plugin/base/pdu.h"

/* Makes DISSECTOR a postdissector, and asks for the fields. Call it once all protocols are registered. */
void stock_fields_want(dissector_t dissector);

/* Has each PDU of a frame dissected, on the first pass, and reads the frame's TCP header. */
void stock_fields_locate(frame_t *frame, pdu_dissector_t dissect);

/* From now on an IPv6 header is a PDU even without extension headers. */
void stock_fields_want_ipv6(void);

/* Call it while the plugin is being loaded. */
void stock_fields_hook_read_filter(void);

#endif
