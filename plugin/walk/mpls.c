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
    if (size == 3 && index + 2 < stack->depth && stack->flow_ids++ == 0)
        stack->flow_id = stack_label(stack, index + 2);
    stack->entries[index].is_value = false;
    for (unsigned i = index + 1; i < MIN(index + size, stack->depth); i++)
        stack->entries[i].is_value = true;
    return size;
}

static label_stack_t *
read_stack(pdu_t *pdu)
{
    wmem_allocator_t *scope = pdu->frame->pinfo->pool;
    unsigned depth = (unsigned)pdu->length / LABEL_ENTRY_SIZE;
    label_stack_t *stack = wmem_new(scope, label_stack_t);

    *stack = (label_stack_t){ .pdu = pdu,
                              .depth = depth,
                              .payload = (int)depth * LABEL_ENTRY_SIZE,
                              .entries = wmem_alloc_array(scope, stack_entry_t, depth) };
    for (unsigned i = 0; i < depth; i++)
        stack->entries[i].word = tvb_get_ntohl(pdu->tvb, (int)i * LABEL_ENTRY_SIZE);
    for (unsigned i = 0; i < depth;)
        i += classify(stack, i);
    return stack;
}

void
mpls_walk(pdu_t *pdu)
{
    label_stack_t *stack = read_stack(pdu);
    packet_facts_t *packet = &pdu->frame->packet;

    pdu->stack = stack;

    if (!packet->stack && !pdu->quoted && stack->depth > 0) {
        packet->stack = stack;
        packet->is_oam = stack_find(stack, LABEL_GAL) >= 0;
        packet->is_cut = !(stack->entries[stack->depth - 1].word & LABEL_BOTTOM_BIT);
    }
    /* First, because a Path Segment may say which path a Flow-ID belongs to. */
    heuristics_try(LIST_MPLS_STACK, pdu, stack);
    for (unsigned i = 0; i < stack->depth; i++) {
        if (stack_label(stack, i) == LABEL_EXTENSION && !stack->entries[i].is_value)
            heuristics_try(LIST_MPLS_EXTENSION, pdu, &(mpls_extension_t){ stack, i });
    }
}
