/* path_tree.h
 * The subtree of a path in signalling: who it is, what is in effect, and what changed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_PATH_TREE_H
#define IFIT_PATHS_PATH_TREE_H

#include "plugin/core/report.h"
#include "plugin/paths/path.h"

void path_tree_register(int proto_id);

/* Adds the subtree for a mention, with the fields that name its path. */
proto_tree *path_tree_open(report_t *report, const mention_t *mention);

/* Adds the names that a description gives, or else the name known from earlier messages. */
void path_tree_add_names(report_t *report, proto_tree *tree, const message_t *message, const mention_t *mention);

/* Adds a verdict's fields and its part of the summary. */
void path_tree_add_verdict(report_t *report, proto_tree *tree, const verdict_t *verdict, const identity_t *identity);

/* Shows the paths that ended with their session at this message. */
void path_tree_show_endings(const message_t *message);

/* Adds the fields that tie a data packet to its path, and returns VERDICT; or NULL if the packet has them already.
 * VERDICT may be NULL. */
const verdict_t *path_tree_add_link(report_t *report, proto_tree *tree, const verdict_t *verdict);

/* Adds a data packet's part of the summary: 'color 100: AltMark(DETAIL)'. VERDICT may be NULL. */
void path_tree_summarize_packet(report_t *report, const verdict_t *verdict, option_type_t option, const char *detail);

/* Adds a field for each method's bit, under a capability or ifit.active. */
typedef struct {
    int bits[OPTION_LAST];
} method_fields_t;

void method_fields_register(method_fields_t *fields, int proto_id, const char *abbrev, int width);

#endif
