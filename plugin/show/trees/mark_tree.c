/* mark_tree.c
 * The fields that all encodings of Alternate Marking share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/mark_tree.h"
#include "plugin/show/trees/flag_names.h"

#include "plugin/base/text.h"
#include "plugin/decode/config.h"
#include "plugin/decode/mark.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/show/trees/packet_tree.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/tables/taps.h"
#include "plugin/conformance/conformance.h"
#include "plugin/measure/metrics/verdicts.h"

static const value_string encoding_names[] = {
    { ENCODING_HOP_BY_HOP, "IPv6 Hop-by-Hop option" },
    { ENCODING_DESTINATION, "IPv6 Destination option" },
    { ENCODING_SRH, "SRH TLV" },
    { ENCODING_MPLS, "MPLS Flow-ID label" },
    { ENCODING_INDICATOR, "MPLS indicator label" },
    { 0, NULL },
};

static int hf_mark = -1;
static int hf_encoding = -1;
static int hf_flowmon_id = -1;
static int hf_loss = -1;
static int hf_delay_flag = -1;
static int hf_header_type = -1;
static int hf_extension = -1;
static int hf_batch = -1;
static verdict_fields_t verdict_fields;

static int ett_mark = -1;

mark_header_t
mark_tree_open(pdu_t *pdu, span_t span, encoding_t encoding)
{
    display_t *display = display_open(pdu, PROTOCOL_IFIT, span);
    proto_item *item = display_add_span(display, display->tree, hf_mark, span);
    mark_header_t header = { .display = display, .tree = proto_item_add_subtree(item, ett_mark) };

    display_add_number(display, header.tree, hf_encoding, span, encoding);
    return header;
}

proto_item *
mark_tree_add_flags(const mark_header_t *header, int hf)
{
    return proto_tree_add_item(header->tree, hf, header->display->tvb, header->offset + 2, 2, ENC_BIG_ENDIAN);
}

proto_item *
mark_tree_add_word(mark_header_t *header, int offset)
{
    proto_item *id = proto_tree_add_item(header->tree, hf_flowmon_id, header->display->tvb, offset, 3, ENC_BIG_ENDIAN);

    header->offset = offset;
    header->word = tvb_get_ntohl(header->display->tvb, offset);
    header->mark.flow.flowmon_id = header->word >> FLOWMON_SHIFT;
    header->mark.loss_flag = header->word & FLAG_LOSS;
    header->mark.is_timed = header->word & FLAG_DELAY;
    mark_tree_add_flags(header, hf_loss);
    mark_tree_add_flags(header, hf_delay_flag);
    return id;
}

proto_item *
mark_tree_add_header_type(const mark_header_t *header, unsigned mask)
{
    return proto_tree_add_uint(header->tree, hf_header_type, header->display->tvb, header->offset + MARK_SIZE - 1, 1,
                               header->word & mask);
}

void
mark_tree_add_rest(const mark_header_t *header, int offset, int length)
{
    if (length > 0)
        proto_tree_add_item(header->tree, hf_extension, header->display->tvb, offset, length, ENC_NA);
}

static void
summarize(const mark_header_t *header, const path_state_t *link)
{
    const mark_t *mark = &header->mark;
    wmem_strbuf_t *text = wmem_strbuf_new(header->display->pinfo->pool, "");

    text_append_number(text, "flow ", mark->flow.flowmon_id);
    if (mark->flow.extended_id)
        text_append_number(text, "/", mark->flow.extended_id - 1);
    text_append_number(text, ", L=", mark->loss_flag);
    if (mark->is_timed)
        text_append(text, ", D");
    if (mark->stamp.is_later_fragment)
        text_append(text, ", later fragment");
    display_caption(header->display, header->tree, wmem_strbuf_get_str(text));
    path_tree_summarize_packet(header->display, link, OPTION_EAM, wmem_strbuf_get_str(text));
}

void
mark_tree_follow(const mark_header_t *header)
{
    display_t *display = header->display;
    telemetry_analysis_t analysis = analyze_mark(display->pdu, &header->mark);

    if (analysis.batch) {
        display_add_number(display, header->tree, hf_batch, NO_SPAN, analysis.batch);
        verdict_fields_add(display, header->tree, &verdict_fields, LOG_MARKS, analysis.copy);
    }
    const path_state_t *link = path_tree_add_link(display, header->tree, analysis.link);

    display_stored_findings(display, header->tree, analysis.findings);
    if (display->wants_text)
        summarize(header, link);
    taps_queue_mark(&header->mark, &analysis);
}

void
mark_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_mark, { "Alternate Marking", "ifit.mark", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_encoding,
          { "Encoding", "ifit.mark.encoding", FT_UINT8, BASE_DEC, VALS(encoding_names), 0, NULL, HFILL } },
        { &hf_flowmon_id, { "FlowMonID", "ifit.mark.flowmon_id", FT_UINT24, BASE_DEC, NULL, 0xFFFFF0, NULL, HFILL } },
        { &hf_loss,
          { "Loss flag (L)", "ifit.mark.l", FT_BOOLEAN, 16, TFS(&flag_set_notset), FLAG_LOSS,
            "It changes from one batch to the next", HFILL } },
        { &hf_delay_flag,
          { "Delay flag (D)", "ifit.mark.d", FT_BOOLEAN, 16, TFS(&flag_set_notset), FLAG_DELAY, "The packet is timed",
            HFILL } },
        { &hf_header_type,
          { "Header type", "ifit.mark.header_type", FT_UINT8, BASE_DEC, NULL, 0, "What follows the word", HFILL } },
        { &hf_extension, { "Extension", "ifit.mark.extension", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_batch,
          { "Batch", "ifit.mark.batch", FT_UINT32, BASE_DEC, NULL, 0,
            "The flow's runs of packets with the same L flag, counted from 1", HFILL } },
    };
    static int *subtrees[] = { &ett_mark };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    verdict_fields_register(&verdict_fields, proto_id, "ifit.mark");
}
