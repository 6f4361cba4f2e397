/* segment_tree.h
 * The fields of a Path Segment in signalling, which BGP and PCEP share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_SEGMENT_TREE_H
#define IFIT_SHOW_TREES_SEGMENT_TREE_H

#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/show/trees/display.h"

#define PATH_SEGMENT_FLAG_LOCAL     0x01U
#define PATH_SEGMENT_FLAG_STRUCTURE 0x02U /* BGP only */

void segment_tree_register(int proto_id);

/* Adds psid.label for the label stack entry at OFFSET. */
proto_item *segment_tree_add_label(display_t *display, proto_tree *tree, int offset);

/* Adds a subtree for a Path Segment TLV with its type and length. LENGTH gets the length's item, or NULL. */
proto_tree *segment_tree_open(display_t *display, proto_tree *parent, const tlv_t *tlv, proto_item **length);

/* Adds the flags at OFFSET into the value, and returns their subtree. */
proto_tree *segment_tree_add_flags(display_t *display, proto_tree *tree, const tlv_t *tlv, int offset);

/* Adds the label or SID of SIZE octets at OFFSET into the value, the path that it names, and the summary.
 * A SIZE of 0, like a value of 0, asks the receiver to allocate one. */
void segment_tree_add_value(display_t *display, proto_tree *tree, const path_update_t *update,
                            const segment_list_t *list, span_t value);

void segment_tree_add_sid(display_t *display, proto_tree *tree, span_t span, const ip_address_t *sid);

/* Adds the labels of a path that has ended, and the summary. */
void segment_tree_add_ended(display_t *display, proto_tree *tree, const sid_lists_t *lists, const identity_t *identity);

#endif
