/* ioam_tree.h
 * An IOAM option in a data packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_IOAM_TREE_H
#define IFIT_SHOW_TREES_IOAM_TREE_H

#include "plugin/conformance/conformance.h"
#include "plugin/decode/ioam_option.h"
#include "plugin/show/trees/display.h"

typedef struct {
    bool is_hop_by_hop;            /* the header that holds the option */
    timestamp_format_t timestamps; /* if it has nodes */
    telemetry_analysis_t analysis; /* if it can be measured */
} ioam_results_t;

void ioam_tree_register(int proto_id);

void ioam_tree_show(pdu_t *pdu, const ioam_option_t *option, const ioam_results_t *results);

#endif
