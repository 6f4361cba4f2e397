/* result.h
 * What the check of each capture found, and the verdict on all of them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TOOLS_IFIT_CHECK_RESULT_H
#define IFIT_TOOLS_IFIT_CHECK_RESULT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    SEVERITY_NOTE = 1,
    SEVERITY_WARNING,
    SEVERITY_ERROR
} severity_t;

/* The exit codes. Of several, the highest counts. */
typedef enum {
    OUTCOME_CLEAN,
    OUTCOME_FAILED,
    OUTCOME_UNCHECKED
} outcome_t;

/* What the command line asks for. */
typedef struct {
    severity_t fail_on;
    char **filters;          /* of --expect; never NULL */
    char **tshark_arguments; /* never NULL */
} check_options_t;

/* One finding and its repeats. */
typedef struct {
    severity_t severity;
    char *name, *text;
    uint64_t first_frame, last_frame, count;
} finding_t;

typedef struct {
    char *capture; /* its name, fit to print */
    uint64_t frames, ifit_frames, psid_frames;
    uint64_t *matches;   /* frames, for each filter */
    GPtrArray *findings; /* in order of first appearance */
    GPtrArray *problems; /* why it could not be checked */
    GHashTable *by_text, *texts_by_name;
} result_t;

const char *severity_name(severity_t severity);
const char *outcome_name(outcome_t outcome);

/* Valid UTF-8 without control characters, to be freed with g_free(). */
char *printable_text(const char *bytes);

result_t *result_new(const char *capture, const check_options_t *request);
void result_free(void *data);

/* Returns the finding if it is new, or NULL if it was counted as a repeat. */
const finding_t *result_add_finding(result_t *result, uint64_t frame, severity_t severity, const char *name,
                                    const char *text);
void result_add_problem(result_t *result, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Findings of exactly this severity, with their repeats. */
uint64_t result_count(const result_t *result, severity_t severity);

/* Whether the capture was checked, and no frame of it matches the Nth filter. */
bool result_misses(const result_t *result, unsigned n);

outcome_t result_outcome(const result_t *result, const check_options_t *request);
outcome_t overall_outcome(const GPtrArray *results, const check_options_t *request);

#endif
