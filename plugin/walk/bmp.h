/* bmp.h
 * The BMP walker.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_WALK_BMP_H
#define IFIT_WALK_BMP_H

#include "plugin/decode/message.h"

/* Fills in MESSAGE. False if the PDU is no message. */
bool bmp_walk(pdu_t *pdu, message_t *message);

/* Fills in the monitored peer of a BGP message inside BMP. False if the message is none to follow. */
bool bmp_describe(tvbuff_t *bmp, message_t *message);

#endif
