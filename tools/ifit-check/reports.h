/* reports.h
 * The forms in which results are written.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CHECK_REPORTS_H
#define IFIT_CHECK_REPORTS_H

#include "tools/ifit-check/result.h"

/* For people. A finding of a live capture is printed when it first appears; any other with the summary. */
void console_print_finding(const result_t *result, reported_finding_t *finding);
void console_print_summary(const result_t *result, const check_options_t *options);

/* These go to standard error, whichever form is asked for; progress only if that is a terminal. PERCENT may be -1. */
void console_print_problems(const result_t *result);
void console_show_progress(uint64_t frames, int percent);
void console_end_progress(void);

/* On standard error, and once however many captures give rise to it. */
void console_print_notice(const char *text);

/* Each returns a whole document, to be freed with g_free(). */
char *json_report(const GPtrArray *results, const check_options_t *options);
char *junit_report(const GPtrArray *results, const check_options_t *options);
char *html_report(const GPtrArray *results, const check_options_t *options);
char *csv_of_sheet(const GPtrArray *results, sheet_kind_t kind);
char *csv_of_findings(const GPtrArray *results);

/* "capture:frame: warning: device at 1.250 s: text [name]", to be freed with g_free(). */
char *finding_line(const result_t *result, const reported_finding_t *finding);

/* Appends FORMAT, with its arguments escaped for XML or HTML. */
void append_markup(GString *xml, const char *format, ...) G_GNUC_PRINTF(2, 3);

#endif
