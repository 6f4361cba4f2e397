/* options.h
 * What the command line asks for.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CHECK_OPTIONS_H
#define IFIT_CHECK_OPTIONS_H

#include <glib.h>
#include <stdbool.h>

#define STANDARD_INPUT "-"

typedef enum {
    SEVERITY_NOTE = 1,
    SEVERITY_WARNING,
    SEVERITY_ERROR
} gate_severity_t;

/* One --require. */
typedef struct {
    const char *given;
    char *policy;   /* a color or a name; with an endpoint, a color */
    char *endpoint; /* in its usual form; or NULL */
    unsigned methods;
} policy_demand_t;

typedef struct {
    char *given; /* NULL if there is no limit */
    double value;
} limit_t;

/* The lists are never NULL. */
typedef struct {
    char **captures, **tshark_arguments;
    gate_severity_t fail_on;
    char **filters; /* of --expect */
    char **ignored, **required;
    GArray *demands; /* policy_demand_t */
    limit_t max_loss, max_delay;
    char *junit_path, *html_path, *csv_folder;
    gboolean merge, require_traffic, json, version;
} check_options_t;

/* Says what is wrong on standard error. OPTIONS must be freed either way. */
bool options_parse(int argc, char **argv, check_options_t *options);
void options_free(check_options_t *options);

const char *severity_name(gate_severity_t severity);

unsigned all_methods(void);

/* "trace+altmark" or "none", to be freed with g_free(). */
char *methods_words(unsigned methods);

#endif
