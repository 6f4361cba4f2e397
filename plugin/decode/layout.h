/* layout.h
 * Where BGP and PCEP put an option's fields. This table is all that differs between them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_LAYOUT_H
#define IFIT_DECODE_LAYOUT_H

#include "plugin/base/tlv.h"
#include "plugin/decode/config.h"

typedef enum {
    CARRIER_BGP,
    CARRIER_PCEP,
    CARRIER_COUNT
} carrier_t;

/* Offsets into an option's value, and masks, that both carriers share. */
#define OPTION_NAMESPACE_SIZE  2
#define TRACE_TYPE_SIZE        3
#define TRACE_FLAGS_SHIFT      4
#define TRACE_RESERVED_MASK    0x0FU
#define DEX_FLAGS_OFFSET       2
#define DEX_TRACE_TYPE_OFFSET  4
#define DEX_RESERVED_OFFSET    7
#define DEX_FLOW_ID_OFFSET     8
#define E2E_TYPE_OFFSET        2
#define EAM_FLOWMON_SHIFT      12
#define EAM_PERIOD_OFFSET      2
#define EAM_PERIOD_SHIFT       4
#define EAM_FLAGS_OFFSET       3
#define BGP_EAM_HOP_BY_HOP     0x8U
#define BGP_EAM_END_TO_END     0x4U
#define BGP_EAM_RESERVED_MASK  0x3U
#define PCEP_EAM_HOP_BY_HOP    0x1U
#define PCEP_EAM_END_TO_END    0x2U
#define PCEP_EAM_RESERVED_MASK 0xCU

typedef struct {
    carrier_t carrier;
    const char *name;
    const char *tlv_name;
    const char *type_preference;
    const tlv_format_t *format;
    int lengths[OPTION_LAST]; /* by type - 1 */
    int trace_type_offset;    /* PCEP has two reserved octets before it */
    uint8_t eam_hop_by_hop, eam_end_to_end, eam_reserved;
    const char *sources[OPTION_LAST]; /* document and section, by type - 1 */
    const char *tlv_source;
    const char *rule_source; /* for options that conflict or are repeated */
} option_layout_t;

extern const option_layout_t option_layouts[CARRIER_COUNT];

static inline const option_layout_t *
layout_of_other_carrier(const option_layout_t *layout)
{
    return &option_layouts[layout->carrier == CARRIER_BGP ? CARRIER_PCEP : CARRIER_BGP];
}

/* A known option with the length that its type requires. It may still be cut short. */
bool option_fits(const option_layout_t *layout, const tlv_t *option);

/* The parameters of an option that fits and is whole. */
option_params_t option_read(tvbuff_t *tvb, const option_layout_t *layout, const tlv_t *option);

#endif
