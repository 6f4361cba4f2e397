/* bgp_open.h
 * Reads what a BGP OPEN says of graceful restart.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_BGP_OPEN_H
#define IFIT_DECODE_BGP_OPEN_H

#include "plugin/decode/message.h"

#define SAFI_SR_POLICY 73

/* FAMILY_IPV4 or FAMILY_IPV6 for an SR Policy family; otherwise 0. */
uint8_t bgp_policy_family(unsigned afi, unsigned safi);

void bgp_read_open(message_t *message);
void bgp_read_notification(message_t *message);

#endif
