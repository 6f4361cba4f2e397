/* stack_rules.h
 * The rules for a Path Segment's place in its label stack.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_STACK_RULES_H
#define IFIT_SHOW_TREES_STACK_RULES_H

#include "plugin/decode/message.h"
#include "plugin/labels/recognize.h"
#include "plugin/show/trees/display.h"

/* Raises on ITEM what is wrong with one PSID. */
void check_psid(display_t *display, proto_item *item, const label_stack_t *stack, const psid_t *psid);

/* Both hold to the preference psid.msd, which the last registers. */
void check_stack_depth(display_t *display, const label_stack_t *stack);
void check_list_depth(display_t *display, proto_item *item, const segment_list_t *list);
void stack_rules_register(module_t *preferences);

#endif
