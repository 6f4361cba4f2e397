/* console.c
 * Results as lines in a compiler's style, which editors and CI systems know how to follow.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <inttypes.h>
#include <stdio.h>
#ifdef G_OS_WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

#include "tools/ifit-check/reports.h"

static int progress_width;

char *
finding_line(const result_t *result, const reported_finding_t *finding)
{
    GString *line = g_string_new(NULL);
    char *subject = finding_subject(finding);

    g_string_printf(line, "%s:%" PRIu64 ": %s: %s at %.3f s%s: %s%s%s", result->capture, finding->first_frame,
                    severity_name(finding->severity), finding->device, finding->time,
                    finding->is_ignored ? " (ignored)" : "", subject, *subject ? ": " : "", finding->text);
    g_free(subject);
    if (finding->count > 1)
        g_string_append_printf(line, "; this %s occurs %" PRIu64 " times, last in frame %" PRIu64, finding->name,
                               finding->count, finding->last_frame);
    g_string_append_printf(line, " [%s]", finding->name);
    return g_string_free(line, FALSE);
}

void
console_show_progress(uint64_t frames, int percent)
{
    if (!isatty(fileno(stderr)))
        return;
    console_end_progress();
    progress_width = fprintf(stderr, "ifit-check: %" PRIu64 " frames read", frames);
    if (percent >= 0)
        progress_width += fprintf(stderr, " (%d%%)", percent);
}

void
console_end_progress(void)
{
    if (progress_width > 0)
        fprintf(stderr, "\r%*s\r", progress_width, "");
    progress_width = 0;
}

void
console_print_finding(const result_t *result, reported_finding_t *finding)
{
    char *line = finding_line(result, finding);

    console_end_progress();
    puts(line);
    fflush(stdout);
    finding->is_printed = true;
    g_free(line);
}

static void
print_repeats(const result_t *result, const reported_finding_t *finding)
{
    char *subject = finding_subject(finding);

    printf("%s: frame %" PRIu64 "'s %s occurs %" PRIu64 " times, last in frame %" PRIu64 "%s%s\n", result->capture,
           finding->first_frame, finding->name, finding->count, finding->last_frame, *subject ? ": " : "", subject);
    g_free(subject);
}

static void
print_findings(const result_t *result)
{
    for (unsigned i = 0; i < result->findings->len; i++) {
        reported_finding_t *finding = result->findings->pdata[i];

        if (!finding->is_printed)
            console_print_finding(result, finding);
        else if (finding->count > 1)
            print_repeats(result, finding);
    }
}

static void
print_requirements(const result_t *result)
{
    for (unsigned i = 0; i < result->requirements->len; i++) {
        const requirement_t *requirement = result->requirements->pdata[i];

        for (unsigned n = 0; n < requirement->reasons->len; n++)
            printf("%s: error: %s [%s]\n", result->capture, (const char *)requirement->reasons->pdata[n],
                   requirement->name);
        if (requirement->forgiven) {
            char *text = forgiven_text(requirement);

            printf("%s: note: %s [%s]\n", result->capture, text, requirement->name);
            g_free(text);
        }
    }
}

static void
print_unmet_expectations(const result_t *result, const check_options_t *options)
{
    for (unsigned n = 0; options->filters[n]; n++) {
        char *filter = printable_text(options->filters[n]);

        if (result_misses(result, n))
            printf("%s: error: no frame matches the expected filter: %s [expect]\n", result->capture, filter);
        g_free(filter);
    }
}

void
console_print_summary(const result_t *result, const check_options_t *options)
{
    print_findings(result);
    print_requirements(result);
    print_unmet_expectations(result, options);
    printf("%s: %s: %" PRIu64 " frame%s, %" PRIu64 " with IFIT, %" PRIu64 " with a Path Segment", result->capture,
           outcome_name(result_outcome(result, options)), result->frames, plural(result->frames), result->ifit_frames,
           result->psid_frames);
    for (gate_severity_t severity = SEVERITY_ERROR; severity >= SEVERITY_NOTE; severity--) {
        uint64_t count = result_count(result, severity);

        printf("%s %" PRIu64 " %s%s", severity == SEVERITY_ERROR ? ";" : ",", count, severity_name(severity),
               plural(count));
    }
    putchar('\n');
    fflush(stdout);
}

void
console_print_problems(const result_t *result)
{
    for (unsigned i = 0; i < result->problems->len; i++)
        fprintf(stderr, "ifit-check: %s: cannot check: %s\n", result->capture,
                (const char *)result->problems->pdata[i]);
}

void
console_print_notice(const char *text)
{
    if (g_quark_try_string(text))
        return;
    g_quark_from_string(text);
    console_end_progress();
    fprintf(stderr, "ifit-check: %s\n", text);
}
