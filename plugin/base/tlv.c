/* tlv.c
 * Steps through type-length-value lists without ever throwing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/tlv.h"

const tlv_format_t tlv_format_octets = { .type_size = 1, .length_size = 1 };
const tlv_format_t tlv_format_pcep = { .type_size = 2, .length_size = 2, .alignment = 4 };

tlv_reader_t
tlv_reader(tvbuff_t *tvb, const tlv_format_t *format, int offset, int end)
{
    return (tlv_reader_t){ tvb, format, offset, end, (int)tvb_captured_length(tvb) };
}

tlv_reader_t
tlv_children(tvbuff_t *tvb, const tlv_format_t *format, const tlv_t *parent, int skip)
{
    return tlv_reader(tvb, format, parent->value + skip, parent->end);
}

static int
read_number(tvbuff_t *tvb, int offset, int size, int limit)
{
    if (offset + size > limit)
        return TLV_UNREAD;
    return size == 1 ? tvb_get_uint8(tvb, offset) : tvb_get_ntohs(tvb, offset);
}

/* Fills in type, length and value. Returns false for a length too small to cover its own header. */
static bool
read_header(const tlv_reader_t *reader, int limit, tlv_t *tlv)
{
    const tlv_format_t *format = reader->format;
    int length_size = format->length_size;

    tlv->type_size = format->type_size;
    tlv->type = read_number(reader->tvb, reader->offset, format->type_size, limit);
    tlv->value = reader->offset + format->type_size;
    if (tlv->type == 0 && format->has_pad1) {
        tlv->length = 0;
        return true;
    }
    if (tlv->type != TLV_UNREAD && (tlv->type & format->wide_types))
        length_size = 2;
    tlv->length = read_number(reader->tvb, tlv->value, length_size, limit);
    tlv->value += length_size;
    if (tlv->length == TLV_UNREAD || !format->length_counts_header)
        return true;
    tlv->length -= tlv->value - reader->offset;
    if (tlv->length >= 0)
        return true;
    tlv->length = TLV_UNREAD;
    return false;
}

bool
tlv_next(tlv_reader_t *reader, tlv_t *tlv)
{
    if (reader->offset >= reader->end)
        return false;

    int captured = reader->captured;
    bool sound = read_header(reader, MIN(reader->end, captured), tlv);
    int length = MAX(tlv->length, 0);
    int alignment = reader->format->alignment;

    tlv->end = MIN(tlv->value + length, reader->end);
    if (!sound || tlv->value + length > reader->end)
        tlv->state = TLV_OVERRUN;
    else
        tlv->state = tlv->end > captured ? TLV_CUT : TLV_WHOLE;
    tlv->span.offset = MIN(reader->offset, captured);
    tlv->span.length = MIN(tlv->end, captured) - tlv->span.offset;

    if (tlv->state != TLV_WHOLE)
        reader->offset = reader->end;
    else
        reader->offset = tlv->end + (alignment ? (alignment - length % alignment) % alignment : 0);
    return true;
}
