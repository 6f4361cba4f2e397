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

void learned_register(module_t *preferences);

/* Replaces the labels of each path that the message describes. */
void learn_labels(const message_t *message);

bool learned_any(void);

/* Adds the rows for LABEL under SID, which may be SID_ANYWHERE or SID_SOME. */
void learned_find(uint32_t label, uint32_t sid, fitting_rows_t *fitting);

/* The row of the opposite direction as things stand, or NULL. */
const label_row_t *learned_opposite(const label_row_t *row);

/* Adds the row for LABEL, whatever SID is above it, of a path that marks its packets with FLOW_ID. */
void learned_find_by_flow_id(uint32_t label, uint32_t flow_id, fitting_rows_t *fitting);

/* These two are for any pass. The second says when the label's path gave it up, or INT64_MAX if it has not. */
uint32_t learned_last_sid(const label_row_t *row);
int64_t learned_until(const label_row_t *row);

#endif
