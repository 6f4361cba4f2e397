/* launcher.c
 * Finds a way to start a tshark that has the plugin loaded.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/launcher.h"

#include <stdbool.h>
#include <string.h>
#ifdef G_OS_UNIX
#include <unistd.h>
#endif

static const char *const plain[] = { "tshark", NULL };

/* As root, tshark ignores personal plugins. These run it as another user who can still read what root can:
 * the first needs Linux capabilities, and the second user namespaces. For anyone but root they add nothing. */
static const char *const as_nobody[] = { "setpriv",
                                         "--reuid=65534",
                                         "--regid=65534",
                                         "--clear-groups",
                                         "--inh-caps=+dac_override",
                                         "--ambient-caps=+dac_override",
                                         "tshark",
                                         NULL };
static const char *const in_namespace[] = {
    "unshare", "--user", "--map-user=65534", "--map-group=65534", "tshark", NULL
};

static bool searched;
static const char *const *found;
static bool tshark_runs;

void
command_append(GPtrArray *command, const char *const *words)
{
    for (; *words; words++)
        g_ptr_array_add(command, g_strdup(*words));
}

static bool
lists_plugin(const char *const *launcher)
{
    static const char *const query[] = { "-G", "plugins", NULL };
    GPtrArray *command = g_ptr_array_new_with_free_func(g_free);
    char *output = NULL;
    int status = 0;

    command_append(command, launcher);
    command_append(command, query);
    g_ptr_array_add(command, NULL);
    bool ran = g_spawn_sync(NULL, (char **)command->pdata, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_STDERR_TO_DEV_NULL, NULL,
                            NULL, &output, NULL, &status, NULL) &&
               status == 0;
    bool listed = ran && (g_str_has_prefix(output, "ifit.") || strstr(output, "\nifit."));

    tshark_runs |= ran;
    g_free(output);
    g_ptr_array_unref(command);
    return listed;
}

/* By number, since a container's user often has no name. */
static bool
is_root(void)
{
#ifdef G_OS_UNIX
    return geteuid() == 0;
#else
    return false;
#endif
}

/* sudo sets HOME to root's, but the plugin of a per-user install is in the home that this program is in. */
static void
use_home_of_install(void)
{
    char *program = g_file_read_link("/proc/self/exe", NULL);
    char *personal = program ? g_strrstr(program, "/.local/bin/") : NULL;

    if (personal) {
        *personal = '\0';
        g_setenv("HOME", program, TRUE);
    }
    g_free(program);
}

static const char *const *
search(void)
{
    if (lists_plugin(plain))
        return plain;
    if (!is_root())
        return NULL;
    use_home_of_install();
    if (lists_plugin(as_nobody))
        return as_nobody;
    return lists_plugin(in_namespace) ? in_namespace : NULL;
}

const char *const *
launcher_command(void)
{
    if (!searched)
        found = search();
    searched = true;
    return found;
}

const char *
launcher_problem(void)
{
    if (launcher_command())
        return NULL;
    if (!tshark_runs)
        return "tshark cannot be run; install it, put it on PATH, and see that \"tshark -G plugins\" works";
    return "the ifit plugin is not loaded (\"tshark -G plugins\" does not list it); install the build for this "
           "tshark's major.minor release, with its package or with \"cmake --install\"";
}
