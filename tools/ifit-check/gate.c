/* gate.c
 * Holds a capture's tables to the requirements and limits.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/gate.h"

#include <float.h>
#include <string.h>

#include "plugin/decode/methods.h"
#include "plugin/show/export/check_lines.h"
#include "tools/ifit-check/figure.h"

#define PERCENT 100

/* A decimal limit is not exact in binary, nor is a quotient, and a limit that is just reached must hold. */
#define BINARY_ERROR (4 * DBL_EPSILON)

static bool
exceeds(double figure, double limit)
{
    return figure > limit * (1 + BINARY_ERROR);
}

static bool
policy_matches(const sheet_row_t *row, const policy_demand_t *demand)
{
    bool has_color = g_strcmp0(row_text(row, ANNOTATION_COLOR), demand->policy) == 0;

    if (demand->endpoint)
        return has_color && g_strcmp0(row_text(row, ANNOTATION_ENDPOINT), demand->endpoint) == 0;
    return has_color || g_strcmp0(row_text(row, ANNOTATION_NAME), demand->policy) == 0 ||
           g_strcmp0(row_text(row, ANNOTATION_PATH_NAME), demand->policy) == 0;
}

static unsigned
methods_in(const sheet_row_t *row, const char *key)
{
    return (unsigned)row_number(row, key);
}

static void
judge_policy(requirement_t *requirement, const sheet_row_t *row, unsigned wanted)
{
    unsigned in_effect = methods_in(row, ANNOTATION_IN_EFFECT);
    unsigned awaited = methods_in(row, ANNOTATION_AWAITED);
    unsigned certain = methods_in(row, ANNOTATION_CERTAIN) & ~awaited;
    unsigned asked_about = wanted ? wanted : all_methods();
    unsigned wrong = (in_effect ^ wanted) & asked_about;
    char *title = policy_title(row);
    char *words = methods_words(in_effect);

    if (wrong & certain)
        requirement_add_reason(requirement, OUTCOME_FAILED, "%s has %s in effect; its state is: %s", title,
                               in_effect ? words : "no method", row_text(row, "state"));
    else if (asked_about & awaited)
        requirement_add_reason(requirement, OUTCOME_UNCHECKED,
                               "the capture does not show the PCC's answer to the request for %s; capture both "
                               "directions of its session until the PCC has reported",
                               title);
    else if (asked_about & ~certain)
        requirement_add_reason(requirement, OUTCOME_UNCHECKED,
                               "the capture does not show all that was signalled for %s, whose state is: %s; capture "
                               "the sessions of its headend from the start",
                               title, row_text(row, "state"));
    g_free(words);
    g_free(title);
}

static void
judge_demand(result_t *result, const policy_demand_t *demand)
{
    requirement_t *requirement = result_add_requirement(result, "require", demand->given);
    const GPtrArray *rows = result->sheets[SHEET_POLICIES].rows;
    bool has_match = false;

    for (unsigned i = 0; i < rows->len; i++) {
        if (policy_matches(rows->pdata[i], demand)) {
            judge_policy(requirement, rows->pdata[i], demand->methods);
            has_match = true;
        }
    }
    if (!has_match)
        requirement_add_reason(requirement, OUTCOME_FAILED, "none of the capture's policies matches; it has %u",
                               rows->len);
}

static void
judge_traffic(result_t *result)
{
    requirement_t *requirement = result_add_requirement(result, "require-traffic", NULL);
    const GPtrArray *rows = result->sheets[SHEET_POLICIES].rows;

    for (unsigned i = 0; i < rows->len; i++) {
        const sheet_row_t *row = rows->pdata[i];
        unsigned unseen = methods_in(row, ANNOTATION_IN_EFFECT) & ~methods_in(row, ANNOTATION_CARRIED);
        char *title = policy_title(row);
        char *words = methods_words(unseen);

        if (methods_in(row, ANNOTATION_IN_EFFECT) && !row_text(row, "packets"))
            requirement_add_reason(requirement, OUTCOME_UNCHECKED,
                                   "the packets of %s cannot be told from those of another policy", title);
        else if (unseen)
            requirement_add_reason(requirement, OUTCOME_FAILED, "%s has %s in effect, but no packet carries it", title,
                                   words);
        g_free(words);
        g_free(title);
    }
    if (rows->len == 0)
        requirement_add_reason(requirement, OUTCOME_UNCHECKED,
                               "the capture has no signalling, so it does not show what is in effect");
}

static const char *
note_of(const sheet_row_t *row)
{
    return row_text(row, "note") ? row_text(row, "note") : "no reason is known";
}

