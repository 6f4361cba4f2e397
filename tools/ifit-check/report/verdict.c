/* verdict.c
 * The top of the report: the result in a sentence, and each requirement.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

static void
append_clause(GString *clauses, unsigned count, const char *one, const char *several)
{
    if (count > 0)
        g_string_append_printf(clauses, "%s%u %s", clauses->len ? "; " : "", count, count == 1 ? one : several);
}

static unsigned
count_unmet(const result_t *result, const check_options_t *options)
{
    unsigned unmet = 0;

    for (unsigned i = 0; i < result->requirements->len; i++)
        unmet += ((const requirement_t *)result->requirements->pdata[i])->outcome == OUTCOME_FAILED;
    for (unsigned n = 0; options->filters[n]; n++)
        unmet += result_misses(result, n);
    return unmet;
}

static void
append_faults(GString *clauses, const result_t *result, const check_options_t *options)
{
    GHashTable *devices = g_hash_table_new(g_str_hash, g_str_equal);
    const char *device = NULL;
    unsigned faults = 0;

    for (unsigned i = 0; i < result->findings->len; i++) {
        const reported_finding_t *finding = result->findings->pdata[i];

        if (finding_fails(finding, options)) {
            g_hash_table_add(devices, (void *)finding->device);
            device = finding->device;
            faults++;
        }
    }
    append_clause(clauses, faults, "fault was found", "faults were found");
    if (g_hash_table_size(devices) == 1)
        append_markup(clauses, " in %s", device);
    else if (faults)
        g_string_append_printf(clauses, " in %u devices", g_hash_table_size(devices));
    g_hash_table_unref(devices);
}

/* Loss fails the check only with a limit, but a reader must not take a pass to mean that there was none. */
static unsigned
count_lossy_flows(const result_t *result)
{
    static const sheet_kind_t kinds[] = { SHEET_FLOWS, SHEET_PSIDS, SHEET_IOAM };
    unsigned lossy = 0;

    for (size_t n = 0; n < G_N_ELEMENTS(kinds); n++) {
        for (unsigned i = 0; i < result->sheets[kinds[n]].rows->len; i++)
            lossy += row_number(result->sheets[kinds[n]].rows->pdata[i], "lost") > 0;
    }
    return lossy;
}

static void
append_sentence(GString *html, const result_t *result, const check_options_t *options)
{
    static const char *const openings[] = { [OUTCOME_CLEAN] = "passed\"><b>Passed:",
                                            [OUTCOME_FAILED] = "failed\"><b>Failed:",
                                            [OUTCOME_UNCHECKED] = "unchecked\"><b>Not checked:" };
    outcome_t outcome = result_outcome(result, options);
    GString *clauses = g_string_new(outcome == OUTCOME_CLEAN ? "no fault that fails the check was found" : "");

    append_faults(clauses, result, options);
    append_clause(clauses, count_unmet(result, options), "requirement is not met", "requirements are not met");
    append_clause(clauses, count_lossy_flows(result), "flow lost packets", "flows lost packets");
    g_string_append_printf(html, "<p class=\"verdict %s</b> ", openings[outcome]);
    if (result->problems->len > 0) {
        append_clipped(html, result->problems->pdata[0], MAX_CELL);
        g_string_append(html, clauses->len ? ". Besides, " : "");
    }
    g_string_append_printf(html, "%s.</p>\n", clauses->str);
    g_string_free(clauses, TRUE);
}

static void
begin_requirement(GString *html, const char *flag, const char *value, outcome_t outcome)
{
    static const char *const cells[] = { [OUTCOME_CLEAN] = "met\">Met",
                                         [OUTCOME_FAILED] = "error\">Not met",
                                         [OUTCOME_UNCHECKED] = "warning\">Not proved" };

    append_markup(html, "<tr><td><code>--%s%s</code></td>", flag, value);
    g_string_append_printf(html, "<td class=\"whole %s</td><td>", cells[outcome]);
}

static void
append_requirements(GString *html, const result_t *result, const check_options_t *options)
{
    g_string_append(html, "<table><thead><tr><th style=\"width:26%\">Requirement</th><th>Result</th><th "
                          "style=\"width:64%\">Why</th></tr></thead><tbody>\n");
    for (unsigned i = 0; i < result->requirements->len; i++) {
        const requirement_t *requirement = result->requirements->pdata[i];

        begin_requirement(html, requirement->name, "", requirement->outcome);
        for (unsigned n = 0; n < requirement->reasons->len; n++) {
            append_clipped(html, requirement->reasons->pdata[n], MAX_CELL);
            g_string_append(html, "<br>");
        }
        if (requirement->forgiven) {
            char *text = forgiven_text(requirement);

            append_markup(html, "The check %s.", text);
            g_free(text);
        }
        g_string_append(html, "</td></tr>\n");
    }
    for (unsigned n = 0; options->filters[n]; n++) {
        char *filter = printable_text(options->filters[n]);

        begin_requirement(html, "expect ", filter, result_misses(result, n) ? OUTCOME_FAILED : OUTCOME_CLEAN);
        g_string_append_printf(html, "%s</td></tr>\n", result_misses(result, n) ? "no frame matches" : "");
        g_free(filter);
    }
    g_string_append(html, "</tbody></table>\n");
}

void
report_verdict(GString *html, const result_t *result, const check_options_t *options)
{
    append_sentence(html, result, options);
    if (result->is_read && (result->requirements->len > 0 || *options->filters))
        append_requirements(html, result, options);
}
