/* tshark.h
 * Runs tshark on one capture, and reads what the plugin reports while it runs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CHECK_TSHARK_H
#define IFIT_CHECK_TSHARK_H

#include "tools/ifit-check/result.h"

/* Fills in RESULT, from the first of PATHS, or with --merge from all. */
void tshark_check(char **paths, const check_options_t *options, result_t *result);

#endif
