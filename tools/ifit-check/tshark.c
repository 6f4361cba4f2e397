/* tshark.c
 * Runs tshark on one capture, and reads what the plugin reports while it runs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/tshark.h"

#include <gio/gio.h>
#include <errno.h>
#include <string.h>

#include "plugin/show/export/check_lines.h"
#include "tools/ifit-check/input/compat.h"
#include "tools/ifit-check/input/input.h"
#include "tools/ifit-check/launcher.h"
#include "tools/ifit-check/reports.h"

#define DECIMAL           10
#define MAX_MESSAGE_LINES 5
#define NS_PER_SECOND     1e9
#define INCOMPLETE        "ifit.incomplete"

/* The numbers of the filters that tshark counts. */
enum {
    COUNT_IFIT,
    COUNT_PSID,
    COUNT_FIRST_EXPECTED
};

/* The parts of a finding's line. */
enum {
    PART_FRAME,
    PART_TIME,
    PART_SEVERITY,
    PART_WORDS,
    FINDING_PARTS = PART_WORDS + FINDING_WORDS
};

typedef struct {
    const check_options_t *options;
    result_t *result;
    GSubprocess *tshark;
    input_t *input;
    FILE *answers;  /* to the plugin's questions */
    sheet_t *sheet; /* whose rows follow */
    bool finished;  /* the plugin has printed its count of frames */
    bool is_incomplete, is_stopped;
    GString *messages; /* what else tshark said */
    unsigned message_lines;
} run_t;

static void
add_count(GPtrArray *command, unsigned number, const char *filter)
{
    g_ptr_array_add(command, g_strdup("-z"));
    g_ptr_array_add(command, g_strdup_printf(COUNT_OPTION ",%u,%s", number, filter));
}

static bool
needs_sheet(const check_options_t *options, sheet_kind_t kind)
{
    if (options->html_path)
        return kind != SHEET_PATHS || options->json || options->csv_folder;
    if (options->json || options->csv_folder)
        return kind < PUBLIC_SHEETS;
    if (kind == SHEET_POLICIES)
        return options->demands->len > 0 || options->require_traffic;
    return (kind == SHEET_FLOWS || kind == SHEET_PSIDS || kind == SHEET_IOAM) &&
           (options->max_loss.given || options->max_delay.given);
}

/* Taps are drawn in the order of their options, or in the reverse. Both the first and the last ask for the facts, so
 * that the tables between them have those. */
static char **
build_command(const char *capture, int answers, const check_options_t *options)
{
    const char *const fixed[] = { "-n", "-q",         "-l", "-r", capture, "-o", "tcp.reassemble_out_of_order:TRUE",
                                  "-z", CHECK_OPTION, NULL };
    GPtrArray *command = g_ptr_array_new();

    command_append(command, launcher_command());
    command_append(command, fixed);
    add_count(command, COUNT_IFIT, "ifit");
    add_count(command, COUNT_PSID, "psid");
    for (unsigned n = 0; options->filters[n]; n++)
        add_count(command, COUNT_FIRST_EXPECTED + n, options->filters[n]);
    for (sheet_kind_t kind = 0; kind < SHEET_COUNT; kind++) {
        if (needs_sheet(options, kind)) {
            g_ptr_array_add(command, g_strdup("-z"));
            g_ptr_array_add(command, g_strconcat(ROWS_OPTION ",", sheet_names[kind].table, NULL));
        }
    }
    if (options->merge && options->max_loss.given)
        command_append(command, (const char *[]){ "-z", USED_OPTION, NULL });
    g_ptr_array_add(command, g_strdup("-z"));
    g_ptr_array_add(command, g_strdup_printf(ASK_OPTION ",%d", answers));
    command_append(command, (const char *const *)options->tshark_arguments);
    g_ptr_array_add(command, NULL);
    return (char **)g_ptr_array_free(command, FALSE);
}

static uint64_t
number_in(const char *text)
{
    return g_ascii_strtoull(text, NULL, DECIMAL);
}

static bool
is_ignored(const run_t *run, const char *name)
{
    return g_strv_contains((const char *const *)run->options->ignored, name);
}

static void
take_names(run_t *run, char **names)
{
    for (char **ignored = run->options->ignored; *ignored; ignored++) {
        if (!g_strv_contains((const char *const *)names, *ignored)) {
            result_add_problem(
                run->result, "--ignore knows no finding \"%s\"; give its whole name, such as ifit.mark.period_mismatch",
                *ignored);
            run->is_stopped = true;
        }
    }
    if (run->is_stopped)
        g_subprocess_force_exit(run->tshark);
}

