/* progress.c
 * How far a packet has come on its way.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/progress.h"

#include "plugin/base/ip.h"
#include "plugin/base/label.h"

#define IPV6_HOP_LIMIT_OFFSET 7
#define PROGRESS_TTLS         3

static progress_t
ipv6_progress(tvbuff_t *tvb)
{
    unsigned left = 0;

    if (ip_version_at(tvb, 0) != 6)
        return 0;
    for (ipv6_header_t header = { .next = tvb_get_uint8(tvb, IPV6_NEXT_OFFSET), .end = IPV6_HEADER_SIZE };
         ipv6_next_header(tvb, &header);) {
        if (srh_tlvs_offset(tvb, &header))
            left = tvb_get_uint8(tvb, header.offset + SRH_LEFT_OFFSET);
    }
    return ((progress_t)tvb_get_uint8(tvb, IPV6_HOP_LIMIT_OFFSET) << CHAR_BIT | left) << CHAR_BIT;
}

progress_t
packet_progress(const packet_view_t *packet)
{
    const label_stack_t *stack = packet->stack;

    if (!stack)
        return packet->offset == 0 ? ipv6_progress(packet->tvb) : 0;
    progress_t progress = MIN(stack->depth, UINT8_MAX);

    for (unsigned i = 0; i < PROGRESS_TTLS; i++)
        progress = progress << CHAR_BIT | (i < stack->depth ? stack->entries[i].word & LABEL_TTL_MASK : 0);
    return progress;
}

static unsigned
depth_of(progress_t progress)
{
    return progress >> PROGRESS_TTLS * CHAR_BIT;
}

static unsigned
ttl_of(progress_t progress, unsigned idx)
{
    return progress >> (PROGRESS_TTLS - 1 - idx) * CHAR_BIT & UINT8_MAX;
}

/* A stack mostly gets shorter, but a binding SID or a repair path pushes labels. The label that is on top of the
 * shorter stack tells which happened, since its TTL never rises. A TTL of 0 or 1 below the top means nothing. */
static int
order_of_deeper(progress_t deeper, progress_t shorter)
{
    unsigned pushed = depth_of(deeper) - depth_of(shorter);
    bool top_has_fallen = ttl_of(deeper, 0) < ttl_of(shorter, 0);

    if (pushed >= PROGRESS_TTLS || ttl_of(deeper, pushed) <= 1)
        return top_has_fallen ? 0 : 1;
    if (ttl_of(deeper, pushed) >= ttl_of(shorter, 0))
        return 1;
    return top_has_fallen ? -1 : 0;
}

int
progress_order(progress_t a, progress_t b)
{
    if (depth_of(a) == depth_of(b))
        return (a > b) - (a < b);
    return a > b ? order_of_deeper(a, b) : -order_of_deeper(b, a);
}
