/* selection.h
 * The observations whose frames a table's filter let through.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_METRICS_SELECTION_H
#define IFIT_MEASURE_METRICS_SELECTION_H

#include "plugin/measure/match/log.h"

typedef struct selection selection_t;

/* It lasts until SCOPE is emptied. */
selection_t *selection_new(wmem_allocator_t *scope);
void selection_add(selection_t *selection, uint32_t observation);

/* With no selection, everything is selected. */
bool selection_has(const selection_t *selection, const observation_t *observation);

/* Those of OBSERVATIONS that are at a point with a selected one. A filter on time thus cuts no packet in two, and a
 * filter on points measures between those. */
const GPtrArray *selection_points(wmem_allocator_t *scope, const selection_t *selection, const GPtrArray *observations);

#endif
