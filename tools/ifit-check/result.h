/* result.h
 * What the check of each capture found, and the verdict on all of them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CHECK_RESULT_H
#define IFIT_CHECK_RESULT_H

#include <stdint.h>

#include "tools/ifit-check/options.h"
#include "tools/ifit-check/sheet.h"

#define FRAMES_LISTED 8

/* The exit codes. Of several, the highest counts. */
typedef enum {
    OUTCOME_CLEAN,
    OUTCOME_FAILED,
    OUTCOME_UNCHECKED
} outcome_t;

/* One fault, and how often it shows. Its words are those of the first time; any that it lacks are empty. */
typedef struct {
    gate_severity_t severity;
    const char *name, *device;
    const char *path, *headend; /* each may name several */
    const char *peer;           /* who was sent a message that is about no path */
    const char *text;           /* the sentence that the plugin made of the next four */
    const char *seen, *expected, *effect, *source;
    const char *cause; /* empty if the text can serve as that */
    double time;       /* in seconds from the first frame */
    uint64_t first_frame, last_frame, count;
    uint64_t frames[FRAMES_LISTED]; /* the first ones */
    bool is_ignored, is_printed;
} reported_finding_t;

/* A --require, a --require-traffic or a limit. */
typedef struct {
    char *name;
    outcome_t outcome;
    GPtrArray *reasons;          /* why it is not met or not proved */
    const char *deciding_reason; /* one of them; or NULL */
    uint64_t forgiven;           /* unknown packets that a limit on loss did not count */
} requirement_t;

/* An interface of a file, a ring or a folder that --merge was given. */
typedef struct {
    const char *name;
    bool is_used; /* it has signalling or a measured packet; known only with a limit on loss */
} merged_point_t;

typedef struct {
    char *capture;    /* its name, fit to print */
    GPtrArray *files; /* the same */
    bool is_read;     /* to its end, with the plugin at work */
    uint64_t frames, ifit_frames, psid_frames;
    uint64_t *matches;   /* frames, for each filter */
    GPtrArray *findings; /* in order of first appearance */
    GPtrArray *requirements;
    GPtrArray *problems; /* why it could not be checked */
    GPtrArray *settings; /* "name: value" */
    GArray *points;      /* merged_point_t */
    sheet_t sheets[SHEET_COUNT];
    GStringChunk *words; /* of the findings and the points */
    GHashTable *by_fault, *faults_by_name;
} result_t;

const char *outcome_name(outcome_t outcome);

static inline const char *
plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* Valid UTF-8 without control characters, to be freed with g_free(). */
char *printable_text(const char *bytes);

/* Of the FILES together. */
result_t *result_new(char **files, unsigned count, const check_options_t *options);
void result_free(void *data);

/* Copies OCCURRENCE. Returns the finding if it is new, or NULL if it was counted as a repeat. */
reported_finding_t *result_add_finding(result_t *result, const reported_finding_t *occurrence);
void result_add_problem(result_t *result, const char *format, ...) G_GNUC_PRINTF(2, 3);
void result_add_point(result_t *result, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* It is met until it is given a reason. */
requirement_t *result_add_requirement(result_t *result, const char *flag, const char *value);
void requirement_add_reason(requirement_t *requirement, outcome_t outcome, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Says how many packets were forgiven, and why; to be freed with g_free(). */
char *forgiven_text(const requirement_t *requirement);

/* The reasons, one on each line; to be freed with g_free(). */
char *lines_of(const GPtrArray *texts);

/* What it is about: "LSP 1 at 192.0.2.3". It may be empty, and is to be freed with g_free(). */
char *finding_subject(const reported_finding_t *finding);

bool finding_fails(const reported_finding_t *finding, const check_options_t *options);

/* Findings of exactly this severity, with their repeats. */
uint64_t result_count(const result_t *result, gate_severity_t severity);

/* Whether the capture was read, and no frame of it matches the Nth filter. */
bool result_misses(const result_t *result, unsigned n);

outcome_t result_outcome(const result_t *result, const check_options_t *options);
outcome_t overall_outcome(const GPtrArray *results, const check_options_t *options);

#endif
