/* packet_tree.h
 * What is shown of a data packet as a whole, and of its measurement.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TREES_PACKET_TREE_H
#define IFIT_SHOW_TREES_PACKET_TREE_H

#include "plugin/base/pdu.h"
#include "plugin/show/trees/display.h"
#include "plugin/conformance/conformance.h"
#include "plugin/measure/metrics/verdicts.h"

/* What was measured of a packet at the frame's capture point, as far as anything will read it. */
typedef struct {
    const char *point; /* its name, or NULL */
    copy_verdict_t verdict;
} copy_figures_t;

/* Registers PREFIX.point, PREFIX.delay and PREFIX.lost. */
void copy_figures_register(protocol_index_t protocol, const char *prefix);

/* Whether anything will read the first of those fields, or one of the others. */
bool copy_figures_want_point(const frame_t *frame, protocol_index_t protocol);
bool copy_figures_want_verdict(const frame_t *frame, protocol_index_t protocol);

void copy_figures_add(display_t *display, proto_tree *tree, const copy_figures_t *figures);

/* Shows what a path's packet lacks, and the color of one that has only its SIDs. */
void packet_tree_show(pdu_t *pdu, const packet_analysis_t *analysis);

#endif