static void
take_finding(run_t *run, char **parts)
{
    uint64_t severity = number_in(parts[PART_SEVERITY]);
    char **words = &parts[PART_WORDS];
    reported_finding_t occurrence = {
        .severity = (gate_severity_t)CLAMP(severity, SEVERITY_NOTE, SEVERITY_ERROR),
        .name = words[WORDS_NAME],
        .device = words[WORDS_DEVICE],
        .path = words[WORDS_PATH],
        .headend = words[WORDS_HEADEND],
        .peer = words[WORDS_PEER],
        .text = words[WORDS_TEXT],
        .seen = words[WORDS_SEEN],
        .expected = words[WORDS_EXPECTED],
        .effect = words[WORDS_EFFECT],
        .source = words[WORDS_SOURCE],
        .cause = words[WORDS_CAUSE],
        .time = g_ascii_strtod(parts[PART_TIME], NULL) / NS_PER_SECOND,
        .first_frame = number_in(parts[PART_FRAME]),
        .is_ignored = is_ignored(run, words[WORDS_NAME]),
    };
    reported_finding_t *finding = result_add_finding(run->result, &occurrence);

    run->is_incomplete |= strcmp(occurrence.name, INCOMPLETE) == 0;
    if (finding && input_is_live(run->input) && !run->options->json)
        console_print_finding(run->result, finding);
}

static void
take_count(run_t *run, char **parts)
{
    uint64_t number = number_in(parts[0]);

    if (number == COUNT_IFIT)
        run->result->ifit_frames = number_in(parts[1]);
    else if (number == COUNT_PSID)
        run->result->psid_frames = number_in(parts[1]);
    else if (number - COUNT_FIRST_EXPECTED < g_strv_length(run->options->filters))
        run->result->matches[number - COUNT_FIRST_EXPECTED] = number_in(parts[1]);
}

static void
take_progress(run_t *run, char **parts)
{
    uint64_t frames = number_in(parts[0]);

    console_show_progress(frames, input_progress(run->input, frames, number_in(parts[1])));
}

/* Takes over LINES. */
static void
answer(const run_t *run, GString *lines)
{
    fprintf(run->answers, "%s\n", lines->str);
    fflush(run->answers);
    g_string_free(lines, TRUE);
}

static void
answer_names(run_t *run, char **parts G_GNUC_UNUSED)
{
    GString *lines = g_string_new(NULL);

    input_append_names(run->input, lines);
    answer(run, lines);
}

static void
answer_facts(run_t *run, char **parts)
{
    GString *lines = g_string_new(NULL);

    input_append_facts(run->input, number_in(parts[0]), lines);
    answer(run, lines);
}

static void
take_used(run_t *run, char **parts)
{
    uint64_t number = number_in(parts[0]);

    if (number < run->result->points->len)
        g_array_index(run->result->points, merged_point_t, number).is_used = true;
}

static void
take_frames(run_t *run, char **parts)
{
    run->result->frames = number_in(parts[0]);
    run->finished = true;
}

static void
take_incomplete(run_t *run, char **parts G_GNUC_UNUSED)
{
    run->is_incomplete = true;
}

static void
take_problem(run_t *run, char **parts)
{
    result_add_problem(run->result, "%s", parts[0]);
}

static void
take_notice(run_t *run, char **parts)
{
    console_print_notice(parts[0]);
    g_ptr_array_add(run->result->settings, g_strconcat("label table: ", parts[0], NULL));
}

static void
take_setting(run_t *run, char **parts)
{
    g_ptr_array_add(run->result->settings, g_strconcat(parts[0], ": ", parts[1], NULL));
}

static void
take_columns(run_t *run, char **parts)
{
    for (sheet_kind_t kind = 0; kind < SHEET_COUNT; kind++) {
        if (strcmp(parts[0], sheet_names[kind].table) == 0)
            sheet_set_header(run->sheet = &run->result->sheets[kind], &parts[1]);
    }
}

static void
take_row(run_t *run, char **parts)
{
    if (run->sheet)
        sheet_add_row(run->sheet, parts);
}

static const struct {
    const char *kind;
    unsigned parts; /* at least */
    void (*take)(run_t *run, char **parts);
} line_kinds[] = {
    { CHECK_FINDING, FINDING_PARTS, take_finding },
    { CHECK_ROW, 1, take_row },
    { CHECK_PROGRESS, 2, take_progress },
    { CHECK_COLUMNS, 1, take_columns },
    { CHECK_COUNT, 2, take_count },
    { CHECK_FRAMES, 1, take_frames },
    { CHECK_NAMES, 1, take_names },
    { CHECK_INCOMPLETE, 0, take_incomplete },
    { CHECK_PROBLEM, 1, take_problem },
    { CHECK_NOTICE, 1, take_notice },
    { CHECK_SETTING, 2, take_setting },
    { CHECK_USED, 1, take_used },
    { CHECK_ASK_NAMES, 0, answer_names },
    { CHECK_ASK_FACTS, 1, answer_facts },
};

