/* mark_extension_tree.h
 * What may follow a mark's word in IPv6.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TREES_MARK_EXTENSION_TREE_H
#define IFIT_SHOW_TREES_MARK_EXTENSION_TREE_H

#include "plugin/base/tlv.h"
#include "plugin/show/trees/mark_tree.h"

void mark_extension_tree_register(int proto_id);

/* Each shows the rest of TLV and adds to the header's mark. LENGTH is the item for findings about its length.
 * They return whether the mark's flow is known. */
bool mark_extension_show(mark_header_t *header, const tlv_t *tlv, proto_item *length);
bool mark_node_header_show(mark_header_t *header, const tlv_t *tlv, proto_item *length);

#endif
