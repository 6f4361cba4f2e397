/* page.c
 * The HTML report: one file with no script and no outside reference, for someone who has no Wireshark.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

#include <inttypes.h>

/* Of several captures, those after the page has grown this large get only their result. */
#define MAX_PAGE_SIZE 2500000

#define MAX_NOTES 30

static void
append_item(GString *html, const char *subject, const char *text)
{
    g_string_append(html, "<li>");
    if (subject) {
        append_clipped(html, subject, MAX_CELL);
        g_string_append(html, ": ");
    }
    append_clipped(html, text, 2L * MAX_CELL);
    g_string_append(html, "</li>\n");
}

static void
append_notes(GString *html, const result_t *result)
{
    static const sheet_kind_t kinds[] = { SHEET_FLOWS, SHEET_PSIDS, SHEET_IOAM };
    unsigned notes = 0;

    for (size_t n = 0; n < G_N_ELEMENTS(kinds); n++) {
        const GPtrArray *rows = result->sheets[kinds[n]].rows;

        for (unsigned i = 0; i < rows->len; i++) {
            char *title = row_text(rows->pdata[i], "note") && notes++ < MAX_NOTES ? flow_title(rows->pdata[i]) : NULL;

            if (title)
                append_item(html, title, row_text(rows->pdata[i], "note"));
            g_free(title);
        }
    }
    if (notes > MAX_NOTES)
        append_markup(html, "<li>%u more flows have such a note.</li>\n", notes - MAX_NOTES);
}

static void
append_limits(GString *html, const result_t *result)
{
    g_string_append(html, "<h2>What the capture could not show</h2>\n<ul>\n");
    for (unsigned i = 0; i < MIN(result->problems->len, MAX_NOTES); i++)
        append_item(html, "Not checked", result->problems->pdata[i]);
    append_notes(html, result);
    if (result->sheets[SHEET_POLICIES].rows->len > 0)
        append_item(html, NULL,
                    "Signalling does not show whether a headend finds a candidate path valid, or what is configured on "
                    "the headend itself.");
    if (result->sheets[SHEET_HOPS].rows->len > 0)
        append_item(
            html, NULL,
            "A branch that nobody captured looks like loss, and a clock that is a little ahead looks like delay.");
    append_item(html, NULL, "Nothing is known of what happened before the capture began.");
    g_string_append(html, "</ul>\n");
}

static void
append_origin(GString *html, const result_t *result, const check_options_t *options)
{
    g_string_append(html, "<h2>Files, version and preferences</h2>\n<ul>\n");
    for (unsigned i = 0; i < result->files->len; i++)
        append_item(html, NULL, result->files->pdata[i]);
    append_markup(html,
                  "</ul>\n<p>ifit-check " IFIT_VERSION " read %" PRIu64 " frames: %" PRIu64 " with IFIT, and %" PRIu64
                  " with a Path Segment. Times count from the first frame.",
                  result->frames, result->ifit_frames, result->psid_frames);
    if (result->files->len > 1)
        g_string_append(html,
                        " Frame numbers are those of the files merged by time, as <code>mergecap -I none</code> does.");
    append_markup(html,
                  " A finding fails the check from the severity &quot;%s&quot; up.</p>\n<ul class=\"settings\">\n",
                  severity_name(options->fail_on));
    for (unsigned i = 0; i < result->settings->len; i++)
        append_item(html, NULL, result->settings->pdata[i]);
    g_string_append(html, "</ul>\n");
}

static void
append_result(GString *html, const result_t *result, const check_options_t *options)
{
    g_string_append(html, "<p class=\"quiet\">");
    append_clipped(html, result->capture, MAX_CELL);
    g_string_append(html, "</p>\n");
    report_verdict(html, result, options);
    if (html->len > MAX_PAGE_SIZE)
        return;
    report_findings(html, result, options);
    report_policies(html, result);
    report_flows(html, result);
    append_limits(html, result);
    append_origin(html, result, options);
}

char *
html_report(const GPtrArray *results, const check_options_t *options)
{
    GString *html = g_string_new(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        "<title>On-path telemetry report</title>\n");

    g_string_append_printf(html, "<style>\n%s</style>\n</head>\n<body>\n<h1>On-path telemetry report</h1>\n",
                           report_style);
    if (results->len > 1)
        append_markup(html,
                      "<p>This report covers %u captures, the worst first. Together, their result is: <b>%s</b>.</p>\n",
                      results->len, outcome_name(overall_outcome(results, options)));
    for (int outcome = OUTCOME_UNCHECKED; outcome >= OUTCOME_CLEAN; outcome--) {
        for (unsigned i = 0; i < results->len; i++) {
            if (result_outcome(results->pdata[i], options) == (outcome_t)outcome)
                append_result(html, results->pdata[i], options);
        }
    }
    g_string_append(html, "</body>\n</html>\n");
    return g_string_free(html, FALSE);
}
