/* tshark.c
 * Runs tshark on one capture, and reads what the plugin reports while it runs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/tshark.h"

#include <gio/gio.h>
#include <string.h>

#include "plugin/show/check_lines.h"
#include "tools/ifit-check/launcher.h"

#define DECIMAL           10
#define MAX_PARTS         6 /* of a finding's line */
#define MAX_MESSAGE_LINES 5

/* The numbers of the filters that tshark counts. */
enum {
    COUNT_IFIT,
    COUNT_PSID,
    COUNT_FIRST_EXPECTED
};

typedef struct {
    const check_options_t *request;
    result_t *result;
    finding_callback_t on_finding;
    bool finished;     /* the plugin has printed its last line */
    GString *messages; /* what else tshark said */
    unsigned message_lines;
} run_t;

static void
add_count(GPtrArray *command, unsigned number, const char *filter)
{
    g_ptr_array_add(command, g_strdup("-z"));
    g_ptr_array_add(command, g_strdup_printf(COUNT_OPTION ",%u,%s", number, filter));
}

static char **
build_command(const char *capture, const check_options_t *request)
{
    const char *const fixed[] = { "-n", "-q", "-l", "-r", capture, "-z", CHECK_OPTION, NULL };
    GPtrArray *command = g_ptr_array_new();

    command_append(command, launcher_command());
    command_append(command, fixed);
    add_count(command, COUNT_IFIT, "ifit");
    add_count(command, COUNT_PSID, "psid");
    for (unsigned n = 0; request->filters[n]; n++)
        add_count(command, COUNT_FIRST_EXPECTED + n, request->filters[n]);
    command_append(command, (const char *const *)request->tshark_arguments);
    g_ptr_array_add(command, NULL);
    return (char **)g_ptr_array_free(command, FALSE);
}

static uint64_t
number_in(const char *text)
{
    return g_ascii_strtoull(text, NULL, DECIMAL);
}

static void
take_finding(run_t *run, char **parts)
{
    uint64_t severity = number_in(parts[1]);
    const finding_t *finding =
        result_add_finding(run->result, number_in(parts[0]), (severity_t)CLAMP(severity, SEVERITY_NOTE, SEVERITY_ERROR),
                           parts[2], parts[3]);

    if (finding && run->on_finding)
        run->on_finding(run->result, finding);
}

static void
take_count(run_t *run, uint64_t number, uint64_t frames)
{
    if (number == COUNT_IFIT)
        run->result->ifit_frames = frames;
    else if (number == COUNT_PSID)
        run->result->psid_frames = frames;
    else if (number - COUNT_FIRST_EXPECTED < g_strv_length(run->request->filters))
        run->result->matches[number - COUNT_FIRST_EXPECTED] = frames;
}

static void
take_plugin_line(run_t *run, const char *line)
{
    char **parts = g_strsplit(line, "\t", MAX_PARTS);
    unsigned count = g_strv_length(parts);

    if (count == MAX_PARTS && strcmp(parts[1], CHECK_FINDING) == 0) {
        take_finding(run, &parts[2]);
    } else if (count == 4 && strcmp(parts[1], CHECK_COUNT) == 0) {
        take_count(run, number_in(parts[2]), number_in(parts[3]));
    } else if (count == 3 && strcmp(parts[1], CHECK_FRAMES) == 0) {
        run->result->frames = number_in(parts[2]);
        run->finished = true;
    } else {
        result_add_problem(run->result, "%s", parts[count - 1]);
    }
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

static void
read_output(run_t *run, GInputStream *output)
{
    GDataInputStream *lines = g_data_input_stream_new(output);
    char *line;

    while ((line = g_data_input_stream_read_line(lines, NULL, NULL, NULL))) {
        if (g_str_has_prefix(line, CHECK_TAG "\t"))
            take_plugin_line(run, g_strchomp(line));
        else
            take_message(run, line);
        g_free(line);
    }
    g_object_unref(lines);
}

static void
judge_run(const run_t *run, bool succeeded)
{
    result_t *result = run->result;

    if (!succeeded || !run->finished)
        result_add_problem(
            result,
            "tshark failed; check that the capture is there, readable and complete, and the arguments after --.%s",
            run->messages->str);
    else if (result->problems->len == 0 && result->ifit_frames == 0 && result->psid_frames == 0)
        result_add_problem(result,
                           "none of its %" G_GUINT64_FORMAT " frames holds IFIT or a Path Segment; if it should, give "
                           "tshark the port, type or labels after --, as in -d tcp.port==1179,bgp or -o "
                           "psid.table_file:labels.csv",
                           result->frames);
}

static void
run_command(run_t *run, char **command, bool reads_input)
{
    GSubprocessFlags flags = G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_MERGE |
                             (reads_input ? G_SUBPROCESS_FLAGS_STDIN_INHERIT : G_SUBPROCESS_FLAGS_NONE);
    GError *error = NULL;
    GSubprocess *tshark = g_subprocess_newv((const char *const *)command, flags, &error);

    if (!tshark) {
        result_add_problem(run->result, "%s", error->message);
        g_error_free(error);
        return;
    }
    read_output(run, g_subprocess_get_stdout_pipe(tshark));
    judge_run(run, g_subprocess_wait_check(tshark, NULL, NULL));
    g_object_unref(tshark);
}

void
tshark_check(const char *capture, const check_options_t *request, result_t *result, finding_callback_t on_finding)
{
    if (launcher_problem()) {
        result_add_problem(result, "%s", launcher_problem());
        return;
    }
    run_t run = { .request = request, .result = result, .on_finding = on_finding, .messages = g_string_new(NULL) };
    char **command = build_command(capture, request);

    run_command(&run, command, strcmp(capture, STANDARD_INPUT) == 0);
    g_strfreev(command);
    g_string_free(run.messages, TRUE);
}
