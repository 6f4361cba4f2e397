/* options.c
 * Reads the command line.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/options.h"

#include <gio/gio.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define ALL_PERCENT 100

/* From the highest bit of ifit.active, whose fields have the same names. */
static const char *const method_names[] = { "trace", "incremental_trace", "dex", "e2e", "altmark" };
#define METHOD_BIT(index) (1U << (G_N_ELEMENTS(method_names) - 1 - (index)))

const char *
severity_name(gate_severity_t severity)
{
    static const char *const names[] = {
        [SEVERITY_NOTE] = "note", [SEVERITY_WARNING] = "warning", [SEVERITY_ERROR] = "error"
    };

    return names[severity];
}

unsigned
all_methods(void)
{
    return (1U << G_N_ELEMENTS(method_names)) - 1;
}

char *
methods_words(unsigned methods)
{
    GString *words = g_string_new(methods ? "" : "none");

    for (size_t i = 0; i < G_N_ELEMENTS(method_names); i++) {
        if (methods & METHOD_BIT(i))
            g_string_append_printf(words, "%s%s", words->len ? "+" : "", method_names[i]);
    }
    return g_string_free(words, FALSE);
}

static bool G_GNUC_PRINTF(1, 2) refuse(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *cause = g_strdup_vprintf(format, arguments);

    va_end(arguments);
    fprintf(stderr, "ifit-check: %s\nTry \"ifit-check --help\".\n", cause);
    g_free(cause);
    return false;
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
    return NULL;
}

static bool
parse_flags(int argc, char **argv, check_options_t *options, char **fail_on)
{
    /* Filters and names are taken as file names are: as bytes, whatever the locale. */
    const GOptionEntry entries[] = {
        { "merge", 0, 0, G_OPTION_ARG_NONE, &options->merge,
          "Take all as one capture; each file, ring of files or folder is a capture point", NULL },
        { "fail-on", 0, 0, G_OPTION_ARG_STRING, fail_on,
          "Fail on findings of this severity and above (default: warning)", "note|warning|error" },
        { "ignore", 0, 0, G_OPTION_ARG_STRING_ARRAY, &options->ignored, "List this finding, but do not fail on it",
          "FINDING" },
        { "require", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->required,
          "Fail unless these methods are in effect at the end, as in 100:trace+altmark", "POLICY:METHODS" },
        { "require-traffic", 0, 0, G_OPTION_ARG_NONE, &options->require_traffic,
          "Fail if a method is in effect, but no packet carries it", NULL },
        { "max-loss", 0, 0, G_OPTION_ARG_STRING, &options->max_loss.given, "Fail if a flow or PSID loses more",
          "PERCENT" },
        { "max-delay", 0, 0, G_OPTION_ARG_STRING, &options->max_delay.given,
          "Fail if the mean delay of a flow or PSID is longer", "MS" },
        { "expect", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->filters,
          "Fail unless some frame of each capture matches this display filter", "FILTER" },
        { "json", 0, 0, G_OPTION_ARG_NONE, &options->json, "Print the results and the tables as JSON", NULL },
        { "junit", 0, 0, G_OPTION_ARG_FILENAME, &options->junit_path, "Also write the results as JUnit XML", "FILE" },
        { "html", 0, 0, G_OPTION_ARG_FILENAME, &options->html_path, "Also write a report for someone without Wireshark",
          "FILE" },
        { "csv", 0, 0, G_OPTION_ARG_FILENAME, &options->csv_folder, "Also write the tables and findings as CSV files",
          "FOLDER" },
        { "version", 0, 0, G_OPTION_ARG_NONE, &options->version, "Print the version", NULL },
        { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->captures, NULL, NULL },
        { NULL, 0, 0, G_OPTION_ARG_NONE, NULL, NULL, NULL },
    };
    GOptionContext *context = g_option_context_new("CAPTURE... [-- tshark arguments]");
    GError *error = NULL;

    g_option_context_set_summary(context,
                                 "Checks the IFIT and Path Segments in captures. A CAPTURE of - is standard input.");
    g_option_context_set_description(context, "Exit status: 0 passed, 1 failed, 2 could not be checked or proved.");
    g_option_context_add_main_entries(context, entries, NULL);
    bool parsed = g_option_context_parse(context, &argc, &argv, &error) || refuse("%s", error->message);

    g_clear_error(&error);
    g_option_context_free(context);
    return parsed;
}

static bool
parse_severity(const char *name, gate_severity_t *severity)
{
    for (*severity = SEVERITY_NOTE; *severity <= SEVERITY_ERROR; (*severity)++) {
        if (strcmp(name, severity_name(*severity)) == 0)
            return true;
    }
    return refuse("--fail-on takes note, warning or error");
}

