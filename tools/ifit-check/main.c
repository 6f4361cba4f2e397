/* main.c
 * ifit-check: fails a CI job when a capture shows IFIT or Path Segments going wrong. See ifit-check(1).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <errno.h>
#include <glib/gstdio.h>
#include <locale.h>
#include <stdio.h>

#include "tools/ifit-check/gate.h"
#include "tools/ifit-check/reports.h"
#include "tools/ifit-check/tshark.h"

#define FOLDER_MODE 0777

static bool
complain_of(const char *path)
{
    fprintf(stderr, "ifit-check: cannot write %s: %s\n", path, g_strerror(errno));
    return false;
}

/* Takes over TEXT. */
static bool
write_file(const char *path, char *text)
{
    FILE *file = g_fopen(path, "wb");
    bool written = file && fputs(text, file) >= 0;

    written = (file && fclose(file) == 0 && written) || complain_of(path);
    g_free(text);
    return written;
}

static bool
write_csv_files(const GPtrArray *results, const char *folder)
{
    bool written = g_mkdir_with_parents(folder, FOLDER_MODE) == 0 || complain_of(folder);

    for (sheet_kind_t kind = 0; written && kind <= PUBLIC_SHEETS; kind++) {
        char *path = g_strconcat(folder, G_DIR_SEPARATOR_S, kind < PUBLIC_SHEETS ? sheet_names[kind].key : "findings",
                                 ".csv", NULL);

        written = write_file(path, kind < PUBLIC_SHEETS ? csv_of_sheet(results, kind) : csv_of_findings(results));
        g_free(path);
    }
    return written;
}

static bool
write_reports(const GPtrArray *results, const check_options_t *options)
{
    char *json = options->json ? json_report(results, options) : NULL;
    bool written = !options->junit_path || write_file(options->junit_path, junit_report(results, options));

    written &= !options->html_path || write_file(options->html_path, html_report(results, options));
    written &= !options->csv_folder || write_csv_files(results, options->csv_folder);
    if (json)
        fputs(json, stdout);
    g_free(json);
    return fflush(stdout) == 0 && !ferror(stdout) && written;
}

static result_t *
check_capture(char **files, unsigned count, const check_options_t *options)
{
    result_t *result = result_new(files, count, options);

    tshark_check(files, options, result);
    gate_judge(result, options);
    if (!options->json)
        console_print_summary(result, options);
    console_print_problems(result);
    return result;
}

static outcome_t
check_captures(const check_options_t *options)
{
    GPtrArray *results = g_ptr_array_new_with_free_func(result_free);
    unsigned together = options->merge ? g_strv_length(options->captures) : 1;

    for (char **files = options->captures; *files; files += together)
        g_ptr_array_add(results, check_capture(files, together, options));
    outcome_t outcome = write_reports(results, options) ? overall_outcome(results, options) : OUTCOME_UNCHECKED;

    g_ptr_array_unref(results);
    return outcome;
}

int
main(int argc, char **argv)
{
    check_options_t options = { 0 };
    outcome_t outcome = OUTCOME_CLEAN;

    setlocale(LC_CTYPE, "");
    if (!options_parse(argc, argv, &options))
        outcome = OUTCOME_UNCHECKED;
    else if (options.version)
        puts("ifit-check " IFIT_VERSION);
    else
        outcome = check_captures(&options);
    options_free(&options);
    return (int)outcome;
}
