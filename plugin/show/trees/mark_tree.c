/* mark_tree.c
 * The fields that all encodings of Alternate Marking share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/mark_tree.h"

#include "plugin/base/text.h"
#include "plugin/decode/config.h"
#include "plugin/show/trees/flag_names.h"
#include "plugin/show/trees/path_tree.h"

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

static int ett_mark = -1;

mark_view_t
mark_tree_open(pdu_t *pdu, const mark_header_t *header)
{
    display_t *display = display_open(pdu, PROTOCOL_IFIT, header->span);
    proto_item *item = display_add_span(display, display->tree, hf_mark, header->span);
    mark_view_t view = { display, proto_item_add_subtree(item, ett_mark), header };

    display_add_number(display, view.tree, hf_encoding, header->span, header->encoding);
    return view;
}

proto_item *
mark_tree_add_flags(const mark_view_t *view, int hf)
{
    return proto_tree_add_item(view->tree, hf, view->display->tvb, view->header->word_at + 2, 2, ENC_BIG_ENDIAN);
}

proto_item *
mark_tree_add_word(const mark_view_t *view)
{
    proto_item *id =
        proto_tree_add_item(view->tree, hf_flowmon_id, view->display->tvb, view->header->word_at, 3, ENC_BIG_ENDIAN);

    mark_tree_add_flags(view, hf_loss);
    mark_tree_add_flags(view, hf_delay_flag);
    return id;
}

proto_item *
mark_tree_add_header_type(const mark_view_t *view)
{
    return proto_tree_add_uint(view->tree, hf_header_type, view->display->tvb, view->header->word_at + MARK_SIZE - 1, 1,
                               view->header->header_type);
}

void
mark_tree_add_rest(const mark_view_t *view)
{
    if (view->header->rest.length > 0)
        display_add_span(view->display, view->tree, hf_extension, view->header->rest);
}

static void
summarize(const mark_view_t *view, const path_state_t *link)
{
    const mark_header_t *header = view->header;
    wmem_strbuf_t *text = wmem_strbuf_new(view->display->pinfo->pool, "");

    text_append_number(text, "flow ", header->flowmon_id);
    if (header->has_extended_id)
        text_append_number(text, "/", header->extended_id);
    text_append_number(text, ", L=", header->loss_flag);
    if (header->delay_flag)
        text_append(text, ", D");
    if (header->is_later_fragment)
        text_append(text, ", later fragment");
    display_caption(view->display, view->tree, wmem_strbuf_get_str(text));
    path_tree_summarize_packet(view->display, link, OPTION_EAM, wmem_strbuf_get_str(text));
}

void
mark_tree_add_results(const mark_view_t *view, const mark_results_t *results)
{
    display_t *display = view->display;

    if (!view->header->is_measurable)
        return;
    if (results->analysis.batch) {
        display_add_number(display, view->tree, hf_batch, NO_SPAN, results->analysis.batch);
        copy_figures_add(display, view->tree, &results->figures);
    }
    const path_state_t *link = path_tree_add_link(display, view->tree, results->analysis.link);

    display_stored_findings(display, view->tree, results->analysis.findings);
    if (display->wants_text)
        summarize(view, link);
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
    copy_figures_register(PROTOCOL_IFIT, "ifit.mark");
}
