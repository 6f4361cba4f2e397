/* tshark.h
 * Runs tshark on one capture, and reads what the plugin reports while it runs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TOOLS_IFIT_CHECK_TSHARK_H
#define IFIT_TOOLS_IFIT_CHECK_TSHARK_H

#include "tools/ifit-check/result.h"

#define STANDARD_INPUT "-"

typedef void (*finding_callback_t)(const result_t *result, const finding_t *finding);

/* Fills in RESULT. ON_FINDING, unless it is NULL, gets each finding when it first appears. */
void tshark_check(const char *capture, const check_options_t *request, result_t *result, finding_callback_t on_finding);

#endif
