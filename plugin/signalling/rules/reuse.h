/* reuse.h
 * Finds a FlowMonID that is in effect on two policies at once.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_REUSE_H
#define IFIT_SIGNALLING_RULES_REUSE_H

#include "plugin/decode/message.h"

/* Stores the findings in the message's updates. Call it after all of them have been judged, since one message may
 * take a FlowMonID from one path and give it to another. First pass only. */
void reuse_check(const message_t *message);

#endif
