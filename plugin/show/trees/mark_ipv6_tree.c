/* mark_ipv6_tree.c
 * A mark in an IPv6 option or an SRH TLV.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/mark_ipv6_tree.h"

#include "plugin/show/trees/ioam_bits.h"
#include "plugin/show/trees/mark_extension_tree.h"

#define OPTION_SOURCE "RFC 9343 section 3.1"
#define SRH_SOURCE    "RFC 9947 section 3"

static const consequence_t if_bad_option = { "the packet is not measured", OPTION_SOURCE };
static const consequence_t if_bad_tlv = { "the packet is not measured", SRH_SOURCE };

static int hf_type = -1;
static int hf_length = -1;
static int hf_reserved = -1;
static int hf_long_reserved = -1;
static int hf_srh_padding = -1;
static int hf_srh_reserved = -1;
static int hf_next_header = -1;

static void
add_word_alone(const mark_view_t *view, const char *where, const char *source)
{
    if (!view->header->has_word)
        return;
    mark_tree_add_word(view);
    check_reserved(view->display, mark_tree_add_flags(view, hf_reserved), view->header->word & OPTION_RESERVED, where,
                   source);
}

static void
add_long_option(const mark_view_t *view, const ipv6_mark_t *mark, proto_item *length)
{
    display_t *display = view->display;
    unsigned type = mark->header.header_type;

    mark_tree_add_word(view);
    check_reserved(display, mark_tree_add_flags(view, hf_long_reserved), mark->header.word & LONG_OPTION_RESERVED,
                   "the AltMark option", OPTION_SOURCE);
    display_finding(
        display, mark_tree_add_header_type(view),
        &(finding_t){
            .id = FINDING_NONSTANDARD,
            .seen = phrase(display->pinfo, "The AltMark option has a header of type %u, but RFC 9343 has no such form",
                           type),
            .effect = "nodes that follow the RFC may not read it",
            .source = type == HEADER_TYPE_NODE ? "draft-wang-ippm-ipv6-flow-measurement-01"
                                               : "draft-zhou-ippm-enhanced-alternate-marking-08",
        });
    mark_tree_add_rest(view);
    mark_extension_tree_add(view, mark, length);
}

static void
add_option(const mark_view_t *view, const ipv6_mark_t *mark, proto_item *length)
{
    display_t *display = view->display;

    display_damage(display, length, &mark->tlv, "AltMark option", &if_bad_option);
    if (mark->has_bad_length)
        display_finding(
            display, length,
            &(finding_t){
                .id = FINDING_BAD_LENGTH,
                .seen = phrase(display->pinfo, "The AltMark option has length %d", mark->tlv.length),
                .expected = phrase(display->pinfo, "%d octets, or more with header type 9 or 16", MARK_SIZE),
                .effect = if_bad_option.effect,
                .source = if_bad_option.source,
            });
    if (mark->form == MARK_FORM_LONG_OPTION)
        add_long_option(view, mark, length);
    else
        add_word_alone(view, "the AltMark option", OPTION_SOURCE);
}

static void
add_srh_fields(const mark_view_t *view, const ipv6_mark_t *mark)
{
    display_t *display = view->display;

    check_reserved(display, display_add_value(display, view->tree, hf_srh_padding, &mark->tlv, 0, SRH_PADDING_SIZE),
                   mark->padding, "the AltMark TLV", SRH_SOURCE);
    mark_tree_add_word(view);
    check_reserved(display, mark_tree_add_flags(view, hf_srh_reserved), mark->header.word & SRH_RESERVED,
                   "the AltMark TLV's flags", SRH_SOURCE);
    mark_tree_add_flags(view, hf_next_header);
    if (mark->header.header_type)
        proto_item_set_hidden(mark_tree_add_header_type(view));
    mark_tree_add_rest(view);
}

static void
add_srh_tlv(const mark_view_t *view, const ipv6_mark_t *mark, proto_item *length)
{
    display_t *display = view->display;

    if (mark->form == MARK_FORM_WORD)
        add_word_alone(view, "the AltMark TLV", "draft-fz-spring-srv6-alt-mark-02");
    else if (mark->header.has_word)
        add_srh_fields(view, mark);
    mark_extension_tree_add(view, mark, length);
    if (mark->has_bad_length)
        display_finding(
            display, length,
            &(finding_t){
                .id = FINDING_BAD_LENGTH,
                .seen = phrase(display->pinfo, "The AltMark TLV has length %d", mark->tlv.length),
                .expected = phrase(display->pinfo, "%d octets, or more only with an extension", SRH_MARK_SIZE),
                .effect = if_bad_tlv.effect,
                .source = if_bad_tlv.source,
            });
    display_damage(display, length, &mark->tlv, "AltMark TLV", &if_bad_tlv);
}

void
mark_ipv6_tree_show(pdu_t *pdu, const ipv6_mark_t *mark, const mark_results_t *results)
{
    mark_view_t view = mark_tree_open(pdu, &mark->header);
    proto_item *length = display_add_header(view.display, view.tree, hf_type, hf_length, &mark->tlv);

    if (mark->header.encoding == ENCODING_SRH)
        add_srh_tlv(&view, mark, length);
    else
        add_option(&view, mark, length);
    mark_tree_add_results(&view, results);
}

void
mark_ipv6_tree_register(int proto_id)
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

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
}
