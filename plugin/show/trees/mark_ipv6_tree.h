/* mark_ipv6_tree.h
 * A mark in an IPv6 option or an SRH TLV.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_MARK_IPV6_TREE_H
#define IFIT_SHOW_TREES_MARK_IPV6_TREE_H

#include "plugin/decode/mark_ipv6.h"
#include "plugin/show/trees/mark_tree.h"

void mark_ipv6_tree_register(int proto_id);

void mark_ipv6_tree_show(pdu_t *pdu, const ipv6_mark_t *mark, const mark_results_t *results);

#endif
