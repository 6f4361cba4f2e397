/* parts.h
 * The parts of the HTML report. Each appends to the page. Text from a capture goes in only through append_markup().
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CHECK_REPORT_PARTS_H
#define IFIT_CHECK_REPORT_PARTS_H

#include "tools/ifit-check/reports.h"

/* How much is shown in full, so that the page stays small whatever the capture. The worst come first. */
#define MAX_IN_DETAIL  20
#define MAX_TABLE_ROWS 200
#define MAX_CELL       400 /* characters */

extern const char report_style[];

void report_verdict(GString *html, const result_t *result, const check_options_t *options);
void report_findings(GString *html, const result_t *result, const check_options_t *options);
void report_policies(GString *html, const result_t *result);
void report_flows(GString *html, const result_t *result);

/* HOPS and TIMES are the rows of one flow. */
void report_diagram(GString *html, const GPtrArray *hops);
void report_plots(GString *html, const GPtrArray *times);

/* The columns with those KEYS, which end with NULL. WHAT names the rows that are left out. */
void report_table(GString *html, const GPtrArray *rows, const char *const *keys, const char *what);

/* Appends TEXT, cut to LIMIT characters. It may be NULL, for a dash. */
void append_clipped(GString *html, const char *text, long limit);

/* A copy of ROWS with the highest WEIGHT first, and otherwise in their order. */
GPtrArray *worst_first(const GPtrArray *rows, double (*weight)(const sheet_row_t *row));

/* Maps values onto pixels, with round numbers at its ticks. */
typedef struct {
    double low, high, step;
    double from, to; /* the pixels of the two ends */
} axis_t;

/* WHOLE keeps the ticks to whole numbers. */
axis_t axis_new(double low, double high, double from, double to, bool whole);
double axis_place(const axis_t *axis, double value);

/* The line and its ticks at height Y, with "Time (s)" below. */
void append_time_axis(GString *html, const axis_t *axis, double y);

#endif
