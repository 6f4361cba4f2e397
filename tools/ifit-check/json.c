/* json.c
 * Results as JSON. The keys are listed in ifit-check(1), and scripts rely on them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <inttypes.h>

#include "tools/ifit-check/reports.h"

/* TEXT is printable, so only these two need an escape. */
static void
append_string(GString *json, const char *before, const char *text)
{
    g_string_append_printf(json, "%s\"", before);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            g_string_append_c(json, '\\');
        g_string_append_c(json, *text);
    }
    g_string_append_c(json, '"');
}

static void
begin_element(GString *json, unsigned index)
{
    g_string_append(json, index > 0 ? ",\n      " : "\n      ");
}

static void
append_findings(GString *json, const result_t *result)
{
    g_string_append(json, ",\n    \"findings\": [");
    for (unsigned i = 0; i < result->findings->len; i++) {
        const finding_t *finding = result->findings->pdata[i];

        begin_element(json, i);
        g_string_append_printf(json, "{\"frame\": %" PRIu64 ", \"last_frame\": %" PRIu64 ", \"count\": %" PRIu64,
                               finding->first_frame, finding->last_frame, finding->count);
        append_string(json, ", \"severity\": ", severity_name(finding->severity));
        append_string(json, ", \"name\": ", finding->name);
        append_string(json, ", \"text\": ", finding->text);
        g_string_append_c(json, '}');
    }
    g_string_append_c(json, ']');
}

static void
append_expectations(GString *json, const result_t *result, const check_options_t *request)
{
    g_string_append(json, ",\n    \"expectations\": [");
    for (unsigned n = 0; request->filters[n]; n++) {
        char *filter = printable_text(request->filters[n]);

        begin_element(json, n);
        append_string(json, "{\"filter\": ", filter);
        g_string_append_printf(json, ", \"frames\": %" PRIu64 ", \"met\": %s}", result->matches[n],
                               result->matches[n] ? "true" : "false");
        g_free(filter);
    }
    g_string_append_c(json, ']');
}

static void
append_result(GString *json, const result_t *result, const check_options_t *request)
{
    append_string(json, "{\n    \"capture\": ", result->capture);
    append_string(json, ",\n    \"result\": ", outcome_name(result_outcome(result, request)));
    g_string_append_printf(json,
                           ",\n    \"frames\": %" PRIu64 ", \"ifit_frames\": %" PRIu64 ", \"psid_frames\": %" PRIu64,
                           result->frames, result->ifit_frames, result->psid_frames);
    append_findings(json, result);
    append_expectations(json, result, request);
    g_string_append(json, ",\n    \"problems\": [");
    for (unsigned i = 0; i < result->problems->len; i++) {
        begin_element(json, i);
        append_string(json, "", result->problems->pdata[i]);
    }
    g_string_append(json, "]\n  }");
}

char *
json_report(const GPtrArray *results, const check_options_t *request)
{
    GString *json = g_string_new(NULL);
    outcome_t outcome = overall_outcome(results, request);

    g_string_append_printf(json,
                           "{\n  \"result\": \"%s\",\n  \"exit_code\": %d,\n  \"fail_on\": \"%s\",\n  \"captures\": [",
                           outcome_name(outcome), outcome, severity_name(request->fail_on));
    for (unsigned i = 0; i < results->len; i++) {
        g_string_append(json, i > 0 ? ", " : "");
        append_result(json, results->pdata[i], request);
    }
    g_string_append(json, "]\n}\n");
    return g_string_free(json, FALSE);
}