static void
judge_loss(requirement_t *requirement, const sheet_row_t *row, const char *title, double limit)
{
    double lost = row_number(row, "lost");
    double packets = row_number(row, ANNOTATION_SENT);
    double doubtful = row_number(row, ANNOTATION_DOUBTFUL);

    requirement->forgiven += (uint64_t)row_number(row, ANNOTATION_FORGIVEN);
    if (!row_text(row, "lost") || packets == 0) {
        requirement_add_reason(requirement, OUTCOME_UNCHECKED, "the loss of %s was not measured: %s", title,
                               note_of(row));
    } else if (exceeds(PERCENT * lost / packets, limit)) {
        char *share = percentage_above(PERCENT * lost / packets, limit);

        requirement_add_reason(requirement, OUTCOME_FAILED, "%s lost %.0f of %.0f packets (%s%%)", title, lost, packets,
                               share);
        g_free(share);
    } else if (exceeds(PERCENT * (lost + doubtful) / packets, limit)) {
        requirement_add_reason(requirement, OUTCOME_UNCHECKED,
                               "%s lost %.0f of %.0f packets, and %.0f more are unknown: %s", title, lost, packets,
                               doubtful, note_of(row));
    }
}

static void
judge_delay(requirement_t *requirement, const sheet_row_t *row, const char *title, double limit)
{
    double mean = row_figure(row, "mean_delay_ms");

    if (!row_text(row, "mean_delay_ms")) {
        requirement_add_reason(requirement, OUTCOME_UNCHECKED, "the delay of %s was not measured: %s", title,
                               note_of(row));
    } else if (row_text(row, ANNOTATION_PARTIAL)) {
        requirement_add_reason(requirement, OUTCOME_UNCHECKED, "the delay of %s covers only some of its packets: %s",
                               title, note_of(row));
    } else if (exceeds(mean, limit)) {
        char *delay = figure_above(mean, limit);

        requirement_add_reason(requirement, OUTCOME_FAILED, "%s has a mean delay of %s ms", title, delay);
        g_free(delay);
    }
}

typedef void (*limit_judge_t)(requirement_t *requirement, const sheet_row_t *row, const char *title, double limit);

static bool
has_traffic(const sheet_row_t *row)
{
    return row_number(row, "packets") > 0 || row_number(row, "unknown") > 0;
}

/* An IOAM flow is held to a limit only if its options give that figure. */
static requirement_t *
judge_limit(result_t *result, const char *flag, const limit_t *limit, const char *figure, limit_judge_t judge)
{
    static const sheet_kind_t kinds[] = { SHEET_FLOWS, SHEET_PSIDS, SHEET_IOAM };
    requirement_t *requirement = result_add_requirement(result, flag, limit->given);
    bool has_flow = false;

    for (size_t n = 0; n < G_N_ELEMENTS(kinds); n++) {
        const GPtrArray *rows = result->sheets[kinds[n]].rows;

        for (unsigned i = 0; i < rows->len; i++) {
            if (!has_traffic(rows->pdata[i]) || (kinds[n] == SHEET_IOAM && !row_text(rows->pdata[i], figure)))
                continue;
            char *title = flow_title(rows->pdata[i]);

            judge(requirement, rows->pdata[i], title, limit->value);
            has_flow = true;
            g_free(title);
        }
    }
    if (!has_flow)
        requirement_add_reason(requirement, OUTCOME_UNCHECKED,
                               "the capture has no flow or Path Segment that could be measured");
    return requirement;
}

/* A link behind a black hole looks like one that is idle. */
static void
judge_points(requirement_t *requirement, const GArray *points)
{
    for (unsigned i = 0; i < points->len; i++) {
        const merged_point_t *point = &g_array_index(points, merged_point_t, i);

        if (!point->is_used)
            requirement_add_reason(requirement, OUTCOME_UNCHECKED,
                                   "the point %s has neither signalling nor a measured packet, so all traffic to it "
                                   "may have been lost; leave it out if it is meant to be idle",
                                   point->name);
    }
}

void
gate_judge(result_t *result, const check_options_t *options)
{
    if (!result->is_read)
        return;
    for (unsigned i = 0; i < options->demands->len; i++)
        judge_demand(result, &g_array_index(options->demands, policy_demand_t, i));
    if (options->require_traffic)
        judge_traffic(result);
    if (options->max_loss.given)
        judge_points(judge_limit(result, "max-loss", &options->max_loss, "lost", judge_loss), result->points);
    if (options->max_delay.given)
        judge_limit(result, "max-delay", &options->max_delay, "mean_delay_ms", judge_delay);
    for (unsigned i = 0; i < result->requirements->len; i++) {
        const requirement_t *requirement = result->requirements->pdata[i];

        if (requirement->outcome == OUTCOME_UNCHECKED)
            result_add_problem(result, "--%s is not proved; %s", requirement->name, requirement->deciding_reason);
    }
}
