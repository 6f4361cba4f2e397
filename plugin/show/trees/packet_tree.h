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
} observation_t;

/* Registers PREFIX.point, PREFIX.delay and PREFIX.lost. */
void observation_fields_register(protocol_index_t protocol, const char *prefix);

/* Whether anything will read the first of those fields, or one of the others. */
bool observation_wants_point(const frame_t *frame, protocol_index_t protocol);
bool observation_wants_verdict(const frame_t *frame, protocol_index_t protocol);

void observation_add(display_t *display, proto_tree *tree, const observation_t *observation);

/* Shows what a path's packet lacks, and the color of one that has only its SIDs. */
void packet_tree_show(pdu_t *pdu, const packet_analysis_t *analysis);

#endif
