/* mark.c
 * What every encoding of Alternate Marking says of a packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/mark.h"

#include "plugin/base/clock.h"

void
mark_read_word(mark_header_t *header, tvbuff_t *tvb, int offset)
{
    header->has_word = true;
    header->word_at = offset;
    header->word = tvb_get_ntohl(tvb, offset);
    header->flowmon_id = header->word >> FLOWMON_SHIFT;
    header->loss_flag = header->word & FLAG_LOSS;
    header->delay_flag = header->word & FLAG_DELAY;
}

bool
mark_age(const mark_header_t *header, int64_t now, int64_t *age)
{
    if (!header->has_timestamp || header->nanoseconds >= NS_PER_SECOND)
        return false;
    int16_t seconds = (int16_t)(uint16_t)(now / NS_PER_SECOND - header->seconds);

    *age = seconds * NS_PER_SECOND + now % NS_PER_SECOND - header->nanoseconds;
    return true;
}
