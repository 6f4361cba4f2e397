/* result.c
 * What the check of each capture found.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/result.h"

#include <string.h>

/* The list would otherwise grow with the capture. */
#define MAX_FAULTS_PER_NAME 100
#define MAX_REASONS         20
#define FURTHER_FINDINGS    "Further findings of this kind, which differ in their values"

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
    g_free(finding->device);
    g_free(finding->path);
    g_free(finding);
}

static void
requirement_free(void *data)
{
    requirement_t *requirement = data;

    g_ptr_array_unref(requirement->reasons);
    g_free(requirement->name);
    g_free(requirement);
}

static char *
join(const GPtrArray *texts, const char *separator)
{
    GString *joined = g_string_new(NULL);

    for (unsigned i = 0; i < texts->len; i++)
        g_string_append_printf(joined, "%s%s", i > 0 ? separator : "", (const char *)texts->pdata[i]);
    return g_string_free(joined, FALSE);
}

char *
lines_of(const GPtrArray *texts)
{
    return join(texts, "\n");
}

result_t *
result_new(char **files, unsigned count, const check_options_t *options)
{
    result_t *result = g_new0(result_t, 1);

    result->files = g_ptr_array_new_with_free_func(g_free);
    for (unsigned i = 0; i < count; i++)
        g_ptr_array_add(result->files, printable_text(files[i]));
    result->capture = join(result->files, " + ");
    result->matches = g_new0(uint64_t, g_strv_length(options->filters) + 1);
    result->findings = g_ptr_array_new_with_free_func(finding_free);
    result->requirements = g_ptr_array_new_with_free_func(requirement_free);
    result->problems = g_ptr_array_new_with_free_func(g_free);
    result->settings = g_ptr_array_new_with_free_func(g_free);
    result->by_fault = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    result->faults_by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (sheet_kind_t kind = 0; kind < SHEET_COUNT; kind++)
        sheet_init(&result->sheets[kind]);
    return result;
}

void
result_free(void *data)
{
    result_t *result = data;
    GPtrArray *arrays[] = { result->settings, result->problems, result->requirements, result->findings, result->files };

    for (sheet_kind_t kind = 0; kind < SHEET_COUNT; kind++)
        sheet_clear(&result->sheets[kind]);
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_ptr_array_unref(arrays[i]);
    g_hash_table_destroy(result->faults_by_name);
    g_hash_table_destroy(result->by_fault);
    g_free(result->matches);
    g_free(result->capture);
    g_free(result);
}

/* Whether a number begins at AT that differs each time a fault shows: that of a frame or batch, or a measured time. */
static size_t
passing_number_length(const char *text, const char *at)
{
    size_t length = strspn(at, "0123456789.");
    size_t before = (size_t)(at - text);
    bool is_counted =
        before >= strlen("frame ") && (g_ascii_strncasecmp(at - strlen("frame "), "frame ", strlen("frame ")) == 0 ||
                                       g_ascii_strncasecmp(at - strlen("batch "), "batch ", strlen("batch ")) == 0);

    return g_ascii_isdigit(*at) && (is_counted || (memchr(at, '.', length) && g_str_has_prefix(at + length, " s")))
               ? length
               : 0;
}

/* The same for every occurrence of one fault. Once its numbers are gone, only the path tells two faults apart. */
static char *
fault_key(const finding_t *finding)
{
    GString *key = g_string_new(NULL);
    bool had_numbers = false;

    for (const char *at = finding->text; *at;) {
        size_t skipped = passing_number_length(finding->text, at);

        had_numbers |= skipped > 0;
        if (!skipped)
            g_string_append_c(key, *at);
        at += MAX(skipped, 1);
    }
    g_string_append_printf(key, "\t%s\t%s\t%s", finding->name, finding->device, had_numbers ? finding->path : "");
    return g_string_free(key, FALSE);
}

