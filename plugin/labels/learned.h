/* learned.h
 * Path Segments learned from BGP and PCEP. A label holds from its announcement to its withdrawal.
 * First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_LEARNED_H
#define IFIT_LABELS_LEARNED_H

#include "plugin/decode/message.h"
#include "plugin/labels/row.h"

#include <epan/prefs.h>

#define MAX_LABELS_LEARNED 64 /* of one path */

void learned_register(module_t *preferences);

/* Replaces the labels of each path that the message describes. */
void learn_labels(const message_t *message);

bool learned_any(void);

/* Adds the rows for LABEL under SID, which may be SID_ANYWHERE or SID_SOME. */
void learned_find(uint32_t label, uint32_t sid, candidates_t *candidates);

/* The row of the opposite direction as things stand, or NULL. */
const label_row_t *learned_opposite(const label_row_t *row);

#endif
