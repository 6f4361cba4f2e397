/* findings.c
 * The report's findings, grouped by the device at fault.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

#include <inttypes.h>
#include <string.h>

static void
append_cell(GString *html, const char *text, const char *below)
{
    g_string_append(html, "<td>");
    append_clipped(html, *text ? text : NULL, MAX_CELL);
    if (below && *below) {
        g_string_append(html, "<small>");
        append_clipped(html, below, MAX_CELL);
        g_string_append(html, "</small>");
    }
    g_string_append(html, "</td>");
}

/* For a part that is written to go on from another in the sentence. */
static void
append_capitalized(GString *html, const char *text)
{
    char *copy = g_strdup(text);

    *copy = g_ascii_toupper(*copy);
    append_cell(html, copy, NULL);
    g_free(copy);
}

static void
append_frames(GString *html, const reported_finding_t *finding)
{
    g_string_append(html, "<td>");
    for (uint64_t i = 0; i < MIN(finding->count, FRAMES_LISTED); i++) {
        if (i == 0 || finding->frames[i] != finding->frames[i - 1])
            g_string_append_printf(html, "%s%" PRIu64, i ? ", " : "", finding->frames[i]);
    }
    if (finding->count > FRAMES_LISTED)
        g_string_append_printf(html, " … %" PRIu64, finding->last_frame);
    if (finding->count > 1)
        g_string_append_printf(html, "<small>%" PRIu64 " times, from %.3f s</small></td>", finding->count,
                               finding->time);
    else
        g_string_append_printf(html, "<small>at %.3f s</small></td>", finding->time);
}

static void
append_finding(GString *html, const reported_finding_t *finding)
{
    char *subject = finding_subject(finding);

    append_markup(html, "<tr><td><span class=\"%s\">%s</span>%s<br><code>%s</code></td>",
                  severity_name(finding->severity), severity_name(finding->severity),
                  finding->is_ignored ? " (ignored)" : "", finding->name);
    append_cell(html, finding->seen, subject);
    g_free(subject);
    append_capitalized(html, finding->expected);
    append_capitalized(html, finding->effect);
    append_frames(html, finding);
    append_cell(html, finding->source, NULL);
    g_string_append(html, "</tr>\n");
}

static int
worse_first(const void *a, const void *b, void *options)
{
    const reported_finding_t *first = *(const reported_finding_t *const *)a;
    const reported_finding_t *second = *(const reported_finding_t *const *)b;
    int failing = finding_fails(second, options) - finding_fails(first, options);

    return failing ? failing : (int)second->severity - (int)first->severity;
}

/* Shows the findings of the first one's device, and takes them out of LEFT. */
static void
append_device(GString *html, GPtrArray *left)
{
    const char *device = ((const reported_finding_t *)left->pdata[0])->device;

    append_markup(html, "<h3>At fault: %s</h3>\n", device);
    g_string_append(
        html, "<table class=\"faults\"><thead><tr><th style=\"width:19%\">Finding</th>"
              "<th style=\"width:22%\">What was seen</th><th style=\"width:16%\">What was expected</th>"
              "<th style=\"width:16%\">What follows</th><th>Frames</th><th>Specification</th></tr></thead><tbody>\n");
    for (unsigned i = 0; i < left->len;) {
        if (strcmp(((const reported_finding_t *)left->pdata[i])->device, device) == 0)
            append_finding(html, g_ptr_array_remove_index(left, i));
        else
            i++;
    }
    g_string_append(html, "</tbody></table>\n");
}

void
report_findings(GString *html, const result_t *result, const check_options_t *options)
{
    GPtrArray *left = g_ptr_array_new();

    g_string_append(html, "<h2>Findings</h2>\n");
    for (unsigned i = 0; i < result->findings->len; i++)
        g_ptr_array_add(left, result->findings->pdata[i]);
    if (left->len == 0)
        g_string_append(html, "<p>There are none.</p>\n");
    g_ptr_array_sort_with_data(left, worse_first, (void *)options);
    g_ptr_array_set_size(left, (int)MIN(left->len, MAX_TABLE_ROWS));
    while (left->len > 0)
        append_device(html, left);
    if (result->findings->len > MAX_TABLE_ROWS)
        append_markup(html, "<p class=\"quiet\">%u more findings, none of them worse, are not listed.</p>\n",
                      result->findings->len - MAX_TABLE_ROWS);
    g_ptr_array_unref(left);
}
