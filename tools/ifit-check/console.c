/* console.c
 * Results as lines in a compiler's style, which editors and CI systems know how to follow.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <inttypes.h>
#include <stdio.h>

#include "tools/ifit-check/reports.h"

static const char *
plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

char *
finding_line(const result_t *result, const finding_t *finding)
{
    char *repeats = finding->count > 1 ? g_strdup_printf(" (%" PRIu64 " times, last in frame %" PRIu64 ")",
                                                         finding->count, finding->last_frame)
                                       : g_strdup("");
    char *line = g_strdup_printf("%s:%" PRIu64 ": %s: %s%s [%s]", result->capture, finding->first_frame,
                                 severity_name(finding->severity), finding->text, repeats, finding->name);

    g_free(repeats);
    return line;
}

void
console_print_finding(const result_t *result, const finding_t *finding)
{
    char *line = finding_line(result, finding);

    puts(line);
    fflush(stdout);
    g_free(line);
}

static void
print_repeats(const result_t *result)
{
    for (unsigned i = 0; i < result->findings->len; i++) {
        const finding_t *finding = result->findings->pdata[i];

        if (finding->count > 1)
            printf("%s: frame %" PRIu64 "'s %s occurs %" PRIu64 " times, last in frame %" PRIu64 "\n", result->capture,
                   finding->first_frame, finding->name, finding->count, finding->last_frame);
    }
}

static void
print_unmet_expectations(const result_t *result, const check_options_t *request)
{
    for (unsigned n = 0; request->filters[n]; n++) {
        char *filter = printable_text(request->filters[n]);

        if (result_misses(result, n))
            printf("%s: error: no frame matches the expected filter: %s [expect]\n", result->capture, filter);
        g_free(filter);
    }
}

void
console_print_summary(const result_t *result, const check_options_t *request)
{
    print_repeats(result);
    print_unmet_expectations(result, request);
    printf("%s: %s: %" PRIu64 " frame%s, %" PRIu64 " with IFIT, %" PRIu64 " with a Path Segment", result->capture,
           outcome_name(result_outcome(result, request)), result->frames, plural(result->frames), result->ifit_frames,
           result->psid_frames);
    for (severity_t severity = SEVERITY_ERROR; severity >= SEVERITY_NOTE; severity--) {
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
