/* attributes_tree.h
 * The subtree of an IFIT attributes TLV, with the findings that concern its options together.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_ATTRIBUTES_TREE_H
#define IFIT_SHOW_TREES_ATTRIBUTES_TREE_H

#include "plugin/decode/attributes.h"
#include "plugin/show/trees/display.h"

/* Registers the fields of the TLV and of its options. */
void attributes_tree_register(int proto_id);

/* Shows FIRST and the TLVs linked after it. */
void attributes_show(display_t *display, proto_tree *tree, const ifit_attributes_t *first);

#endif
