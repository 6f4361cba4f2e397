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

/* A protocol's fields for the measurement of one copy. */
typedef struct {
    int point, delay, lost;
} verdict_fields_t;

/* Registers PREFIX.point, PREFIX.delay and PREFIX.lost. */
void verdict_fields_register(verdict_fields_t *fields, int proto_id, const char *prefix);
void verdict_fields_add(display_t *display, proto_tree *tree, const verdict_fields_t *fields, log_kind_t log,
                        uint32_t copy);

/* Shows what a path's packet lacks, and ties one that has only its SIDs to its policy. ANALYSIS may be NULL. */
void packet_tree_show(pdu_t *pdu, const packet_analysis_t *analysis);

#endif
