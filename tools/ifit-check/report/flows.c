/* flows.c
 * The report's flows: marked flows, Path Segments and IOAM.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

#include "plugin/show/export/check_lines.h"

#define PERCENT  100
#define MAX_HOPS 48 /* listed for one flow */

typedef struct {
    const char *heading, *plural;
    sheet_kind_t sheet, times;
    const char *const *keys;
} flow_section_t;

static const flow_section_t sections[] = {
    { "Marked flows", "flows", SHEET_FLOWS, SHEET_BATCHES,
      (const char *const[]){ "flow", "source", "path", "from", "to", "period_s", "packets", "lost", "unknown",
                             "mean_delay_ms", "jitter_ms", "note", NULL } },
    { "Path Segments", "Path Segments", SHEET_PSIDS, SHEET_PSID_TIMES,
      (const char *const[]){ "label", "srv6_sid", "path", "from", "to", "packets", "lost", "unknown", "mean_delay_ms",
                             "jitter_ms", "note", NULL } },
    { "IOAM flows", "flows", SHEET_IOAM, SHEET_IOAM_TIMES,
      (const char *const[]){ "namespace", "source", "path", "from", "to", "routes", "packets", "lost", "reordered",
                             "mean_delay_ms", "note", NULL } },
};

/* The share that is lost, and among those without loss the delay. */
static double
trouble_of(const sheet_row_t *row)
{
    double delay = row_number(row, "mean_delay_ms");

    if (row_number(row, "lost") > 0)
        return 2 + row_number(row, "lost") / MAX(row_number(row, "packets"), 1);
    return (row_number(row, "unknown") > 0) + delay / (delay + 1) - (row_number(row, "packets") == 0);
}

static void
append_figures(GString *html, const sheet_row_t *row)
{
    double lost = row_number(row, "lost");
    double sent = row_number(row, ANNOTATION_SENT);

    if (row_text(row, "lost"))
        append_markup(html, "<p><span class=\"%s\">Lost %.0f of %.0f packets (%.3g%%).</span>",
                      lost > 0 ? "loss" : "met", lost, sent, PERCENT * lost / MAX(sent, 1));
    else
        append_markup(html, "<p>The loss among its %.0f packets was not measured.", sent);
    if (row_number(row, "unknown") > 0)
        append_markup(html, " What became of %s is unknown.", row_text(row, "unknown"));
    if (row_text(row, "mean_delay_ms"))
        append_markup(html, " The mean delay is %s ms.", row_text(row, "mean_delay_ms"));
    g_string_append(html, "</p>\n");
}

static void
append_flow(GString *html, const sheet_row_t *row, GPtrArray *hops, const GPtrArray *times)
{
    static const char *const keys[] = { "from",          "to",           "packets", "lost", "unknown", "min_delay_ms",
                                        "mean_delay_ms", "max_delay_ms", "note",    NULL };
    char *title = flow_title(row);

    *title = g_ascii_toupper(*title);
    g_string_append(html, "<section class=\"card\"><h3>");
    append_clipped(html, title, MAX_CELL);
    g_string_append(html, "</h3>\n");
    append_figures(html, row);
    if (hops && hops->len > MAX_HOPS) {
        append_markup(html, "<p class=\"quiet\">Only the first %d of its %u hops are shown.</p>\n", MAX_HOPS,
                      hops->len);
        g_ptr_array_set_size(hops, MAX_HOPS);
    }
    if (hops)
        report_diagram(html, hops);
    if (times)
        report_plots(html, times);
    report_table(html, hops, keys, "hops");
    g_string_append(html, "</section>\n");
    g_free(title);
}

static void
append_section(GString *html, const result_t *result, const flow_section_t *section, GHashTable *hops)
{
    GPtrArray *rows = worst_first(result->sheets[section->sheet].rows, trouble_of);
    GHashTable *times = sheet_by_id(&result->sheets[section->times]);
    unsigned lossy = 0;

    for (unsigned i = 0; i < rows->len; i++)
        lossy += row_number(rows->pdata[i], "lost") > 0;
    if (rows->len > 0)
        append_markup(html, "<h2>%s</h2>\n", section->heading);
    if (rows->len > MAX_IN_DETAIL)
        append_markup(html, "<p>Of %u %s, %u lost packets. The worst %d are shown in detail.</p>\n", rows->len,
                      section->plural, lossy, MAX_IN_DETAIL);
    report_table(html, rows, section->keys, section->plural);
    for (unsigned i = 0; i < MIN(rows->len, MAX_IN_DETAIL); i++) {
        const char *id = row_text(rows->pdata[i], ANNOTATION_ID);

        if (g_hash_table_contains(hops, id) || row_text(rows->pdata[i], "lost"))
            append_flow(html, rows->pdata[i], g_hash_table_lookup(hops, id), g_hash_table_lookup(times, id));
    }
    g_hash_table_unref(times);
    g_ptr_array_unref(rows);
}

void
report_flows(GString *html, const result_t *result)
{
    GHashTable *hops = sheet_by_id(&result->sheets[SHEET_HOPS]);

    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++)
        append_section(html, result, &sections[i], hops);
    g_hash_table_unref(hops);
}
