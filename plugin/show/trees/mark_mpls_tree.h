/* mark_mpls_tree.h
 * A mark in an MPLS label stack.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_MARK_MPLS_TREE_H
#define IFIT_SHOW_TREES_MARK_MPLS_TREE_H

#include "plugin/decode/mark_mpls.h"
#include "plugin/show/trees/mark_tree.h"

void mark_mpls_tree_register(int proto_id);

void mark_mpls_tree_show(pdu_t *pdu, const mpls_mark_t *mark, const mark_results_t *results);

#endif
