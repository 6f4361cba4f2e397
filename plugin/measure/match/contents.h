/* contents.h
 * Groups observations by their content, on as much of it as both copies have.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_CONTENTS_H
#define IFIT_MEASURE_MATCH_CONTENTS_H

#include "plugin/measure/match/copies.h"

/* Appends to GROUPS. The copies are allocated from SCOPE. */
void group_by_content(wmem_allocator_t *scope, const GPtrArray *observations, mark_use_t marks, GArray *groups);

#endif