static void
count_occurrence(finding_t *finding, const finding_t *seen)
{
    if (finding->count < FRAMES_LISTED)
        finding->frames[finding->count] = seen->first_frame;
    if (strcmp(finding->path, seen->path) != 0)
        *finding->path = '\0';
    finding->count++;
    finding->last_frame = seen->first_frame;
}

finding_t *
result_add_finding(result_t *result, const finding_t *seen)
{
    unsigned faults = GPOINTER_TO_UINT(g_hash_table_lookup(result->faults_by_name, seen->name));
    char *key = fault_key(seen);
    bool is_further = faults >= MAX_FAULTS_PER_NAME && !g_hash_table_contains(result->by_fault, key);
    finding_t *finding = g_hash_table_lookup(result->by_fault, is_further ? seen->name : key);

    if (finding) {
        count_occurrence(finding, seen);
        g_free(key);
        return NULL;
    }
    finding = g_new(finding_t, 1);
    *finding = *seen;
    finding->name = g_strdup(seen->name);
    finding->text = g_strdup(is_further ? FURTHER_FINDINGS : seen->text);
    finding->device = g_strdup(is_further ? "any device" : seen->device);
    finding->path = g_strdup(seen->path);
    count_occurrence(finding, seen);
    g_ptr_array_add(result->findings, finding);
    g_hash_table_insert(result->by_fault, g_strdup(is_further ? seen->name : key), finding);
    g_hash_table_insert(result->faults_by_name, g_strdup(seen->name), GUINT_TO_POINTER(faults + 1));
    g_free(key);
    return finding;
}

requirement_t *
result_add_requirement(result_t *result, const char *flag, const char *value)
{
    requirement_t *requirement = g_new(requirement_t, 1);
    char *name = g_strconcat(flag, value ? " " : NULL, value, NULL);

    *requirement = (requirement_t){ printable_text(name), OUTCOME_CLEAN, g_ptr_array_new_with_free_func(g_free), NULL };
    g_ptr_array_add(result->requirements, requirement);
    g_free(name);
    return requirement;
}

/* The first that decides the outcome is always kept. */
void
requirement_add_reason(requirement_t *requirement, outcome_t outcome, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);

    va_end(arguments);
    if (requirement->reasons->len <= MAX_REASONS || outcome > requirement->outcome)
        g_ptr_array_add(requirement->reasons,
                        printable_text(requirement->reasons->len == MAX_REASONS && outcome <= requirement->outcome
                                           ? "there are more like these"
                                           : text));
    if (outcome > requirement->outcome)
        requirement->deciding_reason = requirement->reasons->pdata[requirement->reasons->len - 1];
    requirement->outcome = MAX(requirement->outcome, outcome);
    g_free(text);
}

bool
finding_fails(const finding_t *finding, const check_options_t *options)
{
    return finding->severity >= options->fail_on && !finding->is_ignored;
}

bool
result_misses(const result_t *result, unsigned n)
{
    return result->is_read && result->matches[n] == 0;
}

outcome_t
result_outcome(const result_t *result, const check_options_t *options)
{
    outcome_t outcome = result->problems->len > 0 ? OUTCOME_UNCHECKED : OUTCOME_CLEAN;
    bool failed = false;

    for (unsigned i = 0; i < result->findings->len; i++)
        failed |= finding_fails(result->findings->pdata[i], options);
    for (unsigned n = 0; options->filters[n]; n++)
        failed |= result_misses(result, n);
    for (unsigned i = 0; i < result->requirements->len; i++)
        outcome = MAX(outcome, ((const requirement_t *)result->requirements->pdata[i])->outcome);
    return MAX(outcome, failed ? OUTCOME_FAILED : OUTCOME_CLEAN);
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

outcome_t
overall_outcome(const GPtrArray *results, const check_options_t *options)
{
    outcome_t worst = OUTCOME_CLEAN;

    for (unsigned i = 0; i < results->len; i++)
        worst = MAX(worst, result_outcome(results->pdata[i], options));
    return worst;
}
