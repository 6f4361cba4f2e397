/* notes.h
 * Says in words why a figure is missing, and what else the capture leaves in doubt.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_METRICS_NOTES_H
#define IFIT_MEASURE_METRICS_NOTES_H

#include "plugin/base/clock.h"
#include "plugin/measure/metrics/figures.h"
#include "plugin/measure/metrics/sequences.h"

/* Each returns an empty string if there is nothing to say. */
const char *flow_note(wmem_allocator_t *scope, const measurement_t *measurement);
const char *hop_note(wmem_allocator_t *scope, const measurement_t *measurement, const hop_t *hop);

/* "east + west" */
const char *vertices_text(wmem_allocator_t *scope, const flow_graph_t *graph, vertex_set_t vertices);

/* "clocks differ by about 30 s" */
void note_clocks(wmem_strbuf_t *note, interval_t lag);

void note_sequences(wmem_strbuf_t *note, const sequence_figures_t *figures);
void note_coverage(wmem_strbuf_t *note, const delays_t *delays, uint64_t due);

/* Why packets are unknown or were missed; and how they were matched. */
void note_loss(wmem_allocator_t *scope, wmem_strbuf_t *note, const measurement_t *measurement);
void note_matching(wmem_allocator_t *scope, wmem_strbuf_t *note, const measurement_t *measurement);
void note_add(wmem_strbuf_t *note, const char *format, ...) G_GNUC_PRINTF(2, 3);

#endif
