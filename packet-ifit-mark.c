/* packet-ifit-mark.c
 * Alternate Marking in IPv6: the option (RFC 9343), the SRH TLV (RFC 9947), and their older and longer forms.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/text.h"
#include "plugin/decode/mark.h"
#include "plugin/dissectors.h"
#include "plugin/show/trees/display.h"
#include "plugin/show/trees/ioam_bits.h"
#include "plugin/show/trees/mark_extension_tree.h"
#include "plugin/show/trees/mark_tree.h"
#include "plugin/measure/match/signature.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/ipv6.h"

#define OPTION_ALTMARK 0x12

#define OPTION_RESERVED      0x3FFU
#define LONG_OPTION_RESERVED 0x300U
#define LONG_OPTION_TYPE     0x0FFU
#define SRH_RESERVED_SIZE    2
#define SRH_RESERVED         0x3F0U
#define SRH_NEXT_HEADER      0x00FU

#define OPTION_SOURCE "RFC 9343 section 3.1"
#define SRH_SOURCE    "RFC 9947 section 3"

static unsigned srh_type = 124;

static int hf_type = -1;
static int hf_length = -1;
static int hf_reserved = -1;
static int hf_long_reserved = -1;
static int hf_srh_padding = -1;
static int hf_srh_reserved = -1;
static int hf_next_header = -1;

static mark_header_t
open_header(const ipv6_option_info_t *info, encoding_t encoding)
{
    static const uint32_t modes[] = {
        [READ_BY_EVERY_HOP] = MODE_HOP_BY_HOP, [READ_BY_EVERY_ENDPOINT] = 0, [READ_BY_DESTINATION] = MODE_END_TO_END
    };
    mark_header_t header = mark_tree_open(info->pdu, info->tlv.span, encoding);

    header.mark.mode = modes[info->readers];
    header.mark.flow.source = ipv6_source(info->pdu);
    header.mark.packet = packet_around(info->pdu);
    return header;
}

static void
add_rest(const mark_header_t *header, const tlv_t *tlv)
{
    mark_tree_add_rest(header, header->offset + MARK_SIZE, tlv->value + tlv_captured(tlv) - header->offset - MARK_SIZE);
}

/* Each of these shows what was captured of its form, and returns whether the packet can be counted. */
static bool
show_word_alone(mark_header_t *header, const tlv_t *tlv, const char *where, const char *source)
{
    if (tlv_captured(tlv) < MARK_SIZE)
        return false;
    mark_tree_add_word(header, tlv->value);
    check_reserved(header->display, mark_tree_add_flags(header, hf_reserved), header->word & OPTION_RESERVED, where,
                   source);
    return tlv->length == MARK_SIZE;
}

static bool
show_long_option(mark_header_t *header, const tlv_t *tlv, proto_item *length)
{
    mark_tree_add_word(header, tlv->value);
    unsigned type = header->word & LONG_OPTION_TYPE;

    check_reserved(header->display, mark_tree_add_flags(header, hf_long_reserved), header->word & LONG_OPTION_RESERVED,
                   "the AltMark option", OPTION_SOURCE);
    display_finding(header->display, mark_tree_add_header_type(header, LONG_OPTION_TYPE), FINDING_NONSTANDARD,
                    "The AltMark option has a header of type %u, but RFC 9343 has no such form; nodes that follow the "
                    "RFC may not read it (%s)",
                    type,
                    type == HEADER_TYPE_NODE ? "draft-wang-ippm-ipv6-flow-measurement-01"
                                             : "draft-zhou-ippm-enhanced-alternate-marking-08");
    add_rest(header, tlv);
    return (type == HEADER_TYPE_NODE ? mark_node_header_show : mark_extension_show)(header, tlv, length);
}

static bool
show_option(mark_header_t *header, const tlv_t *tlv, proto_item *length)
{
    unsigned type =
        tlv_captured(tlv) >= MARK_SIZE ? tvb_get_uint8(header->display->tvb, tlv->value + MARK_SIZE - 1) : 0;

    if (tlv->length > MARK_SIZE && (type == HEADER_TYPE_EXTENSION || type == HEADER_TYPE_NODE))
        return show_long_option(header, tlv, length);
    if (tlv->state == TLV_WHOLE && tlv->length != MARK_SIZE)
        display_finding(header->display, length, FINDING_BAD_LENGTH,
                        "The AltMark option has length %d, expected %d, or more with header type 9 or 16; the packet "
                        "is not measured (" OPTION_SOURCE ")",
                        tlv->length, MARK_SIZE);
    return show_word_alone(header, tlv, "the AltMark option", OPTION_SOURCE);
}

