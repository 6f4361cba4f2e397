/* tables.h
 * The statistics tables. Each is a -z option, and a dialog in the Statistics menu.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TABLES_TABLES_H
#define IFIT_SHOW_TABLES_TABLES_H

#include "plugin/compat.h"

/* Call it after all state is registered: cleanup routines run in reverse, and a table must be drawn before the
 * state goes. */
void tables_register(void);

#endif
