/* merge.c
 * Joins capture files with Wireshark's own mergecap, and asks capinfos how many interfaces each brings.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/merge.h"

#include <glib/gstdio.h>
#include <string.h>

#include "plugin/show/export/check_lines.h"
#include "tools/ifit-check/launcher.h"

#define INTERFACES_LINE "Number of interfaces in file: "
#define DECIMAL         10

/* Returns what the program prints, or NULL. Either program may end well after complaining of a file. */
static char *
run_program(const char *const *command, result_t *result)
{
    char *output = NULL;
    char *complaint = NULL;
    GError *error = NULL;
    int status = 0;

    if (!g_spawn_sync(NULL, (char **)command, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &output, &complaint, &status,
                      &error))
        result_add_problem(result, "--merge needs %s, which comes with tshark: %s", command[0], error->message);
    else if (status != 0 || strstr(complaint, "cut short"))
        result_add_problem(result, "the files cannot be merged: %s", g_strdelimit(g_strstrip(complaint), "\n", ' '));
    g_clear_error(&error);
    g_free(complaint);
    if (result->problems->len > 0)
        g_clear_pointer(&output, g_free);
    return output;
}

static unsigned
count_interfaces(const char *file, result_t *result)
{
    char *output = run_program((const char *[]){ "capinfos", "-I", "--", file, NULL }, result);
    const char *line = output ? g_strrstr(output, "\n" INTERFACES_LINE) : NULL;
    unsigned count = line ? (unsigned)g_ascii_strtoull(line + 1 + strlen(INTERFACES_LINE), NULL, DECIMAL) : 1;

    g_free(output);
    return count;
}

/* Its own name, unless another file has the same. */
static char *
name_of(char **files, const char *file)
{
    char *name = g_path_get_basename(file);
    unsigned uses = 0;

    for (; *files; files++) {
        char *other = g_path_get_basename(*files);

        uses += strcmp(name, other) == 0;
        g_free(other);
    }
    if (uses == 1)
        return name;
    g_free(name);
    return g_strdup(file);
}

static void
name_interfaces(merged_t *merged, char **files, result_t *result)
{
    unsigned number = 0;

    for (char **file = files; *file && result->problems->len == 0; file++) {
        unsigned count = count_interfaces(*file, result);
        char *name = name_of(files, *file);

        for (unsigned i = 0; i < count; i++, number++) {
            g_ptr_array_add(merged->arguments, g_strdup("-z"));
            g_ptr_array_add(merged->arguments,
                            g_strdup_printf(INTERFACE_OPTION ",%u,%s%s", number, name, count > 1 ? ", " : ""));
        }
        g_free(name);
    }
    g_ptr_array_add(merged->arguments, NULL);
}

bool
merge_files(merged_t *merged, char **files, result_t *result)
{
    GError *error = NULL;

    *merged = (merged_t){ .folder = g_dir_make_tmp("ifit-check-XXXXXX", &error),
                          .arguments = g_ptr_array_new_with_free_func(g_free) };
    if (!merged->folder) {
        result_add_problem(result, "--merge needs a temporary file: %s", error->message);
        g_error_free(error);
        return false;
    }
    merged->path = g_build_filename(merged->folder, "merged.pcapng", NULL);
    name_interfaces(merged, files, result);
    GPtrArray *command = g_ptr_array_new_with_free_func(g_free);

    command_append(command,
                   (const char *[]){ "mergecap", "-I", "none", "-F", "pcapng", "-w", merged->path, "--", NULL });
    command_append(command, (const char *const *)files);
    g_ptr_array_add(command, NULL);
    if (result->problems->len == 0)
        g_free(run_program((const char *const *)command->pdata, result));
    g_ptr_array_unref(command);
    return result->problems->len == 0;
}

void
merged_clear(merged_t *merged)
{
    if (merged->folder) {
        g_remove(merged->path);
        g_rmdir(merged->folder);
    }
    g_free(merged->path);
    g_free(merged->folder);
    g_ptr_array_unref(merged->arguments);
}
