/* psid_tree.h
 * A Path Segment in a data packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_PSID_TREE_H
#define IFIT_SHOW_TREES_PSID_TREE_H

#include "plugin/labels/recognize.h"
#include "plugin/show/trees/display.h"
#include "plugin/show/trees/packet_tree.h"

void psid_tree_register(int proto_id);

/* Shows a stack's COUNT Path Segments, each with its figures. */
void psid_tree_show_labels(const label_stack_t *stack, const psid_t *psids, const copy_figures_t *figures,
                           unsigned count);

void psid_tree_show_sid(pdu_t *pdu, span_t span, const ip_address_t *sid, const psid_t *psid,
                        const copy_figures_t *figures);

#endif
