/* option_tree.h
 * The fields of one IFIT option: one tree for both carriers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_OPTION_TREE_H
#define IFIT_SHOW_TREES_OPTION_TREE_H

#include "plugin/decode/layout.h"
#include "plugin/show/trees/display.h"

/* What follows from a wrong length. */
const consequence_t *if_malformed(const option_layout_t *layout);

void option_tree_register(int proto_id);

/* Adds an option with the findings that concern it alone, and returns its item. */
proto_item *option_show(display_t *display, proto_tree *tree, const option_layout_t *layout, const tlv_t *tlv);

#endif
