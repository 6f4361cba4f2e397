/* json.c
 * Results as JSON. The keys are listed in ifit-check(1), and scripts rely on them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <inttypes.h>

#include "tools/ifit-check/figure.h"
#include "tools/ifit-check/reports.h"

/* TEXT is printable, so only two characters need an escape. It may be NULL. */
static void
append_string(GString *json, const char *before, const char *text)
{
    g_string_append_printf(json, "%s%s", before, text ? "\"" : "null");
    if (!text)
        return;
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            g_string_append_c(json, '\\');
        g_string_append_c(json, *text);
    }
    g_string_append_c(json, '"');
}

static const char *
unless_empty(const char *text)
{
    return *text ? text : NULL;
}

static void
append_figure(GString *json, const char *before, double figure)
{
    char *text = figure_in_full(figure);

    g_string_append_printf(json, "%s%s", before, text);
    g_free(text);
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
        const reported_finding_t *finding = result->findings->pdata[i];

        begin_element(json, i);
        g_string_append_printf(json, "{\"frame\": %" PRIu64 ", \"last_frame\": %" PRIu64 ", \"count\": %" PRIu64,
                               finding->first_frame, finding->last_frame, finding->count);
        append_string(json, ", \"severity\": ", severity_name(finding->severity));
        append_string(json, ", \"name\": ", finding->name);
        append_string(json, ", \"text\": ", finding->text);
        append_string(json, ", \"device\": ", finding->device);
        append_string(json, ", \"path\": ", unless_empty(finding->path));
        append_figure(json, ", \"time\": ", finding->time);
        g_string_append_printf(json, ", \"ignored\": %s", finding->is_ignored ? "true" : "false");
        append_string(json, ", \"seen\": ", finding->seen);
        append_string(json, ", \"expected\": ", unless_empty(finding->expected));
        append_string(json, ", \"effect\": ", unless_empty(finding->effect));
        append_string(json, ", \"source\": ", unless_empty(finding->source));
        append_string(json, ", \"cause\": ", *finding->cause ? finding->cause : finding->text);
        append_string(json, ", \"headend\": ", unless_empty(finding->headend));
        append_string(json, ", \"peer\": ", unless_empty(finding->peer));
        g_string_append_c(json, '}');
    }
    g_string_append_c(json, ']');
}

static void
append_expectations(GString *json, const result_t *result, const check_options_t *options)
{
    g_string_append(json, ",\n    \"expectations\": [");
    for (unsigned n = 0; options->filters[n]; n++) {
        char *filter = printable_text(options->filters[n]);

        begin_element(json, n);
        append_string(json, "{\"filter\": ", filter);
        g_string_append_printf(json, ", \"frames\": %" PRIu64 ", \"met\": %s}", result->matches[n],
                               result->matches[n] ? "true" : "false");
        g_free(filter);
    }
    g_string_append_c(json, ']');
}

static void
append_texts(GString *json, const GPtrArray *texts)
{
    g_string_append_c(json, '[');
    for (unsigned i = 0; i < texts->len; i++)
        append_string(json, i > 0 ? ", " : "", texts->pdata[i]);
    g_string_append_c(json, ']');
}

static void
append_requirements(GString *json, const result_t *result)
{
    g_string_append(json, ",\n    \"requirements\": [");
    for (unsigned i = 0; i < result->requirements->len; i++) {
        const requirement_t *requirement = result->requirements->pdata[i];

        begin_element(json, i);
        append_string(json, "{\"name\": ", requirement->name);
        append_string(json, ", \"result\": ", outcome_name(requirement->outcome));
        g_string_append(json, ", \"reasons\": ");
        append_texts(json, requirement->reasons);
        g_string_append_printf(json, ", \"forgiven\": %" PRIu64 "}", requirement->forgiven);
    }
    g_string_append_c(json, ']');
}

static void
append_cell(GString *json, const sheet_row_t *row, unsigned column)
{
    const char *key = column_key(row->sheet, column);

    append_string(json, column > 0 ? ", " : "{", key);
    if (!cell_is_number(row, column))
        append_string(json, ": ", unless_empty(row->cells[column]));
    else if (cell_is_rounded(row, key))
        append_figure(json, ": ", row_figure(row, key));
    else
        g_string_append_printf(json, ": %s", row->cells[column]);
}

static void
append_sheet(GString *json, const char *key, const sheet_t *sheet)
{
    g_string_append_printf(json, ",\n    \"%s\": [", key);
    for (unsigned i = 0; i < sheet->rows->len; i++) {
        const sheet_row_t *row = sheet->rows->pdata[i];

        begin_element(json, i);
        for (unsigned column = 0; column < sheet->columns; column++)
            append_cell(json, row, column);
        g_string_append_c(json, '}');
    }
    g_string_append_c(json, ']');
}

static void
append_result(GString *json, const result_t *result, const check_options_t *options)
{
    append_string(json, "{\n    \"capture\": ", result->capture);
    append_string(json, ",\n    \"result\": ", outcome_name(result_outcome(result, options)));
    g_string_append_printf(json,
                           ",\n    \"frames\": %" PRIu64 ", \"ifit_frames\": %" PRIu64 ", \"psid_frames\": %" PRIu64,
                           result->frames, result->ifit_frames, result->psid_frames);
    append_findings(json, result);
    append_expectations(json, result, options);
    append_requirements(json, result);
    for (sheet_kind_t kind = 0; kind < PUBLIC_SHEETS; kind++)
        append_sheet(json, sheet_names[kind].key, &result->sheets[kind]);
    g_string_append(json, ",\n    \"problems\": ");
    append_texts(json, result->problems);
    g_string_append(json, "\n  }");
}

char *
json_report(const GPtrArray *results, const check_options_t *options)
{
    GString *json = g_string_new(NULL);
    outcome_t outcome = overall_outcome(results, options);

    g_string_append_printf(json,
                           "{\n  \"result\": \"%s\",\n  \"exit_code\": %d,\n  \"fail_on\": \"%s\",\n  \"captures\": [",
                           outcome_name(outcome), outcome, severity_name(options->fail_on));
    for (unsigned i = 0; i < results->len; i++) {
        g_string_append(json, i > 0 ? ", " : "");
        append_result(json, results->pdata[i], options);
    }
    g_string_append(json, "]\n}\n");
    return g_string_free(json, FALSE);
}
