/* launcher.h
 * Finds a way to start a tshark that has the plugin loaded.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TOOLS_IFIT_CHECK_LAUNCHER_H
#define IFIT_TOOLS_IFIT_CHECK_LAUNCHER_H

#include <glib.h>

/* The words that start it, or NULL if there is no way. The search is made once. */
const char *const *launcher_command(void);

/* Why there is no way, and what to do about it; or NULL. */
const char *launcher_problem(void);

/* Appends copies of WORDS, which end with NULL. */
void command_append(GPtrArray *command, const char *const *words);

#endif
