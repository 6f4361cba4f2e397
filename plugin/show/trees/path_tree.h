/* path_tree.h
 * The subtree of a path in signalling: who it is, what is in effect, and what changed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_PATH_TREE_H
#define IFIT_SHOW_TREES_PATH_TREE_H

#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/show/trees/display.h"

void path_tree_register(int proto_id);

/* Adds the subtree for an update, with the fields that name its path. */
proto_tree *path_tree_open(display_t *display, const path_update_t *update);

/* For an update that gets no subtree here: if it has a Path Segment, filters still find its color and headend. */
void path_tree_add_hidden(const message_t *message, const path_update_t *update);

/* Adds the names that the message gives, or else the name known from earlier messages. */
void path_tree_add_names(display_t *display, proto_tree *tree, const message_t *message, const path_update_t *update);

/* Adds a state's fields and its part of the summary. FINDINGS are the update's, or NULL. */
void path_tree_add_state(display_t *display, proto_tree *tree, const path_state_t *state, const identity_t *identity,
                         const stored_finding_t *findings);

/* The same for the end of a path that has never carried IFIT. */
void path_tree_add_status(display_t *display, proto_tree *tree, path_status_t status, const identity_t *identity);

/* Shows what has happened at a PDU to paths that it does not name, and the gaps in sessions that are reported there. */
void path_tree_show_events(pdu_t *pdu, span_t span);

/* Adds ifit.path.color and ifit.headend unless the packet has them. They are hidden if TREE is NULL. IDENTITY may be
 * NULL. */
void path_tree_add_color(frame_t *frame, proto_tree *tree, const identity_t *identity);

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

void method_fields_register(method_fields_t *fields, int proto_id, const char *abbrev, int width, unsigned shift);

#endif
