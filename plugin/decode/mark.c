/* mark.c
 * The extension of an Alternate Marking header (RFC 9947 section 3.2).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/decode/mark.h"

#include "plugin/base/clock.h"

#define EXTENSION_LENGTH_SHIFT 4
#define SECONDS_SIZE           2
#define ITEM_SIZE              4

/* Takes the next item if BIT is set, and returns its offset if it can be read. */
static int
place_item(mark_extension_t *extension, unsigned bit, int offset, int readable)
{
    if (!(extension->meta & bit))
        return 0;
    extension->needed += ITEM_SIZE;
    return extension->needed <= readable ? offset + extension->needed - ITEM_SIZE : 0;
}

mark_extension_t
mark_extension_read(tvbuff_t *tvb, int offset, int captured)
{
    /* The 16 bits after MetaInfo are the timestamp's seconds, or else padding. */
    mark_extension_t extension = { .has_word = captured >= MARK_SIZE,
                                   .has_meta = captured >= META_OFFSET + 2,
                                   .needed = META_OFFSET + 2 + SECONDS_SIZE };

    if (extension.has_word) {
        extension.word = tvb_get_ntohl(tvb, offset);
        extension.declared = (int)((extension.word & EXTENSION_LENGTH) >> EXTENSION_LENGTH_SHIFT) * ITEM_SIZE;
    }
    if (!extension.has_meta)
        return extension;
    int readable = MIN(captured, extension.declared);

    extension.meta = tvb_get_ntohs(tvb, offset + META_OFFSET);
    int nanoseconds_at = place_item(&extension, META_TIMESTAMP, offset, readable);

    extension.timestamp_at = nanoseconds_at ? nanoseconds_at - SECONDS_SIZE : 0;
    extension.control_at = place_item(&extension, META_CONTROL, offset, readable);
    extension.sequence_at = place_item(&extension, META_SEQUENCE, offset, readable);
    return extension;
}

int64_t
mark_timestamp_age(tvbuff_t *tvb, int offset, int64_t now)
{
    int16_t seconds = (int16_t)(uint16_t)(now / NS_PER_SECOND - tvb_get_ntohs(tvb, offset));

    return seconds * NS_PER_SECOND + now % NS_PER_SECOND - tvb_get_ntohl(tvb, offset + SECONDS_SIZE);
}
