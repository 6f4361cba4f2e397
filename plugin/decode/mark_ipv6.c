/* mark_ipv6.c
 * Alternate Marking in IPv6.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/mark_ipv6.h"

#include "plugin/decode/config.h"

#define EXTENSION_LENGTH_SHIFT 4
#define META_SIZE              2
#define SECONDS_SIZE           2
#define BITMAP_SIZE            2
#define ITEM_SIZE              4

/* Both kinds of header begin with a word that extends the FlowMonID. Without it the flow is not known. */
static void
read_extended_id(ipv6_mark_t *mark, tvbuff_t *tvb)
{
    mark_header_t *header = &mark->header;
    mark_extension_t *extension = &mark->extension;

    extension->offset = header->rest.offset;
    extension->room = mark->tlv.value + mark->tlv.length - extension->offset;
    header->is_measurable = header->has_extended_id = header->rest.length >= MARK_SIZE;
    if (!header->has_extended_id)
        return;
    extension->word = tvb_get_ntohl(tvb, extension->offset);
    header->extended_id = extension->word >> FLOWMON_SHIFT;
}

/* Takes the next item if BIT is set, and returns its offset if it can be read. */
static int
place_item(mark_extension_t *extension, unsigned bit, int readable)
{
    if (!(extension->meta & bit))
        return 0;
    extension->needed += ITEM_SIZE;
    return extension->needed <= readable ? extension->offset + extension->needed - ITEM_SIZE : 0;
}

static void
read_metadata(mark_header_t *header, mark_extension_t *extension, tvbuff_t *tvb)
{
    int readable = MIN(header->rest.length, extension->declared);

    extension->meta = tvb_get_ntohs(tvb, extension->offset + META_OFFSET);
    int nanoseconds_at = place_item(extension, META_TIMESTAMP, readable);

    extension->control_at = place_item(extension, META_CONTROL, readable);
    extension->sequence_at = place_item(extension, META_SEQUENCE, readable);
    if (nanoseconds_at) {
        extension->timestamp_at = nanoseconds_at - SECONDS_SIZE;
        header->has_timestamp = true;
        header->seconds = tvb_get_ntohs(tvb, extension->timestamp_at);
        header->nanoseconds = tvb_get_ntohl(tvb, nanoseconds_at);
    }
    if (extension->sequence_at) {
        header->has_sequence = true;
        header->sequence = tvb_get_ntohl(tvb, extension->sequence_at);
    }
}

static void
read_extension(ipv6_mark_t *mark, tvbuff_t *tvb)
{
    mark_header_t *header = &mark->header;
    mark_extension_t *extension = &mark->extension;

    /* The 16 bits after MetaInfo are the timestamp's seconds, or else padding. */
    extension->needed = META_OFFSET + META_SIZE + SECONDS_SIZE;
    read_extended_id(mark, tvb);
    if (!header->has_extended_id)
        return;
    header->mode = extension->word & EXTENSION_END_TO_END ? MODE_END_TO_END : MODE_HOP_BY_HOP;
    header->is_later_fragment = extension->word & EXTENSION_FRAGMENT;
    extension->declared = (int)((extension->word & EXTENSION_LENGTH) >> EXTENSION_LENGTH_SHIFT) * ITEM_SIZE;
    extension->has_meta = header->rest.length >= META_OFFSET + META_SIZE;
    if (extension->has_meta)
        read_metadata(header, extension, tvb);
}

static void
read_node_header(ipv6_mark_t *mark, tvbuff_t *tvb)
{
    read_extended_id(mark, tvb);
    if (mark->header.rest.length >= NODE_BITMAP_OFFSET + BITMAP_SIZE)
        mark->extension.bitmap_at = mark->extension.offset + NODE_BITMAP_OFFSET;
}

/* Reads the word that lies SKIP octets into the TLV's value, if it was captured. */
static void
read_word(ipv6_mark_t *mark, tvbuff_t *tvb, int skip)
{
    int after_word = tlv_captured(&mark->tlv) - skip - MARK_SIZE;

    if (after_word < 0)
        return;
    mark_read_word(&mark->header, tvb, mark->tlv.value + skip);
    mark->header.rest = (span_t){ mark->header.word_at + MARK_SIZE, after_word };
}

static void
read_option(ipv6_mark_t *mark, tvbuff_t *tvb)
{
    mark_header_t *header = &mark->header;

    read_word(mark, tvb, 0);
    unsigned type = header->word & LONG_OPTION_TYPE;

    if (mark->tlv.length > MARK_SIZE && (type == HEADER_TYPE_EXTENSION || type == HEADER_TYPE_NODE)) {
        mark->form = MARK_FORM_LONG_OPTION;
        header->header_type = type;
        (type == HEADER_TYPE_NODE ? read_node_header : read_extension)(mark, tvb);
    } else {
        mark->form = MARK_FORM_WORD;
        header->is_measurable = header->has_word && mark->tlv.length == MARK_SIZE;
        mark->has_bad_length = mark->tlv.state == TLV_WHOLE && !header->is_measurable;
    }
}

static void
read_srh_tlv(ipv6_mark_t *mark, tvbuff_t *tvb)
{
    mark_header_t *header = &mark->header;

    mark->form = MARK_FORM_SRH_TLV;
    read_word(mark, tvb, SRH_PADDING_SIZE);
    if (header->has_word)
        mark->padding = tvb_get_ntohs(tvb, mark->tlv.value);
    header->header_type = header->word & SRH_NEXT_HEADER;
    if (header->header_type == HEADER_TYPE_EXTENSION) {
        read_extension(mark, tvb);
    } else {
        header->is_measurable = header->has_word && (mark->tlv.length == SRH_MARK_SIZE || header->header_type);
        mark->has_bad_length = mark->tlv.state == TLV_WHOLE && !header->is_measurable;
    }
}

void
ipv6_mark_read(ipv6_mark_t *mark, tvbuff_t *tvb, const tlv_t *tlv, encoding_t encoding, uint32_t mode)
{
    *mark = (ipv6_mark_t){ .header = { .encoding = encoding, .span = tlv->span, .mode = mode }, .tlv = *tlv };
    if (encoding == ENCODING_SRH && tlv->length != MARK_SIZE)
        read_srh_tlv(mark, tvb);
    else
        read_option(mark, tvb);
    if (tlv->state == TLV_OVERRUN)
        mark->header.is_measurable = false;
}
