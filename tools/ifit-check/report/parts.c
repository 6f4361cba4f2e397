/* parts.c
 * What the parts of the report share: tables, clipped text and axes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

#include <math.h>
#include <string.h>

#define TICKS 5
#define TEN   10

void
append_clipped(GString *html, const char *text, long limit)
{
    if (!text) {
        g_string_append(html, "-");
        return;
    }
    char *kept = g_utf8_substring(text, 0, MIN(g_utf8_strlen(text, -1), limit));

    append_markup(html, "%s%s", kept, strlen(kept) < strlen(text) ? "…" : "");
    g_free(kept);
}

static unsigned
column_with(const sheet_t *sheet, const char *key)
{
    unsigned column = 0;

    while (column + 1 < sheet->columns && strcmp(column_key(sheet, column), key) != 0)
        column++;
    return column;
}

static const char *
cell_class(const sheet_row_t *row, const char *key)
{
    if (strcmp(key, "lost") == 0 && row_number(row, key) > 0)
        return "number loss";
    return column_is_numeric(row->sheet, column_with(row->sheet, key)) ? "number" : key;
}

void
report_table(GString *html, const GPtrArray *rows, const char *const *keys, const char *what)
{
    if (!rows || rows->len == 0)
        return;
    const sheet_t *sheet = ((const sheet_row_t *)rows->pdata[0])->sheet;

    g_string_append(html, "<table><thead><tr>");
    for (const char *const *key = keys; *key; key++)
        append_markup(html, "<th class=\"%s\">%s</th>",
                      column_is_numeric(sheet, column_with(sheet, *key)) ? "number" : *key,
                      column_title(sheet, column_with(sheet, *key)));
    g_string_append(html, "</tr></thead><tbody>\n");
    for (unsigned i = 0; i < MIN(rows->len, MAX_TABLE_ROWS); i++) {
        g_string_append(html, "<tr>");
        for (const char *const *key = keys; *key; key++) {
            append_markup(html, "<td class=\"%s\">", cell_class(rows->pdata[i], *key));
            append_clipped(html, row_text(rows->pdata[i], *key), MAX_CELL);
            g_string_append(html, "</td>");
        }
        g_string_append(html, "</tr>\n");
    }
    g_string_append(html, "</tbody></table>\n");
    if (rows->len > MAX_TABLE_ROWS)
        append_markup(
            html,
            "<p class=\"quiet\">%u more %s are not listed. <code>ifit-check --csv</code> writes all of them.</p>\n",
            rows->len - MAX_TABLE_ROWS, what);
}

typedef struct {
    double weight;
    void *row;
} weighed_t;

static int
heavier_first(const void *a, const void *b)
{
    double difference = ((const weighed_t *)b)->weight - ((const weighed_t *)a)->weight;

    return (difference > 0) - (difference < 0);
}

GPtrArray *
worst_first(const GPtrArray *rows, double (*weight)(const sheet_row_t *row))
{
    GArray *weighed = g_array_new(FALSE, FALSE, sizeof(weighed_t));
    GPtrArray *sorted = g_ptr_array_new();

    for (unsigned i = 0; i < rows->len; i++)
        g_array_append_vals(weighed, &(weighed_t){ weight(rows->pdata[i]), rows->pdata[i] }, 1);
    g_array_sort(weighed, heavier_first);
    for (unsigned i = 0; i < weighed->len; i++)
        g_ptr_array_add(sorted, g_array_index(weighed, weighed_t, i).row);
    g_array_unref(weighed);
    return sorted;
}

axis_t
axis_new(double low, double high, double from, double to, bool whole)
{
    static const double round_steps[] = { 1, 2, 5, TEN };
    double rough = (high > low ? high - low : 1) / TICKS;
    double power = pow(TEN, floor(log10(rough)));
    size_t choice = 0;

    while (choice + 1 < G_N_ELEMENTS(round_steps) && round_steps[choice] * power < rough)
        choice++;
    double step = MAX(round_steps[choice] * power, whole ? 1 : 0);

    low = floor(low / step) * step;
    return (axis_t){ low, MAX(ceil(high / step) * step, low + step), step, from, to };
}

double
axis_place(const axis_t *axis, double value)
{
    return axis->from + (value - axis->low) / (axis->high - axis->low) * (axis->to - axis->from);
}

void
append_time_axis(GString *html, const axis_t *axis, double y)
{
    g_string_append_printf(html, "<path class=\"axis\" d=\"M%.1f %.1fH%.1f\"/>", axis->from, y, axis->to);
    for (long tick = 0; tick <= lround((axis->high - axis->low) / axis->step); tick++) {
        double value = axis->low + (double)tick * axis->step;

        g_string_append_printf(html,
                               "<path class=\"axis\" d=\"M%.1f %.1fv4\"/><text class=\"tick\" x=\"%.1f\" y=\"%.1f\" "
                               "dy=\"17\" text-anchor=\"middle\">%.10g</text>",
                               axis_place(axis, value), y, axis_place(axis, value), y, value);
    }
    g_string_append_printf(
        html, "<text class=\"unit\" x=\"%.1f\" y=\"%.1f\" dy=\"34\" text-anchor=\"middle\">Time (s)</text>\n",
        (axis->from + axis->to) / 2, y);
}