static void
take_plugin_line(run_t *run, const char *line)
{
    char **parts = g_strsplit(line, "\t", -1);
    size_t kind = 0;

    for (char **part = parts; *part; part++) {
        char *printable = printable_text(*part);

        g_free(*part);
        *part = printable;
    }
    while (kind < G_N_ELEMENTS(line_kinds) &&
           (g_strcmp0(parts[1], line_kinds[kind].kind) != 0 || g_strv_length(&parts[2]) < line_kinds[kind].parts))
        kind++;
    if (kind < G_N_ELEMENTS(line_kinds))
        line_kinds[kind].take(run, &parts[2]);
    else if (run->result->problems->len == 0)
        result_add_problem(run->result,
                           "the plugin and ifit-check are of different versions; install both from one build");
    g_strfreev(parts);
}

/* The first lines name the cause; after a bad option the rest is tshark's usage. */
static void
take_message(run_t *run, char *line)
{
    if (!*g_strstrip(line) || g_str_has_prefix(line, "Running as user") || ++run->message_lines > MAX_MESSAGE_LINES)
        return;
    g_string_append_printf(run->messages, " %s", line);
}

/* What the arguments after -- make tshark print may lack the end of its line, and a question must not be missed. */
static void
take_line(run_t *run, char *line)
{
    const char *tagged = strstr(line, CHECK_TAG "\t");

    if (tagged && !run->is_stopped &&
        (tagged == line || g_str_has_prefix(tagged, CHECK_TAG "\t" CHECK_ASK_FACTS) ||
         g_str_has_prefix(tagged, CHECK_TAG "\t" CHECK_ASK_NAMES)))
        take_plugin_line(run, tagged);
    else
        take_message(run, line);
}

static void
read_output(run_t *run)
{
    GDataInputStream *lines = g_data_input_stream_new(g_subprocess_get_stdout_pipe(run->tshark));
    char *line;

    while ((line = g_data_input_stream_read_line(lines, NULL, NULL, NULL))) {
        line[strcspn(line, "\r")] = '\0';
        take_line(run, line);
        g_free(line);
    }
    console_end_progress();
    g_object_unref(lines);
}

/* A policy without IFIT is an answer to --require. */
static bool
has_anything(const run_t *run)
{
    const result_t *result = run->result;

    return result->ifit_frames || result->psid_frames ||
           (run->options->demands->len && result->sheets[SHEET_POLICIES].rows->len);
}

static void
judge_run(const run_t *run, bool succeeded)
{
    result_t *result = run->result;

    if ((!succeeded || !run->finished) && !run->is_stopped)
        result_add_problem(
            result,
            "tshark failed; check that the capture is there, readable and complete, and the arguments after --.%s",
            run->messages->str);
    else if (result->problems->len == 0 && !has_anything(run))
        result_add_problem(result,
                           "none of its %" G_GUINT64_FORMAT
                           " frames holds IFIT or a Path Segment; if it should, give tshark the port, type or labels "
                           "after --, as in -d tcp.port==1179,bgp or -o psid.table_file:labels.csv",
                           result->frames);
    result->is_read = result->problems->len == 0;
    if (run->is_incomplete && !is_ignored(run, INCOMPLETE))
        result_add_problem(result, "the capture lacks part of a BGP, BMP or PCEP session (" INCOMPLETE
                                   "), so what is in effect may differ; capture both directions again, without drops");
}

/* Takes over ANSWERS, the end of the pipe that the plugin reads. */
static void
start_tshark(run_t *run, int answers)
{
    const char *path = input_path(run->input);
    bool is_fed = strcmp(path, STANDARD_INPUT) == 0;
    GSubprocessFlags flags = G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_MERGE |
                             (is_fed ? G_SUBPROCESS_FLAGS_STDIN_PIPE : G_SUBPROCESS_FLAGS_NONE);
    char **command = build_command(path, answers, run->options);
    GError *error = NULL;

    run->tshark = compat_spawn(command, flags, answers, &error);
    if (!run->tshark)
        result_add_problem(run->result, "%s", error->message);
    else if (is_fed)
        input_feed(run->input, g_subprocess_get_stdin_pipe(run->tshark));
    g_clear_error(&error);
    g_strfreev(command);
}

/* Whether tshark ended well. */
static bool
run_tshark(run_t *run)
{
    int ends[2];

    if (!compat_pipe(ends) || !(run->answers = fdopen(ends[1], "wb"))) {
        result_add_problem(run->result, "there is no pipe to tshark: %s", g_strerror(errno));
        return false;
    }
    start_tshark(run, ends[0]);
    if (run->tshark)
        read_output(run);
    fclose(run->answers);
    return run->tshark && g_subprocess_wait_check(run->tshark, NULL, NULL);
}

void
tshark_check(char **paths, const check_options_t *options, result_t *result)
{
    if (launcher_problem()) {
        result_add_problem(result, "%s", launcher_problem());
        return;
    }
    run_t run = { .options = options, .result = result, .input = input_open(paths, options, result) };

    if (!run.input)
        return;
    run.messages = g_string_new(NULL);
    bool succeeded = run_tshark(&run);

    input_close(run.input, result);
    if (run.tshark)
        judge_run(&run, succeeded);
    g_clear_object(&run.tshark);
    g_string_free(run.messages, TRUE);
}
