/* mpls.c
 * Steps through a label stack (RFC 3032) and tells ordinary labels from special-purpose ones and their values.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/walk/mpls.h"

#include "plugin/base/text.h"
#include "plugin/walk/heuristics.h"

#define ACTION_LENGTH_MASK        0xF0U
#define ACTION_LENGTH_SHIFT       4
#define MAX_WORDS_AFTER_FLOW_WORD 3

static unsigned indicator_label = 12;

void
mpls_register(module_t *preferences)
{
    prefs_register_uint_preference(preferences, "indicator_label", "MPLS indicator label",
                                   "The label after which some routers put a flow word. With 0, none is looked for.",
                                   DECIMAL, &indicator_label);
}

static void
note_flow_id(label_stack_t *stack, uint32_t word)
{
    if (stack->flow_ids++ == 0)
        stack->flow_id = word >> LABEL_SHIFT;
}

/* No source says how many words follow a flow word, so each number is tried. -1 if none fits. */
static int
payload_after(tvbuff_t *tvb, int flow_word)
{
    int likely = -1;

    for (int words = 1 + MAX_WORDS_AFTER_FLOW_WORD; words > 0; words--) {
        int offset = flow_word + words * LABEL_ENTRY_SIZE;

        if (ip_length_fits(tvb, offset) &&
            (likely < 0 || ip_header_is_valid(tvb, offset) || !ip_header_is_valid(tvb, likely)))
            likely = offset;
    }
    return likely;
}

/* The flow word lies after the label, whether or not that has S set. Returns whether there is one. */
static bool
take_indicator(label_stack_t *stack, unsigned idx)
{
    tvbuff_t *tvb = stack->pdu->tvb;
    int offset = stack_span(idx + 1, 1).offset;
    uint32_t word = tvb_bytes_exist(tvb, offset, LABEL_ENTRY_SIZE) ? tvb_get_ntohl(tvb, offset) : 0;
    int payload = flow_word_is_sound(word) ? payload_after(tvb, offset) : -1;

    if (ip_header_is_valid(tvb, offset) || (payload < 0 && ip_length_fits(tvb, offset)))
        return false;
    stack->has_indicator = true;
    stack->indicator = idx;
    if (flow_word_is_sound(word)) {
        stack->payload = MAX(payload, offset + LABEL_ENTRY_SIZE);
        note_flow_id(stack, word);
    }
    return true;
}

/* How many entries, from IDX on, make up one label or one group. */
static unsigned
group_size(label_stack_t *stack, unsigned idx)
{
    uint32_t label = stack_label(stack, idx);
    bool has_next = idx + 1 < stack->depth;

    if (indicator_label && label == indicator_label && !stack->has_indicator && take_indicator(stack, idx))
        return 2;
    if (label == LABEL_NETWORK_ACTION && has_next)
        return 2 + ((stack->entries[idx + 1].word & ACTION_LENGTH_MASK) >> ACTION_LENGTH_SHIFT);
    if (label != LABEL_EXTENSION || !has_next || stack_label(stack, idx + 1) != EXTENDED_FLOW_ID_INDICATOR)
        return label == LABEL_EXTENSION || label == LABEL_ENTROPY_INDICATOR ? 2 : 1;
    if (idx + 2 < stack->depth)
        note_flow_id(stack, stack->entries[idx + 2].word);
    return 3;
}

/* Returns the group's size. */
static unsigned
classify(label_stack_t *stack, unsigned idx)
{
    unsigned size = group_size(stack, idx);

    stack->entries[idx].is_value = stack->has_indicator && stack->indicator == idx;
    for (unsigned i = idx + 1; i < MIN(idx + size, stack->depth); i++)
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
        packet->is_oam = packet->is_ping || stack_find(stack, LABEL_GAL) >= 0;
        packet->is_cut =
            !(stack->entries[stack->depth - 1].word & LABEL_BOTTOM_BIT) || (stack->has_indicator && !stack->flow_ids);
    }
    /* First, because a Path Segment may say which path a Flow-ID belongs to. */
    heuristics_try(LIST_MPLS_STACK, pdu, stack);
    for (unsigned i = 0; i < stack->depth; i++) {
        if ((stack_label(stack, i) == LABEL_EXTENSION && !stack->entries[i].is_value) ||
            (stack->has_indicator && stack->indicator == i))
            heuristics_try(LIST_MPLS_EXTENSION, pdu, &(mpls_extension_t){ stack, i });
    }
}
