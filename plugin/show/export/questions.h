/* questions.h
 * Asks ifit-check for what the capture's files say, and no dissector sees.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_EXPORT_QUESTIONS_H
#define IFIT_SHOW_EXPORT_QUESTIONS_H

#include "plugin/compat.h"

void questions_register(void);

/* Call it when all frames are read, before anything is measured. Only the first call asks. */
void questions_ask_for_facts(void);

#endif
