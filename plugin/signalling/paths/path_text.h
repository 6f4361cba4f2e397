/* path_text.h
 * Words for paths and states, the same in the tree, the Info column, findings and tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_PATH_TEXT_H
#define IFIT_SIGNALLING_PATHS_PATH_TEXT_H

#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"

extern const value_string change_names[];

/* False for a BGP path without a policy, and for an LSP with no PLSP-ID, request or name. */
bool identity_names_path(const identity_t *identity);

/* 'color 100' or 'LSP 7 "gold"'; NULL if the identity names nothing. */
const char *identity_brief(wmem_allocator_t *scope, const identity_t *identity);

/* The same for a path that is known to exist, though a faulty message may have given it no name. Never NULL. */
const char *path_brief(wmem_allocator_t *scope, const identity_t *identity);

/* 'color 100 to 192.0.2.9 "gold"'; in DETAIL, with what tells candidate paths apart. */
const char *identity_text(wmem_allocator_t *scope, const identity_t *identity, bool detail);

const char *status_text(path_status_t status);

/* The value of ifit.state: the status, or for a path with IFIT that does not forward, why it does not. */
const char *state_text(wmem_allocator_t *scope, path_status_t status, const path_role_t *role);

/* What is in effect, with the options of each segment list if they differ. */
const char *state_methods_text(wmem_allocator_t *scope, const path_state_t *state, methods_t methods, bool detail);

/* What changed, such as "AltMark period 10 s to 30 s"; NULL if the change's name says it all. */
const char *change_text(wmem_allocator_t *scope, const path_state_t *state);

/* 'color 100: Trace(ns 123) + AltMark(flow 4660, 10 s)' */
const char *path_state_summary(wmem_allocator_t *scope, const path_state_t *state, const identity_t *identity);

/* 'color 100 to 192.0.2.9 "gold"'; or for an LSP outside any SR Policy, the LSP. */
const char *policy_text(wmem_allocator_t *scope, const policy_t *policy);

/* The State of a path as things stand, whether or not it has carried IFIT. */
const char *path_standing_text(wmem_allocator_t *scope, const path_t *path);

/* What is in effect; or where IFIT is off, what was last asked for. NULL if there is nothing. */
const char *last_methods_text(wmem_allocator_t *scope, const path_state_t *state);

/* The State and the Evidence of a policy that has a path. */
const char *policy_state_text(wmem_allocator_t *scope, const policy_t *policy);
const char *basis_text(basis_t basis);

#endif
