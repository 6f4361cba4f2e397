/* path_tree.h
 * The subtree of a path in signalling: who it is, what is in effect, and what changed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_PATH_TREE_H
#define IFIT_SHOW_PATH_TREE_H

#include "plugin/policies/path.h"
#include "plugin/show/display.h"

void path_tree_register(int proto_id);

/* Adds the subtree for an update, with the fields that name its path. */
proto_tree *path_tree_open(display_t *display, const path_update_t *update);

/* Adds the names that a attrs gives, or else the name known from earlier messages. */
void path_tree_add_names(display_t *display, proto_tree *tree, const message_t *message, const path_update_t *update);

/* Adds a state's fields and its part of the summary. */
void path_tree_add_state(display_t *display, proto_tree *tree, const path_state_t *state, const identity_t *identity);

/* Shows the paths that ended with their session at this message. */
void path_tree_show_endings(const message_t *message);

/* Adds the fields that tie a data packet to its path, and returns STATE; or NULL if the packet has them already.
 * STATE may be NULL. */
const path_state_t *path_tree_add_link(display_t *display, proto_tree *tree, const path_state_t *state);

/* Adds a data packet's part of the summary: 'color 100: AltMark(DETAIL)'. STATE may be NULL. */
void path_tree_summarize_packet(display_t *display, const path_state_t *state, option_type_t option,
                                const char *detail);

/* Adds a field for each method's bit, under a capability or ifit.active. */
typedef struct {
    int bits[OPTION_LAST];
} method_fields_t;

void method_fields_register(method_fields_t *fields, int proto_id, const char *abbrev, int width);

#endif
