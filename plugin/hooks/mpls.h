/* mpls.h
 * The MPLS walker.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_HOOKS_MPLS_H
#define IFIT_HOOKS_MPLS_H

#include "plugin/labels/stack.h"

typedef struct {
    const label_stack_t *stack;
    unsigned index; /* of the extension label */
} mpls_extension_t;

/* The site's tvb runs from the top label to the end of the packet; stock Wireshark found DEPTH labels there. */
void mpls_walk(site_t *site, unsigned depth);

#endif
