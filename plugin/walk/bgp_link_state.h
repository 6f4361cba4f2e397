/* bgp_link_state.h
 * Reads a headend's reports of its candidate paths from BGP-LS (RFC 9857).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_WALK_BGP_LINK_STATE_H
#define IFIT_WALK_BGP_LINK_STATE_H

#include "plugin/base/tlv.h"
#include "plugin/decode/message.h"

/* Adds an update for each candidate path in an MP_REACH_NLRI or MP_UNREACH_NLRI, if that is about BGP-LS.
 * STATE is the BGP-LS attribute. Either may be NULL. */
void bgp_walk_link_state(message_t *message, const tlv_t *nlris, const tlv_t *state);

#endif
