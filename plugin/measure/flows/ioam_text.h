/* ioam_text.h
 * Words for what IOAM flows show.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_FLOWS_IOAM_TEXT_H
#define IFIT_MEASURE_FLOWS_IOAM_TEXT_H

#include "plugin/measure/flows/traces.h"

/* "1 > 2 > 3"; or for several, "1 > 2 > 3 (90 packets); 1 > 4 > 3 (10 packets)". */
const char *ioam_routes_text(wmem_allocator_t *scope, const trace_sums_t *sums);

const char *ioam_note(wmem_allocator_t *scope, const measurement_t *measurement, const trace_sums_t *sums);
const char *trace_hop_note(wmem_allocator_t *scope, const trace_sums_t *sums, const trace_hop_t *hop);

#endif
