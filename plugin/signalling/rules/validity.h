/* validity.h
 * Finds a path with IFIT or a Path Segment that its headend cannot use.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_VALIDITY_H
#define IFIT_SIGNALLING_RULES_VALIDITY_H

#include "plugin/decode/message.h"

/* Call it once the message's updates have their paths. */
void validity_check(const message_t *message);

#endif