static bool
parse_limit(limit_t *limit, const char *flag, const char *unit, double most, const char *expected)
{
    char *end = NULL;

    if (!limit->given)
        return true;
    limit->value = g_ascii_strtod(limit->given, &end);
    if (end > limit->given && (!*end || strcmp(end, unit) == 0) && isfinite(limit->value) && limit->value >= 0 &&
        limit->value <= most && !strpbrk(limit->given, "xX"))
        return true;
    return refuse("%s takes %s, not \"%s\"", flag, expected, limit->given);
}

static unsigned
method_called(const char *word)
{
    for (size_t i = 0; i < G_N_ELEMENTS(method_names); i++) {
        if (g_ascii_strcasecmp(word, method_names[i]) == 0)
            return METHOD_BIT(i);
    }
    return g_ascii_strcasecmp(word, "inctrace") == 0 ? METHOD_BIT(1) : 0; /* as the tables call it */
}

static bool
parse_methods(const char *text, policy_demand_t *demand)
{
    char **words = g_strsplit(text, "+", -1);
    bool is_good = words[0] != NULL;

    for (char **word = words; *word; word++) {
        is_good &= method_called(g_strstrip(*word)) != 0;
        demand->methods |= method_called(*word);
    }
    g_strfreev(words);
    return is_good || g_ascii_strcasecmp(text, "none") == 0 ||
           refuse("--require does not know the methods \"%s\"; write none, or join trace, incremental_trace, dex, e2e "
                  "and altmark with +",
                  text);
}

/* A name may hold an @ too, but does not begin with a number before it. */
static bool
parse_endpoint(policy_demand_t *demand)
{
    char *at = demand->policy + strspn(demand->policy, "0123456789");

    if (*at != '@' || at == demand->policy)
        return true;
    GInetAddress *address = g_inet_address_new_from_string(at + 1);

    if (!address)
        return refuse("--require expects an IP address after the @, not \"%s\"", at + 1);
    demand->endpoint = g_inet_address_to_string(address);
    *at = '\0';
    g_object_unref(address);
    return true;
}

static bool
parse_demand(const char *given, GArray *demands)
{
    const char *colon = strrchr(given, ':');

    if (!colon || colon == given)
        return refuse("--require takes POLICY:METHODS, such as 100:altmark, not \"%s\"", given);
    g_array_append_vals(demands,
                        &(policy_demand_t){ .given = given, .policy = g_strndup(given, (gsize)(colon - given)) }, 1);
    policy_demand_t *demand = &g_array_index(demands, policy_demand_t, demands->len - 1);

    return parse_methods(colon + 1, demand) && parse_endpoint(demand);
}

static bool
check_values(check_options_t *options)
{
    for (char **filter = options->filters; *filter; filter++) {
        if (!*g_strstrip(*filter))
            return refuse("--expect needs a display filter; an empty one would match any frame");
    }
    for (char **given = options->required; *given; given++) {
        if (!parse_demand(*given, options->demands))
            return false;
    }
    if (options->merge && g_strv_contains((const char *const *)options->captures, STANDARD_INPUT))
        return refuse("--merge takes files, and cannot read standard input");
    return parse_limit(&options->max_loss, "--max-loss", "%", ALL_PERCENT, "a percentage from 0 to 100") &&
           parse_limit(&options->max_delay, "--max-delay", "ms", G_MAXDOUBLE, "a number of milliseconds, 0 or more") &&
           (*options->captures || options->version || refuse("no capture was given"));
}

bool
options_parse(int argc, char **argv, check_options_t *options)
{
    char ***lists[] = { &options->captures, &options->tshark_arguments, &options->filters, &options->ignored,
                        &options->required };
    char *fail_on = NULL;

    options->demands = g_array_new(FALSE, FALSE, sizeof(policy_demand_t));
    options->tshark_arguments = take_tshark_arguments(&argc, argv);
    bool is_good =
        parse_flags(argc, argv, options, &fail_on) && parse_severity(fail_on ? fail_on : "warning", &options->fail_on);

    g_free(fail_on);
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        *lists[i] = *lists[i] ? *lists[i] : g_new0(char *, 1);
    return is_good && check_values(options);
}

void
options_free(check_options_t *options)
{
    char **lists[] = { options->captures, options->tshark_arguments, options->filters, options->ignored,
                       options->required };
    char *texts[] = { options->max_loss.given, options->max_delay.given, options->junit_path, options->html_path,
                      options->csv_folder };

    for (unsigned i = 0; i < options->demands->len; i++) {
        g_free(g_array_index(options->demands, policy_demand_t, i).policy);
        g_free(g_array_index(options->demands, policy_demand_t, i).endpoint);
    }
    g_array_unref(options->demands);
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        g_strfreev(lists[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
}
