/* mpls.h
 * The MPLS walker.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_WALK_MPLS_H
#define IFIT_WALK_MPLS_H

#include "plugin/decode/label_stack.h"

typedef struct {
    const label_stack_t *stack;
    unsigned idx; /* of the extension label or the indicator label */
} mpls_extension_t;

/* Registers the preference ifit.indicator_label. */
void mpls_register(module_t *preferences);

void mpls_walk(pdu_t *pdu);

#endif
