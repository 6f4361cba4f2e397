/* mark_extension_tree.h
 * What may follow a mark's word in IPv6.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_MARK_EXTENSION_TREE_H
#define IFIT_SHOW_TREES_MARK_EXTENSION_TREE_H

#include "plugin/decode/mark_ipv6.h"
#include "plugin/show/trees/mark_tree.h"

void mark_extension_tree_register(int proto_id);

/* Adds the mark's header of type 9 or 16. LENGTH is the item for findings about its length. */
void mark_extension_tree_add(const mark_view_t *view, const ipv6_mark_t *mark, proto_item *length);

#endif
