/* agreement_tree.h
 * What the PCEP OPENs offered, and the links between a request and its answer.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_AGREEMENT_TREE_H
#define IFIT_SHOW_TREES_AGREEMENT_TREE_H

#include "plugin/decode/message.h"
#include "plugin/show/trees/display.h"

void agreement_tree_register(int proto_id);
void agreement_tree_add(display_t *display, proto_tree *tree, const message_t *message, const path_update_t *update);

#endif
