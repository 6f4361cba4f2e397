/* input.h
 * What one run of tshark reads, and what the plugin must be told about it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CHECK_INPUT_INPUT_H
#define IFIT_CHECK_INPUT_INPUT_H

#include <gio/gio.h>

#include "tools/ifit-check/result.h"

typedef struct input input_t;

/* One capture, or with --merge all of PATHS, whose points it lists in RESULT. NULL after giving RESULT a problem. */
input_t *input_open(char **paths, const check_options_t *options, result_t *result);

/* Call it when tshark has ended. If the input could not be read, RESULT is given the problem. */
void input_close(input_t *input, result_t *result);

/* What tshark is to read. If that is STANDARD_INPUT, give the pipe to input_feed(), which returns at once. */
const char *input_path(const input_t *input);
void input_feed(input_t *input, GOutputStream *pipe);

/* Whether it is a pipe, whose end may be far off. */
bool input_is_live(const input_t *input);

/* How far tshark has come, in percent; or -1 if that is not known. */
int input_progress(const input_t *input, uint64_t frames, uint64_t offset);

/* The answers to the plugin (check_lines.h), before the first frame and after the last. */
void input_append_names(const input_t *input, GString *lines);
void input_append_facts(input_t *input, uint64_t frames, GString *lines);

#endif
