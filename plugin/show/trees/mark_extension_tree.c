/* mark_extension_tree.c
 * What may follow a mark's word in IPv6: the extension of RFC 9947 section 3.2, or the header of type 16 in
 * draft-wang-ippm-ipv6-flow-measurement-01.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/mark_extension_tree.h"

#include "plugin/base/clock.h"
#include "plugin/show/trees/flag_names.h"
#include "plugin/show/trees/ioam_bits.h"

#define EXTENSION_SOURCE "RFC 9947 section 3.2"
#define NODE_SOURCE      "draft-wang-ippm-ipv6-flow-measurement-01"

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
add(const mark_view_t *view, int hf, int offset, int size)
{
    return proto_tree_add_item(view->tree, hf, view->display->tvb, offset, size, ENC_BIG_ENDIAN);
}

static void
add_first_word(const mark_view_t *view, const mark_extension_t *extension)
{
    const int flags[] = { hf_end_to_end, hf_fragment, hf_forward, hf_length };

    add(view, hf_flowmon_ext, extension->offset, 3);
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++)
        add(view, flags[i], extension->offset + 2, 2);
    check_reserved(view->display, add(view, hf_reserved, extension->offset + 2, 2),
                   extension->word & EXTENSION_RESERVED, "the mark's extension", EXTENSION_SOURCE);
}

static void
add_timestamp(const mark_view_t *view, int offset)
{
    display_t *display = view->display;
    int64_t age;

    add(view, hf_seconds, offset, 2);
    proto_item *item = add(view, hf_nanoseconds, offset + 2, 4);

    if (!mark_age(view->header, frame_time(display->pinfo), &age))
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_INVALID_VALUE,
                .seen = phrase(display->pinfo, "The timestamp has %u nanoseconds", view->header->nanoseconds),
                .expected = "less than a second",
                .effect = "it gives no delay",
                .source = EXTENSION_SOURCE,
                .cause = "a timestamp's nanoseconds are too many",
            });
    else if (delay_is_credible(age))
        display_add_duration(display, view->tree, hf_sender_delay, age);
}

static void
add_metadata(const mark_view_t *view, const mark_extension_t *extension)
{
    check_unassigned(view->display, add(view, hf_meta, extension->offset + META_OFFSET, 2),
                     extension->meta & META_UNDEFINED, "MetaInfo", EXTENSION_SOURCE);
    if (extension->timestamp_at)
        add_timestamp(view, extension->timestamp_at);
    if (extension->control_at) {
        add(view, hf_destination_prefix, extension->control_at, 1);
        add(view, hf_source_prefix, extension->control_at + 1, 1);
        add(view, hf_control_flags, extension->control_at + 2, 2);
        add(view, hf_control_period, extension->control_at + 2, 2);
    }
    if (extension->sequence_at)
        add(view, hf_sequence, extension->sequence_at, 4);
}

static void
check_lengths(display_t *display, proto_item *item, const mark_extension_t *extension)
{
    const packet_info *pinfo = display->pinfo;
    int room = extension->room;
    finding_t finding = { .id = FINDING_BAD_LENGTH, .effect = "nodes cannot rely on it", .source = EXTENSION_SOURCE };

    if (!extension->has_meta) {
        finding.seen = phrase(pinfo, "The mark has room for %d octets of extension", room);
        finding.expected = phrase(pinfo, "at least %d octets", extension->needed);
    } else if (extension->declared != room) {
        finding.seen = phrase(pinfo, "The extension's Len gives %d octets", extension->declared);
        finding.expected = phrase(pinfo, "the %d octets that follow the mark", room);
    } else if (room < extension->needed || (room > extension->needed && !(extension->meta & META_UNDEFINED))) {
        finding.seen = phrase(pinfo, "The extension has %d octets", room);
        finding.expected = phrase(pinfo, "%d octets for MetaInfo 0x%04x", extension->needed, extension->meta);
    }
    if (finding.seen)
        display_finding(display, item, &finding);
}

static void
add_extension(const mark_view_t *view, const ipv6_mark_t *mark, proto_item *length)
{
    if (mark->header.has_extended_id)
        add_first_word(view, &mark->extension);
    if (mark->extension.has_meta)
        add_metadata(view, &mark->extension);
    if (mark->tlv.state == TLV_WHOLE)
        check_lengths(view->display, length, &mark->extension);
}

static void
add_node_header(const mark_view_t *view, const ipv6_mark_t *mark, proto_item *length)
{
    const mark_extension_t *extension = &mark->extension;
    display_t *display = view->display;

    if (mark->tlv.state == TLV_WHOLE && extension->room < NODE_HEADER_SIZE)
        display_finding(display, length,
                        &(finding_t){
                            .id = FINDING_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The AltMark option has length %d", mark->tlv.length),
                            .expected = phrase(display->pinfo, "at least %d octets for header type 16",
                                               MARK_SIZE + NODE_HEADER_SIZE),
                            .effect = "nodes cannot rely on it",
                            .source = NODE_SOURCE,
                        });
    if (!mark->header.has_extended_id)
        return;
    add(view, hf_node_id, extension->offset, 3);
    add(view, hf_reverse, extension->offset + 2, 2);
    add(view, hf_period, extension->offset + 2, 2);
    check_reserved(display, add(view, hf_node_reserved, extension->offset + 2, 2), extension->word & NODE_RESERVED,
                   "the header of type 16", NODE_SOURCE);
    if (extension->bitmap_at)
        add(view, hf_bitmap, extension->bitmap_at, 2);
}

void
mark_extension_tree_add(const mark_view_t *view, const ipv6_mark_t *mark, proto_item *length)
{
    if (mark->header.header_type == HEADER_TYPE_EXTENSION)
        add_extension(view, mark, length);
    else if (mark->header.header_type == HEADER_TYPE_NODE)
        add_node_header(view, mark, length);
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
