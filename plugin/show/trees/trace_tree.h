/* trace_tree.h
 * The nodes of an IOAM trace, its route, and the delay of each hop.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TREES_TRACE_TREE_H
#define IFIT_SHOW_TREES_TRACE_TREE_H

#include "plugin/decode/ioam_trace.h"
#include "plugin/show/trees/display.h"

void trace_tree_register(int proto_id);

void trace_tree_add(display_t *display, proto_tree *tree, const ioam_trace_t *trace, timestamp_format_t format);

#endif
