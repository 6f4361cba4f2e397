/* tail_tree.h
 * IFIT Tail communities, and the earlier paths that ask for more than they offer.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TREES_TAIL_TREE_H
#define IFIT_SHOW_TREES_TAIL_TREE_H

#include "plugin/decode/message.h"

void tail_tree_register(int proto_id);
void tail_tree_show(const message_t *message);

#endif
