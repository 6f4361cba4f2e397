/* mpls.c
 * Steps through a label stack (RFC 3032) and tells ordinary labels from special-purpose ones and their values.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/walk/mpls.h"

#include "plugin/walk/heuristics.h"

/* Returns how many entries, from INDEX on, make up one label or one group. */
static unsigned
classify(label_stack_t *stack, unsigned index)
{
    uint32_t label = stack_label(stack, index);
    unsigned size = 1;

    if (label == LABEL_ENTROPY_INDICATOR)
        size = 2;
    else if (label == LABEL_EXTENSION)
        size = index + 1 < stack->depth && stack_label(stack, index + 1) == EXTENDED_FLOW_ID_INDICATOR ? 3 : 2;
    stack->entries[index].is_value = false;
    for (unsigned i = index + 1; i < MIN(index + size, stack->depth); i++)
        stack->entries[i].is_value = true;
    return size;
}

void
mpls_walk(pdu_t *pdu)
{
    unsigned depth = (unsigned)pdu->length / LABEL_ENTRY_SIZE;
    label_stack_t stack = { pdu, depth, wmem_alloc_array(pdu->frame->pinfo->pool, stack_entry_t, depth) };
    bool has_extension = false;

    for (unsigned i = 0; i < depth; i++)
        stack.entries[i].word = tvb_get_ntohl(pdu->tvb, (int)i * LABEL_ENTRY_SIZE);
    for (unsigned i = 0; i < depth; i += classify(&stack, i))
        has_extension |= stack_label(&stack, i) == LABEL_EXTENSION;

    /* First, because a Path Segment may say which path a Flow-ID belongs to. */
    heuristics_try(LIST_MPLS_STACK, pdu, &stack);
    for (unsigned i = 0; has_extension && i < stack.depth; i++) {
        if (stack_label(&stack, i) == LABEL_EXTENSION && !stack.entries[i].is_value)
            heuristics_try(LIST_MPLS_EXTENSION, pdu, &(mpls_extension_t){ &stack, i });
    }
}
