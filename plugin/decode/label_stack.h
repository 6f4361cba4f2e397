/* label_stack.h
 * An MPLS label stack as a plain struct.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_LABEL_STACK_H
#define IFIT_DECODE_LABEL_STACK_H

#include "plugin/base/label.h"
#include "plugin/base/pdu.h"
#include "plugin/base/tlv.h"

#define LABEL_IPV4_NULL            0U
#define LABEL_IPV6_NULL            2U
#define LABEL_NETWORK_ACTION       4U /* RFC 9994 */
#define LABEL_ENTROPY_INDICATOR    7U
#define LABEL_GAL                  13U
#define LABEL_EXTENSION            15U
#define EXTENDED_FLOW_ID_INDICATOR 18U /* RFC 9714 */

typedef struct {
    uint32_t word;
    bool is_value; /* it follows a special-purpose label, and is a number, not a label */
} stack_entry_t;

typedef struct label_stack {
    pdu_t *pdu;
    unsigned depth; /* cut back if stock Wireshark turns out to have read the payload as labels */
    stack_entry_t *entries;
    int payload;        /* offset of what lies under the labels */
    unsigned flow_ids;  /* how many marks it holds */
    uint32_t flow_id;   /* of the first */
    bool has_indicator; /* a label that a flow word follows */
    unsigned indicator; /* its index */
} label_stack_t;

#define FLOW_WORD_FIXED_MASK 0x300U
#define FLOW_WORD_FIXED_BITS 0x100U

static inline bool
flow_word_is_sound(uint32_t word)
{
    return (word & FLOW_WORD_FIXED_MASK) == FLOW_WORD_FIXED_BITS;
}

static inline uint32_t
stack_label(const label_stack_t *stack, unsigned idx)
{
    return stack->entries[idx].word >> LABEL_SHIFT;
}

/* The index of the first entry that is LABEL and not just that number; -1 if there is none. */
static inline int
stack_find(const label_stack_t *stack, uint32_t label)
{
    for (unsigned i = 0; i < stack->depth; i++) {
        if (stack_label(stack, i) == label && !stack->entries[i].is_value)
            return (int)i;
    }
    return -1;
}

static inline span_t
stack_span(unsigned first, unsigned count)
{
    return (span_t){ (int)first * LABEL_ENTRY_SIZE, (int)count * LABEL_ENTRY_SIZE };
}

#endif