static bool
show_srh_tlv(mark_header_t *header, const tlv_t *tlv, proto_item *length)
{
    display_t *display = header->display;
    int fixed_size = SRH_RESERVED_SIZE + MARK_SIZE;
    bool has_word = tlv_captured(tlv) >= fixed_size;

    if (has_word) {
        check_reserved(display, display_add_value(display, header->tree, hf_srh_padding, tlv, 0, SRH_RESERVED_SIZE),
                       tvb_get_ntohs(display->tvb, tlv->value), "the AltMark TLV", SRH_SOURCE);
        mark_tree_add_word(header, tlv->value + SRH_RESERVED_SIZE);
        check_reserved(display, mark_tree_add_flags(header, hf_srh_reserved), header->word & SRH_RESERVED,
                       "the AltMark TLV's flags", SRH_SOURCE);
        mark_tree_add_flags(header, hf_next_header);
        if (header->word & SRH_NEXT_HEADER)
            proto_item_set_hidden(mark_tree_add_header_type(header, SRH_NEXT_HEADER));
        add_rest(header, tlv);
    }
    if ((header->word & SRH_NEXT_HEADER) == HEADER_TYPE_EXTENSION)
        return mark_extension_show(header, tlv, length);
    bool fits = has_word && (tlv->length == fixed_size || (header->word & SRH_NEXT_HEADER));

    if (tlv->state == TLV_WHOLE && !fits)
        display_finding(display, length, FINDING_BAD_LENGTH,
                        "The AltMark TLV has length %d, expected %d, or more only with an extension; the packet is not "
                        "measured (" SRH_SOURCE ")",
                        tlv->length, fixed_size);
    return fits;
}

static heur_result_t
dissect_mark_option_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const ipv6_option_info_t *info = data;
    const tlv_t *tlv = &info->tlv;

    if (tlv->type != OPTION_ALTMARK)
        return false;
    mark_header_t header =
        open_header(info, info->readers == READ_BY_EVERY_HOP ? ENCODING_HOP_BY_HOP : ENCODING_DESTINATION);
    proto_item *length = display_add_header(header.display, header.tree, hf_type, hf_length, tlv);

    display_damage(header.display, length, tlv, "AltMark option", "the packet is not measured (" OPTION_SOURCE ")");
    if (show_option(&header, tlv, length) && tlv->state != TLV_OVERRUN)
        mark_tree_follow(&header);
    return true;
}

static heur_result_t
dissect_mark_srh_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    const ipv6_option_info_t *info = data;
    const tlv_t *tlv = &info->tlv;

    if ((unsigned)tlv->type != srh_type)
        return false;
    mark_header_t header = open_header(info, ENCODING_SRH);
    proto_item *length = display_add_header(header.display, header.tree, hf_type, hf_length, tlv);
    bool counts = tlv->length == MARK_SIZE
                      ? show_word_alone(&header, tlv, "the AltMark TLV", "draft-fz-spring-srv6-alt-mark-02")
                      : show_srh_tlv(&header, tlv, length);

    display_damage(header.display, length, tlv, "AltMark TLV", "the packet is not measured (" SRH_SOURCE ")");
    if (counts && tlv->state != TLV_OVERRUN)
        mark_tree_follow(&header);
    return true;
}

void
proto_register_ifit_mark(void)
{
    static hf_register_info fields[] = {
        { &hf_type, { "Type", "ifit.mark.type", FT_UINT8, BASE_DEC_HEX, NULL, 0, NULL, HFILL } },
        { &hf_length, { "Length", "ifit.mark.length", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_reserved, { "Reserved", "ifit.mark.reserved", FT_UINT16, BASE_HEX, NULL, OPTION_RESERVED, NULL, HFILL } },
        { &hf_long_reserved,
          { "Reserved", "ifit.mark.reserved", FT_UINT16, BASE_HEX, NULL, LONG_OPTION_RESERVED, NULL, HFILL } },
        { &hf_srh_reserved,
          { "Reserved", "ifit.mark.reserved", FT_UINT16, BASE_HEX, NULL, SRH_RESERVED, NULL, HFILL } },
        { &hf_srh_padding, { "Reserved", "ifit.mark.reserved1", FT_UINT16, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_next_header,
          { "Next header", "ifit.mark.next_header", FT_UINT16, BASE_DEC, NULL, SRH_NEXT_HEADER,
            "9 if an extension follows", HFILL } },
    };
    int proto_ifit = protocol_id(PROTOCOL_IFIT);

    proto_register_field_array(proto_ifit, fields, G_N_ELEMENTS(fields));
    mark_tree_register(proto_ifit);
    mark_extension_tree_register(proto_ifit);
    prefs_register_uint_preference(protocol_preferences(PROTOCOL_IFIT), "srh_type", "SRH AltMark TLV type",
                                   "One of the experimental types 124 to 126.", DECIMAL, &srh_type);
}

void
proto_reg_handoff_ifit_mark(void)
{
    heur_dissector_add(heuristic_list_name(LIST_IPV6_OPTION), dissect_mark_option_heur,
                       "Alternate Marking in an IPv6 option", "ifit_ipv6", protocol_id(PROTOCOL_IFIT),
                       HEURISTIC_ENABLE);
    heur_dissector_add(heuristic_list_name(LIST_SRH_TLV), dissect_mark_srh_heur, "Alternate Marking in an SRH TLV",
                       "ifit_srh", protocol_id(PROTOCOL_IFIT), HEURISTIC_ENABLE);
}
