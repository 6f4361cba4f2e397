/* path_text.h
 * Words for paths and states, the same in the tree, the Info column, findings and tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_POLICIES_PATH_TEXT_H
#define IFIT_POLICIES_PATH_TEXT_H

#include "plugin/policies/path.h"

extern const value_string change_names[];

/* 'color 100' or 'LSP 7 "gold"'; NULL if the identity names nothing. */
const char *identity_brief(wmem_allocator_t *scope, const identity_t *identity);

/* 'color 100 to 192.0.2.9 "gold"'; in DETAIL, with what tells candidate paths apart. */
const char *identity_text(wmem_allocator_t *scope, const identity_t *identity, bool detail);

const char *status_text(path_status_t status);

/* What changed, such as "AltMark period 10 s to 30 s"; NULL if the change's name says it all. */
const char *change_text(wmem_allocator_t *scope, const path_state_t *state);

/* 'color 100: Trace(ns 123) + AltMark(flow 4660, 10 s)' */
const char *path_state_summary(wmem_allocator_t *scope, const path_state_t *state, const identity_t *identity);

#endif
