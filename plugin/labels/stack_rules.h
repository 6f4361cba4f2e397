/* stack_rules.h
 * The rules for a Path Segment's place in its label stack.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_STACK_RULES_H
#define IFIT_LABELS_STACK_RULES_H

#include "plugin/core/report.h"
#include "plugin/labels/recognize.h"

/* Raises on ITEM what is wrong with one PSID. */
void check_psid(report_t *report, proto_item *item, const label_stack_t *stack, const psid_t *psid);

/* MSD is 0 for unchecked. */
void check_stack_depth(report_t *report, const label_stack_t *stack, unsigned msd);

#endif
