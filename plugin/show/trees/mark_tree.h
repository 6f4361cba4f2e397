/* mark_tree.h
 * The fields that all encodings of Alternate Marking share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_MARK_TREE_H
#define IFIT_SHOW_TREES_MARK_TREE_H

#include "plugin/conformance/conformance.h"
#include "plugin/decode/mark.h"
#include "plugin/show/trees/display.h"
#include "plugin/show/trees/packet_tree.h"

/* What was concluded of a mark that can be measured. */
typedef struct {
    telemetry_analysis_t analysis;
    copy_figures_t figures; /* if the analysis has a batch */
} mark_results_t;

/* A mark that is being shown. */
typedef struct {
    display_t *display;
    proto_tree *tree;
    const mark_header_t *header;
} mark_view_t;

void mark_tree_register(int proto_id);

mark_view_t mark_tree_open(pdu_t *pdu, const mark_header_t *header);

/* Adds the FlowMonID and the flags L and D, and returns the item of the first. */
proto_item *mark_tree_add_word(const mark_view_t *view);

/* Adds a field that lies in the word's second half. */
proto_item *mark_tree_add_flags(const mark_view_t *view, int hf);
proto_item *mark_tree_add_header_type(const mark_view_t *view);
void mark_tree_add_rest(const mark_view_t *view);

/* It adds nothing for a mark that cannot be measured. */
void mark_tree_add_results(const mark_view_t *view, const mark_results_t *results);

#endif
