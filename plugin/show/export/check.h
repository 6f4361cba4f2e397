/* check.h
 * The taps that ifit-check runs tshark with.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_EXPORT_CHECK_H
#define IFIT_SHOW_EXPORT_CHECK_H

#include "plugin/compat.h"

void check_register(void);

#endif
