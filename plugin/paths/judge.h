/* judge.h
 * Judges each message on the first pass, and gives later passes the same verdicts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_JUDGE_H
#define IFIT_PATHS_JUDGE_H

#include "plugin/paths/path.h"

/* Registers all the state of plugin/paths. */
void judge_register(void);

/* Sets each mention's verdict and identity, and the message's offers. */
void judge_message(message_t *message);

#endif
