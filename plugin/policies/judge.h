/* judge.h
 * Judges each message on the first pass, and gives later passes the same states.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_POLICIES_JUDGE_H
#define IFIT_POLICIES_JUDGE_H

#include "plugin/decode/message.h"

/* Registers all the state of plugin/paths. */
void judge_register(void);

/* Sets each update's state and identity, and the message's offers. */
void judge_message(message_t *message);

#endif
