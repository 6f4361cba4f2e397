/* path_text.h
 * Words for paths and verdicts, the same in the tree, the Info column, findings and tables.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_PATH_TEXT_H
#define IFIT_PATHS_PATH_TEXT_H

#include "plugin/paths/path.h"

extern const value_string change_names[];

/* 'color 100' or 'LSP 7 "gold"'; NULL if the identity names nothing. */
const char *identity_brief(wmem_allocator_t *scope, const identity_t *identity);

/* 'color 100 to 192.0.2.9 "gold"'; in DETAIL, with what tells candidate paths apart. */
const char *identity_text(wmem_allocator_t *scope, const identity_t *identity, bool detail);

const char *state_text(path_state_t state);

/* What changed, such as "AltMark period 10 s to 30 s"; NULL if the change's name says it all. */
const char *change_text(wmem_allocator_t *scope, const verdict_t *verdict);

/* 'color 100: Trace(ns 123) + AltMark(flow 4660, 10 s)' */
const char *verdict_summary(wmem_allocator_t *scope, const verdict_t *verdict, const identity_t *identity);

#endif
