/* result.c
 * What the check of each capture found.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/result.h"

/* The list would otherwise grow with the capture. */
#define MAX_FAULTS_PER_NAME 100
#define MAX_REASONS         20
#define FURTHER_FINDINGS    "Further findings of this kind, which differ in their paths or values"

#define WORDS_BLOCK_SIZE 4096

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
    result->findings = g_ptr_array_new_with_free_func(g_free);
    result->requirements = g_ptr_array_new_with_free_func(requirement_free);
    result->problems = g_ptr_array_new_with_free_func(g_free);
    result->settings = g_ptr_array_new_with_free_func(g_free);
    result->points = g_array_new(FALSE, FALSE, sizeof(merged_point_t));
    result->words = g_string_chunk_new(WORDS_BLOCK_SIZE);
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
    g_array_unref(result->points);
    g_hash_table_destroy(result->faults_by_name);
    g_hash_table_destroy(result->by_fault);
    g_string_chunk_free(result->words);
    g_free(result->matches);
    g_free(result->capture);
    g_free(result);
}

/* The same for every occurrence of one fault. */
static char *
fault_key(const reported_finding_t *finding)
{
    return g_strjoin("\t", finding->name, finding->device, *finding->cause ? finding->cause : finding->text,
                     finding->path, finding->headend, finding->peer, NULL);
}

static void
count_occurrence(reported_finding_t *finding, const reported_finding_t *occurrence)
{
    if (finding->count < FRAMES_LISTED)
        finding->frames[finding->count] = occurrence->first_frame;
    finding->count++;
    finding->last_frame = occurrence->first_frame;
}

static reported_finding_t *
copy_finding(result_t *result, const reported_finding_t *occurrence)
{
    reported_finding_t *copy = g_new(reported_finding_t, 1);
    const char **words[] = { &copy->name, &copy->device,   &copy->path,   &copy->headend, &copy->peer, &copy->text,
                             &copy->seen, &copy->expected, &copy->effect, &copy->source,  &copy->cause };

    *copy = *occurrence;
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        *words[i] = g_string_chunk_insert_const(result->words, *words[i]);
    return copy;
}

static void
stand_for_the_rest(reported_finding_t *finding)
{
    finding->device = "any device";
    finding->path = finding->headend = finding->peer = "";
    finding->text = finding->seen = FURTHER_FINDINGS;
    finding->expected = finding->effect = finding->source = finding->cause = "";
}

reported_finding_t *
result_add_finding(result_t *result, const reported_finding_t *occurrence)
{
    const char *name = occurrence->name;
    unsigned faults = GPOINTER_TO_UINT(g_hash_table_lookup(result->faults_by_name, name));
    char *key = fault_key(occurrence);
    bool is_further = faults >= MAX_FAULTS_PER_NAME && !g_hash_table_contains(result->by_fault, key);
    reported_finding_t *finding = g_hash_table_lookup(result->by_fault, is_further ? name : key);

    if (finding) {
        count_occurrence(finding, occurrence);
        g_free(key);
        return NULL;
    }
    finding = copy_finding(result, occurrence);
    if (is_further)
        stand_for_the_rest(finding);
    count_occurrence(finding, occurrence);
    g_ptr_array_add(result->findings, finding);
    g_hash_table_insert(result->by_fault, g_strdup(is_further ? name : key), finding);
    g_hash_table_insert(result->faults_by_name, g_strdup(name), GUINT_TO_POINTER(faults + 1));
    g_free(key);
    return finding;
}

requirement_t *
result_add_requirement(result_t *result, const char *flag, const char *value)
{
    requirement_t *requirement = g_new(requirement_t, 1);
    char *name = g_strconcat(flag, value ? " " : NULL, value, NULL);

    *requirement = (requirement_t){ .name = printable_text(name), .reasons = g_ptr_array_new_with_free_func(g_free) };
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

char *
forgiven_text(const requirement_t *requirement)
{
    return g_strdup_printf("forgave %" G_GUINT64_FORMAT " unknown packet%s at the start or the end of the capture, "
                           "when a point had not started or had stopped",
                           requirement->forgiven, plural(requirement->forgiven));
}

char *
finding_subject(const reported_finding_t *finding)
{
    if (*finding->peer)
        return g_strconcat("session with ", finding->peer, NULL);
    if (*finding->headend)
        return g_strconcat(*finding->path ? finding->path : "a path", " at ", finding->headend, NULL);
    return g_strdup(finding->path);
}

bool
finding_fails(const reported_finding_t *finding, const check_options_t *options)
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

void
result_add_point(result_t *result, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *name = g_strdup_vprintf(format, arguments);

    va_end(arguments);
    g_array_append_vals(result->points, &(merged_point_t){ .name = g_string_chunk_insert(result->words, name) }, 1);
    g_free(name);
}

uint64_t
result_count(const result_t *result, gate_severity_t severity)
{
    uint64_t count = 0;

    for (unsigned i = 0; i < result->findings->len; i++) {
        const reported_finding_t *finding = result->findings->pdata[i];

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
