/* main.c
 * ifit-check: fails a CI job when a capture shows IFIT or Path Segments going wrong. See ifit-check(1).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <errno.h>
#include <glib/gstdio.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

#include "tools/ifit-check/reports.h"
#include "tools/ifit-check/tshark.h"

typedef struct {
    check_options_t request;
    char **captures;
    char *fail_on, *junit_path;
    gboolean json, version;
} options_t;

static bool
refuse(const char *cause)
{
    fprintf(stderr, "ifit-check: %s\nTry \"ifit-check --help\".\n", cause);
    return false;
}

static char **
empty_list(void)
{
    return g_strdupv((char *[]){ NULL });
}

/* Takes the arguments after "--" off the command line, and returns copies of them. */
static char **
take_tshark_arguments(int *argc, char **argv)
{
    for (int i = 1; i < *argc; i++) {
        if (strcmp(argv[i], "--") == 0) {
            *argc = i;
            return g_strdupv(&argv[i + 1]);
        }
    }
    return empty_list();
}

static bool
parse_flags(int argc, char **argv, options_t *options)
{
    /* Filters are taken as file names are: as bytes, whatever the locale. */
    const GOptionEntry entries[] = {
        { "fail-on", 0, 0, G_OPTION_ARG_STRING, &options->fail_on,
          "Fail on findings of this severity and above (default: warning)", "note|warning|error" },
        { "expect", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->request.filters,
          "Fail unless a frame of each capture matches this display filter", "FILTER" },
        { "json", 0, 0, G_OPTION_ARG_NONE, &options->json, "Print the results as JSON", NULL },
        { "junit", 0, 0, G_OPTION_ARG_FILENAME, &options->junit_path, "Also write the results as JUnit XML", "FILE" },
        { "version", 0, 0, G_OPTION_ARG_NONE, &options->version, "Print the version", NULL },
        { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->captures, NULL, NULL },
        { NULL, 0, 0, G_OPTION_ARG_NONE, NULL, NULL, NULL },
    };
    GOptionContext *context = g_option_context_new("CAPTURE... [-- tshark arguments]");
    GError *error = NULL;

    g_option_context_set_summary(context,
                                 "Checks the IFIT and Path Segments in captures. A CAPTURE of - is standard input.");
    g_option_context_set_description(context,
                                     "Exit status: 0 clean, 1 findings or an unmet expectation, 2 could not check.");
    g_option_context_add_main_entries(context, entries, NULL);
    bool parsed = g_option_context_parse(context, &argc, &argv, &error) || refuse(error->message);

    g_clear_error(&error);
    g_option_context_free(context);
    return parsed;
}

static bool
parse_severity(const char *name, severity_t *severity)
{
    for (*severity = SEVERITY_NOTE; *severity <= SEVERITY_ERROR; (*severity)++) {
        if (strcmp(name, severity_name(*severity)) == 0)
            return true;
    }
    return refuse("--fail-on takes note, warning or error");
}

static bool
parse_options(int argc, char **argv, options_t *options)
{
    check_options_t *request = &options->request;

    request->tshark_arguments = take_tshark_arguments(&argc, argv);
    if (!parse_flags(argc, argv, options) ||
        !parse_severity(options->fail_on ? options->fail_on : "warning", &request->fail_on))
        return false;
    if (!request->filters)
        request->filters = empty_list();
    for (char **filter = request->filters; *filter; filter++) {
        if (!*g_strstrip(*filter))
            return refuse("--expect needs a display filter; an empty one would match any frame");
    }
    return options->captures || options->version || refuse("no capture was given");
}

/* Written in place, since the path may be a device or a pipe. */
static bool
write_file(const char *path, const char *text)
{
    FILE *file = g_fopen(path, "wb");
    bool written = file && fputs(text, file) >= 0;

    if ((file && fclose(file) != 0) || !written) {
        fprintf(stderr, "ifit-check: cannot write %s: %s\n", path, g_strerror(errno));
        return false;
    }
    return true;
}

static bool
write_reports(const GPtrArray *results, const options_t *options)
{
    char *json = options->json ? json_report(results, &options->request) : NULL;
    char *junit = options->junit_path ? junit_report(results, &options->request) : NULL;
    bool written = !junit || write_file(options->junit_path, junit);

    if (json)
        fputs(json, stdout);
    g_free(junit);
    g_free(json);
    return fflush(stdout) == 0 && !ferror(stdout) && written;
}

static outcome_t
check_captures(const options_t *options)
{
    const check_options_t *request = &options->request;
    GPtrArray *results = g_ptr_array_new_with_free_func(result_free);

    for (char **capture = options->captures; *capture; capture++) {
        result_t *result = result_new(*capture, request);

        tshark_check(*capture, request, result, options->json ? NULL : console_print_finding);
        console_print_problems(result);
        if (!options->json)
            console_print_summary(result, request);
        g_ptr_array_add(results, result);
    }
    outcome_t outcome = write_reports(results, options) ? overall_outcome(results, request) : OUTCOME_UNCHECKED;

    g_ptr_array_unref(results);
    return outcome;
}

int
main(int argc, char **argv)
{
    options_t options = { 0 };
    outcome_t outcome = OUTCOME_CLEAN;

    setlocale(LC_CTYPE, "");
    if (!parse_options(argc, argv, &options))
        outcome = OUTCOME_UNCHECKED;
    else if (options.version)
        puts("ifit-check " IFIT_VERSION);
    else
        outcome = check_captures(&options);

    g_strfreev(options.request.filters);
    g_strfreev(options.request.tshark_arguments);
    g_strfreev(options.captures);
    g_free(options.fail_on);
    g_free(options.junit_path);
    return (int)outcome;
}
