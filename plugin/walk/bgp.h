/* bgp.h
 * The BGP walker.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_WALK_BGP_H
#define IFIT_WALK_BGP_H

#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"

/* Fills in MESSAGE. False if the PDU is no message. */
bool bgp_walk(pdu_t *pdu, message_t *message);

#endif
