/* groups.h
 * Sorts observations into groups of copies.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_GROUPS_H
#define IFIT_MEASURE_MATCH_GROUPS_H

#include "plugin/measure/match/copies.h"

/* An array of group_t, which lasts until SCOPE is emptied. */
GArray *groups_of(wmem_allocator_t *scope, const GPtrArray *observations, mark_use_t marks);

#endif
