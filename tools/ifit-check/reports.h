/* reports.h
 * The three forms in which results are written.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TOOLS_IFIT_CHECK_REPORTS_H
#define IFIT_TOOLS_IFIT_CHECK_REPORTS_H

#include "tools/ifit-check/result.h"

/* For people: a line when a finding first appears, and the rest once its capture has been read. */
void console_print_finding(const result_t *result, const finding_t *finding);
void console_print_summary(const result_t *result, const check_options_t *request);

/* To standard error, whichever form is asked for. */
void console_print_problems(const result_t *result);

/* Each returns a whole document, to be freed with g_free(). */
char *json_report(const GPtrArray *results, const check_options_t *request);
char *junit_report(const GPtrArray *results, const check_options_t *request);

/* "capture:frame: warning: text [name]", to be freed with g_free(). */
char *finding_line(const result_t *result, const finding_t *finding);

#endif
