/* mark_extension_tree.c
 * What may follow a mark's word in IPv6: the extension of RFC 9947 section 3.2, or the header of type 16 in
 * draft-wang-ippm-ipv6-flow-measurement-01.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/mark_extension_tree.h"
#include "plugin/show/trees/flag_names.h"

#include "plugin/base/clock.h"
#include "plugin/findings/finding.h"
#include "plugin/base/tlv.h"
#include "plugin/decode/config.h"
#include "plugin/decode/mark.h"
#include "plugin/show/trees/display.h"
#include "plugin/show/trees/ioam_bits.h"
#include "plugin/show/trees/mark_tree.h"
#include "plugin/measure/match/copies.h"

#define EXTENSION_SOURCE "RFC 9947 section 3.2"
#define NODE_SOURCE      "draft-wang-ippm-ipv6-flow-measurement-01"

#define NODE_HEADER_SIZE   8
#define NODE_REVERSE       0x800U
#define NODE_PERIOD        0x700U
#define NODE_RESERVED      0x0FFU
#define NODE_BITMAP_OFFSET 4

static int hf_flowmon_ext = -1;
static int hf_end_to_end = -1;
static int hf_fragment = -1;
static int hf_forward = -1;
static int hf_length = -1;
static int hf_reserved = -1;
static int hf_meta = -1;
static int hf_seconds = -1;
static int hf_nanoseconds = -1;
static int hf_sender_delay = -1;
static int hf_destination_prefix = -1;
static int hf_source_prefix = -1;
static int hf_control_flags = -1;
static int hf_control_period = -1;
static int hf_sequence = -1;
static int hf_node_id = -1;
static int hf_reverse = -1;
static int hf_period = -1;
static int hf_node_reserved = -1;
static int hf_bitmap = -1;

static proto_item *
add(const mark_header_t *header, int hf, int offset, int size)
{
    return proto_tree_add_item(header->tree, hf, header->display->tvb, offset, size, ENC_BIG_ENDIAN);
}

static int
captured_after_word(const mark_header_t *header, const tlv_t *tlv)
{
    return tlv->value + tlv_captured(tlv) - header->offset - MARK_SIZE;
}

static int
declared_after_word(const mark_header_t *header, const tlv_t *tlv)
{
    return tlv->value + tlv->length - header->offset - MARK_SIZE;
}

static void
add_first_word(mark_header_t *header, int offset, uint32_t word)
{
    const int flags[] = { hf_end_to_end, hf_fragment, hf_forward, hf_length };

    add(header, hf_flowmon_ext, offset, 3);
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++)
        add(header, flags[i], offset + 2, 2);
    check_reserved(header->display, add(header, hf_reserved, offset + 2, 2), word & EXTENSION_RESERVED,
                   "the mark's extension", EXTENSION_SOURCE);
    header->mark.flow.extended_id = (word >> FLOWMON_SHIFT) + 1;
    header->mark.mode = word & EXTENSION_END_TO_END ? MODE_END_TO_END : MODE_HOP_BY_HOP;
    header->mark.stamp.is_later_fragment = word & EXTENSION_FRAGMENT;
}

static void
add_timestamp(mark_header_t *header, int offset)
{
    display_t *display = header->display;
    stamp_t *stamp = &header->mark.stamp;
    uint32_t nanoseconds = tvb_get_ntohl(display->tvb, offset + 2);

    add(header, hf_seconds, offset, 2);
    proto_item *item = add(header, hf_nanoseconds, offset + 2, 4);

    stamp->has_age = nanoseconds < NS_PER_SECOND;
    stamp->age = mark_timestamp_age(display->tvb, offset, frame_time(display->pinfo));
    if (!stamp->has_age)
        display_finding(
            display, item, FINDING_INVALID_VALUE,
            "The timestamp has %u nanoseconds, expected less than a second; it gives no delay (" EXTENSION_SOURCE ")",
            nanoseconds);
    else if (delay_is_credible(stamp->age))
        display_add_duration(display, header->tree, hf_sender_delay, stamp->age);
}

static void
add_metadata(mark_header_t *header, const mark_extension_t *extension)
{
    if (extension->timestamp_at)
        add_timestamp(header, extension->timestamp_at);
    if (extension->control_at) {
        add(header, hf_destination_prefix, extension->control_at, 1);
        add(header, hf_source_prefix, extension->control_at + 1, 1);
        add(header, hf_control_flags, extension->control_at + 2, 2);
        add(header, hf_control_period, extension->control_at + 2, 2);
    }
    if (extension->sequence_at) {
        add(header, hf_sequence, extension->sequence_at, 4);
        header->mark.stamp.has_sequence = true;
        header->mark.stamp.sequence = tvb_get_ntohl(header->display->tvb, extension->sequence_at);
    }
}

static void
check_lengths(const mark_header_t *header, proto_item *item, const mark_extension_t *extension, int room)
{
    if (!extension->has_meta)
        display_finding(header->display, item, FINDING_BAD_LENGTH,
                        "The mark has room for %d octets of extension, expected at least %d; nodes cannot rely on it "
                        "(" EXTENSION_SOURCE ")",
                        room, extension->needed);
    else if (extension->declared != room)
        display_finding(header->display, item, FINDING_BAD_LENGTH,
                        "The extension's Len gives %d octets, expected the %d that follow the mark; nodes cannot rely "
                        "on it (" EXTENSION_SOURCE ")",
                        extension->declared, room);
    else if (room < extension->needed || (room > extension->needed && !(extension->meta & META_UNDEFINED)))
        display_finding(
            header->display, item, FINDING_BAD_LENGTH,
            "The extension has %d octets, expected %d for MetaInfo 0x%04x; nodes cannot rely on it (" EXTENSION_SOURCE
            ")",
            room, extension->needed, extension->meta);
}

bool
mark_extension_show(mark_header_t *header, const tlv_t *tlv, proto_item *length)
{
    int offset = header->offset + MARK_SIZE;
    mark_extension_t extension = mark_extension_read(header->display->tvb, offset, captured_after_word(header, tlv));

    if (extension.has_word)
        add_first_word(header, offset, extension.word);
    if (extension.has_meta)
        check_unassigned(header->display, add(header, hf_meta, offset + META_OFFSET, 2),
                         extension.meta & META_UNDEFINED, "MetaInfo", EXTENSION_SOURCE);
    add_metadata(header, &extension);
    if (tlv->state == TLV_WHOLE)
        check_lengths(header, length, &extension, declared_after_word(header, tlv));
    return extension.has_word;
}

bool
mark_node_header_show(mark_header_t *header, const tlv_t *tlv, proto_item *length)
{
    int offset = header->offset + MARK_SIZE;
    int captured = captured_after_word(header, tlv);

    if (tlv->state == TLV_WHOLE && captured < NODE_HEADER_SIZE)
        display_finding(header->display, length, FINDING_BAD_LENGTH,
                        "The AltMark option has length %d, expected at least %d for header type 16; nodes cannot rely "
                        "on it (" NODE_SOURCE ")",
                        tlv->length, MARK_SIZE + NODE_HEADER_SIZE);
    if (captured < MARK_SIZE)
        return false;
    uint32_t word = tvb_get_ntohl(header->display->tvb, offset);

    add(header, hf_node_id, offset, 3);
    add(header, hf_reverse, offset + 2, 2);
    add(header, hf_period, offset + 2, 2);
    check_reserved(header->display, add(header, hf_node_reserved, offset + 2, 2), word & NODE_RESERVED,
                   "the header of type 16", NODE_SOURCE);
    if (captured >= NODE_BITMAP_OFFSET + 2)
        add(header, hf_bitmap, offset + NODE_BITMAP_OFFSET, 2);
    header->mark.flow.extended_id = (word >> FLOWMON_SHIFT) + 1;
    return true;
}

void
mark_extension_tree_register(int proto_id)
{
    static const true_false_string tfs_mode = { "End to end", "Segment by segment" };
    static const true_false_string tfs_direction = { "Forward", "Backward" };
    static const value_string periods[] = { { 0, "1 s" },  { 1, "10 s" },  { 2, "30 s" },
                                            { 3, "60 s" }, { 4, "300 s" }, { 0, NULL } };
    static hf_register_info fields[] = {
        { &hf_flowmon_ext,
          { "FlowMonID extension", "ifit.mark.flowmon_ext", FT_UINT24, BASE_DEC, NULL, 0xFFFFF0, NULL, HFILL } },
        { &hf_end_to_end,
          { "Mode (M)", "ifit.mark.m", FT_BOOLEAN, 16, TFS(&tfs_mode), EXTENSION_END_TO_END, NULL, HFILL } },
        { &hf_fragment,
          { "Later fragment (F)", "ifit.mark.f", FT_BOOLEAN, 16, TFS(&flag_yes_no), EXTENSION_FRAGMENT,
            "Such a fragment is not counted", HFILL } },
        { &hf_forward,
          { "Direction (W)", "ifit.mark.w", FT_BOOLEAN, 16, TFS(&tfs_direction), EXTENSION_FORWARD, NULL, HFILL } },
        { &hf_length,
          { "Extension length (words)", "ifit.mark.extension_length", FT_UINT16, BASE_DEC, NULL, EXTENSION_LENGTH, NULL,
            HFILL } },
        { &hf_reserved,
          { "Reserved", "ifit.mark.reserved2", FT_UINT16, BASE_HEX, NULL, EXTENSION_RESERVED, NULL, HFILL } },
        { &hf_meta, { "MetaInfo", "ifit.mark.meta_info", FT_UINT16, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_seconds,
          { "Timestamp seconds", "ifit.mark.timestamp_seconds", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_nanoseconds,
          { "Timestamp nanoseconds", "ifit.mark.timestamp_nanoseconds", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_sender_delay,
          { "Delay since the sender", "ifit.mark.sender_delay", FT_RELATIVE_TIME, BASE_NONE, NULL, 0,
            "From the mark's timestamp to the frame's", HFILL } },
        { &hf_destination_prefix,
          { "Destination prefix length", "ifit.mark.control.destination_prefix", FT_UINT8, BASE_DEC, NULL, 0, NULL,
            HFILL } },
        { &hf_source_prefix,
          { "Source prefix length", "ifit.mark.control.source_prefix", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_control_flags,
          { "Flags of the backward flow", "ifit.mark.control.flags", FT_UINT16, BASE_HEX, NULL, 0xFC00, NULL, HFILL } },
        { &hf_control_period,
          { "Period of the backward flow", "ifit.mark.control.period", FT_UINT16, BASE_DEC, NULL, 0x03FF, NULL,
            HFILL } },
        { &hf_sequence, { "Sequence number", "ifit.mark.sequence", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_node_id, { "NodeMonID", "ifit.mark.node_id", FT_UINT24, BASE_DEC, NULL, 0xFFFFF0, NULL, HFILL } },
        { &hf_reverse,
          { "Reverse flow", "ifit.mark.reverse", FT_BOOLEAN, 16, TFS(&flag_yes_no), NODE_REVERSE, NULL, HFILL } },
        { &hf_period, { "Period", "ifit.mark.period", FT_UINT16, BASE_DEC, VALS(periods), NODE_PERIOD, NULL, HFILL } },
        { &hf_node_reserved,
          { "Reserved", "ifit.mark.reserved2", FT_UINT16, BASE_HEX, NULL, NODE_RESERVED, NULL, HFILL } },
        { &hf_bitmap, { "Bitmap", "ifit.mark.bitmap", FT_UINT16, BASE_HEX, NULL, 0, NULL, HFILL } },
    };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
}
