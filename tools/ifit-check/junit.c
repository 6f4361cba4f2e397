/* junit.c
 * Results as JUnit XML: a suite for each capture, with a case for the reading of it, one for each finding
 * and one for each expectation, requirement and limit.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <inttypes.h>

#include "tools/ifit-check/reports.h"

typedef struct {
    const result_t *result;
    GString *cases;
    GHashTable *names; /* how many cases have each */
    unsigned tests, failures, errors;
} suite_t;

void
append_markup(GString *xml, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *markup = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_string_append(xml, markup);
    g_free(markup);
}

/* CI systems keep only one of the cases that have the same name. */
static char *
unique_name(suite_t *suite, const char *name)
{
    unsigned count = GPOINTER_TO_UINT(g_hash_table_lookup(suite->names, name)) + 1;

    g_hash_table_insert(suite->names, g_strdup(name), GUINT_TO_POINTER(count));
    return count > 1 ? g_strdup_printf("%s (%u)", name, count) : g_strdup(name);
}

/* FAULT is "failure" or "error"; or NULL for a case that passes. */
static void
add_case(suite_t *suite, const char *name, const char *fault, const char *text)
{
    char *unique = unique_name(suite, name);

    suite->tests++;
    append_markup(suite->cases, "    <testcase classname=\"%s\" name=\"%s\">", suite->result->capture, unique);
    g_free(unique);
    if (fault)
        append_markup(suite->cases, "<%s message=\"%s\">%s</%s>", fault, text, text, fault);
    else
        append_markup(suite->cases, "<system-out>%s</system-out>", text);
    g_string_append(suite->cases, "</testcase>\n");
}

static void
add_reading(suite_t *suite)
{
    const result_t *result = suite->result;
    char *problems = lines_of(result->problems);
    GString *text = g_string_new(problems);

    g_free(problems);
    suite->errors = result->problems->len > 0;
    if (!suite->errors)
        g_string_printf(text, "%" PRIu64 " frames, %" PRIu64 " with IFIT, %" PRIu64 " with a Path Segment",
                        result->frames, result->ifit_frames, result->psid_frames);
    add_case(suite, "capture is checked", suite->errors ? "error" : NULL, text->str);
    g_string_free(text, TRUE);
}

static void
add_finding(suite_t *suite, const reported_finding_t *finding, bool fails)
{
    char *name = g_strdup_printf("frame %" PRIu64 ": %s", finding->first_frame, finding->name);
    char *line = finding_line(suite->result, finding);

    suite->failures += fails;
    add_case(suite, name, fails ? "failure" : NULL, line);
    g_free(line);
    g_free(name);
}

static void
add_expectation(suite_t *suite, const char *given, bool fails)
{
    char *filter = printable_text(given);
    char *name = g_strconcat("expect: ", filter, NULL);

    suite->failures += fails;
    add_case(suite, name, fails ? "failure" : NULL, fails ? "no frame matches" : "met");
    g_free(name);
    g_free(filter);
}

static void
add_requirement(suite_t *suite, const requirement_t *requirement)
{
    static const char *const faults[] = { [OUTCOME_FAILED] = "failure", [OUTCOME_UNCHECKED] = "error" };
    char *reasons = lines_of(requirement->reasons);

    suite->failures += requirement->outcome == OUTCOME_FAILED;
    suite->errors += requirement->outcome == OUTCOME_UNCHECKED;
    add_case(suite, requirement->name, faults[requirement->outcome], *reasons ? reasons : "met");
    g_free(reasons);
}

static void
append_suite(GString *xml, const result_t *result, const check_options_t *options)
{
    suite_t suite = { .result = result,
                      .cases = g_string_new(NULL),
                      .names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL) };

    add_reading(&suite);
    for (unsigned i = 0; i < result->findings->len; i++) {
        const reported_finding_t *finding = result->findings->pdata[i];

        add_finding(&suite, finding, finding_fails(finding, options));
    }
    for (unsigned n = 0; options->filters[n] && result->is_read; n++)
        add_expectation(&suite, options->filters[n], result_misses(result, n));
    for (unsigned i = 0; i < result->requirements->len; i++)
        add_requirement(&suite, result->requirements->pdata[i]);
    append_markup(xml, "  <testsuite name=\"%s\" tests=\"%u\" failures=\"%u\" errors=\"%u\">\n", result->capture,
                  suite.tests, suite.failures, suite.errors);
    g_string_append_printf(xml, "%s  </testsuite>\n", suite.cases->str);
    g_hash_table_destroy(suite.names);
    g_string_free(suite.cases, TRUE);
}

char *
junit_report(const GPtrArray *results, const check_options_t *options)
{
    GString *xml = g_string_new("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"ifit-check\">\n");

    for (unsigned i = 0; i < results->len; i++)
        append_suite(xml, results->pdata[i], options);
    g_string_append(xml, "</testsuites>\n");
    return g_string_free(xml, FALSE);
}
