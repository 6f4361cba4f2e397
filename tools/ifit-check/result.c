/* result.c
 * What the check of each capture found.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/result.h"

#include <string.h>

/* Texts that differ only in a batch or frame number would otherwise grow with the capture. */
#define MAX_TEXTS_PER_NAME 100
#define FURTHER_FINDINGS   "Further findings of this kind, which differ in their values"

const char *
severity_name(severity_t severity)
{
    static const char *const names[] = {
        [SEVERITY_NOTE] = "note", [SEVERITY_WARNING] = "warning", [SEVERITY_ERROR] = "error"
    };

    return names[severity];
}

const char *
outcome_name(outcome_t outcome)
{
    static const char *const names[] = {
        [OUTCOME_CLEAN] = "passed", [OUTCOME_FAILED] = "failed", [OUTCOME_UNCHECKED] = "not checked"
    };

    return names[outcome];
}

/* XML has no way to write most control characters, U+FFFE or U+FFFF. */
char *
printable_text(const char *bytes)
{
    char *valid = g_utf8_make_valid(bytes, -1);
    GString *text = g_string_new(NULL);

    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);

        if (g_unichar_iscntrl(character) || character == 0xFFFE || character == 0xFFFF)
            g_string_append_printf(text, "\\u%04X", character);
        else
            g_string_append_unichar(text, character);
    }
    g_free(valid);
    return g_string_free(text, FALSE);
}

static void
finding_free(void *data)
{
    finding_t *finding = data;

    g_free(finding->name);
    g_free(finding->text);
    g_free(finding);
}

result_t *
result_new(const char *capture, const check_options_t *request)
{
    result_t *result = g_new0(result_t, 1);

    result->capture = printable_text(capture);
    result->matches = g_new0(uint64_t, g_strv_length(request->filters) + 1);
    result->findings = g_ptr_array_new_with_free_func(finding_free);
    result->problems = g_ptr_array_new_with_free_func(g_free);
    result->by_text = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    result->texts_by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return result;
}

void
result_free(void *data)
{
    result_t *result = data;

    g_hash_table_destroy(result->texts_by_name);
    g_hash_table_destroy(result->by_text);
    g_ptr_array_unref(result->problems);
    g_ptr_array_unref(result->findings);
    g_free(result->matches);
    g_free(result->capture);
    g_free(result);
}

static finding_t *
find_finding(const result_t *result, const char *name, const char *text)
{
    char *key = g_strconcat(name, " ", text, NULL);
    finding_t *finding = g_hash_table_lookup(result->by_text, key);

    g_free(key);
    return finding;
}

const finding_t *
result_add_finding(result_t *result, uint64_t frame, severity_t severity, const char *name, const char *text)
{
    unsigned texts = GPOINTER_TO_UINT(g_hash_table_lookup(result->texts_by_name, name));
    finding_t *finding = find_finding(result, name, text);

    if (!finding && texts >= MAX_TEXTS_PER_NAME) {
        text = FURTHER_FINDINGS;
        finding = find_finding(result, name, text);
    }
    if (finding) {
        finding->count++;
        finding->last_frame = frame;
        return NULL;
    }
    finding = g_new(finding_t, 1);
    *finding = (finding_t){ severity, printable_text(name), printable_text(text), frame, frame, 1 };
    g_ptr_array_add(result->findings, finding);
    g_hash_table_insert(result->by_text, g_strconcat(name, " ", text, NULL), finding);
    g_hash_table_insert(result->texts_by_name, g_strdup(name), GUINT_TO_POINTER(texts + 1));
    return finding;
}

void
result_add_problem(result_t *result, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_ptr_array_add(result->problems, printable_text(text));
    g_free(text);
}

uint64_t
result_count(const result_t *result, severity_t severity)
{
    uint64_t count = 0;

    for (unsigned i = 0; i < result->findings->len; i++) {
        const finding_t *finding = result->findings->pdata[i];

        count += finding->severity == severity ? finding->count : 0;
    }
    return count;
}

bool
result_misses(const result_t *result, unsigned n)
{
    return result->problems->len == 0 && result->matches[n] == 0;
}

outcome_t
result_outcome(const result_t *result, const check_options_t *request)
{
    bool failed = false;

    if (result->problems->len > 0)
        return OUTCOME_UNCHECKED;
    for (severity_t severity = request->fail_on; severity <= SEVERITY_ERROR; severity++)
        failed |= result_count(result, severity) > 0;
    for (unsigned n = 0; request->filters[n]; n++)
        failed |= result_misses(result, n);
    return failed ? OUTCOME_FAILED : OUTCOME_CLEAN;
}

outcome_t
overall_outcome(const GPtrArray *results, const check_options_t *request)
{
    outcome_t worst = OUTCOME_CLEAN;

    for (unsigned i = 0; i < results->len; i++)
        worst = MAX(worst, result_outcome(results->pdata[i], request));
    return worst;
}
