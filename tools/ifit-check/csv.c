/* csv.c
 * The tables and the findings as CSV (RFC 4180). Each has a column that names the capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/reports.h"

#include <inttypes.h>

#include "plugin/base/formula.h"

#define LINE_END "\r\n"

static void
append_text(GString *csv, const char *text, const char *after)
{
    if (*text)
        g_string_append(csv, text_looks_like_formula(text) ? "\"'" : "\"");
    for (const char *at = text; *at; at++)
        g_string_append_len(csv, *at == '"' ? "\"\"" : at, *at == '"' ? 2 : 1);
    g_string_append_printf(csv, "%s%s", *text ? "\"" : "", after);
}

static void
append_header(GString *csv, const sheet_t *sheet)
{
    for (unsigned column = 0; column < sheet->columns; column++)
        g_string_append_printf(csv, "%s,", column_title(sheet, column));
    g_string_append(csv, "Capture" LINE_END);
}

static void
append_row(GString *csv, const sheet_row_t *row, const char *capture)
{
    for (unsigned column = 0; column < row->sheet->columns; column++) {
        if (cell_is_number(row, column))
            g_string_append_printf(csv, "%s,", row->cells[column]);
        else
            append_text(csv, row->cells[column], ",");
    }
    append_text(csv, capture, LINE_END);
}

char *
csv_of_sheet(const GPtrArray *results, sheet_kind_t kind)
{
    GString *csv = g_string_new(NULL);

    for (unsigned n = 0; n < results->len; n++) {
        const result_t *result = results->pdata[n];
        const sheet_t *sheet = &result->sheets[kind];

        if (csv->len == 0 && sheet->header)
            append_header(csv, sheet);
        for (unsigned i = 0; i < sheet->rows->len; i++)
            append_row(csv, sheet->rows->pdata[i], result->capture);
    }
    return g_string_free(csv, FALSE);
}

char *
csv_of_findings(const GPtrArray *results)
{
    GString *csv = g_string_new(
        "Frame,Last frame,Count,Time (s),Severity,Name,Ignored,Device,Path,Text,Capture,Headend,Peer" LINE_END);

    for (unsigned n = 0; n < results->len; n++) {
        const result_t *result = results->pdata[n];

        for (unsigned i = 0; i < result->findings->len; i++) {
            const reported_finding_t *finding = result->findings->pdata[i];

            g_string_append_printf(csv, "%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%.6f,%s,%s,%s,", finding->first_frame,
                                   finding->last_frame, finding->count, finding->time, severity_name(finding->severity),
                                   finding->name, finding->is_ignored ? "yes" : "no");
            append_text(csv, finding->device, ",");
            append_text(csv, finding->path, ",");
            append_text(csv, finding->text, ",");
            append_text(csv, result->capture, ",");
            append_text(csv, finding->headend, ",");
            append_text(csv, finding->peer, LINE_END);
        }
    }
    return g_string_free(csv, FALSE);
}
