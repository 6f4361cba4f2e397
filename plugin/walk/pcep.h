/* pcep.h
 * The PCEP walker.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_WALK_PCEP_H
#define IFIT_WALK_PCEP_H

#include "plugin/decode/message.h"

/* Fills in MESSAGE. False if the PDU is no message. */
bool pcep_walk(pdu_t *pdu, message_t *message);

#endif
