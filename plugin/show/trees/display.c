/* display.c
 * What one protocol shows for one PDU.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/display.h"

#include "plugin/base/clock.h"
#include "plugin/base/text.h"

/* With these a frame stays inside Wireshark's limits on tree items (1,000,000) and queued expert entries (5,000). */
#define MAX_ELEMENTS_PER_FRAME 8192
#define MAX_FINDINGS_PER_FRAME 1000

#define MAX_SUMMARY_PARTS 8
#define MAX_INFO_LENGTH   1024 /* well inside the column, which would be cut in mid-character */
#define MAX_CAPTION       190  /* leaves room in ITEM_LABEL_LENGTH for the item's name */

static struct {
    const char *tag;
    finding_id_t limit, overrun, truncated;
    const char *summary_field;
    int ett, hf_summary;
} protocols[PROTOCOL_COUNT] = {
    [PROTOCOL_IFIT] = { "IFIT", FINDING_LIMIT, FINDING_OVERRUN, FINDING_TRUNCATED, "ifit.summary", -1, -1 },
    [PROTOCOL_PSID] = { "PSID", FINDING_PSID_LIMIT, FINDING_PSID_BAD_LENGTH, FINDING_PSID_TRUNCATED, "psid.summary", -1,
                        -1 },
};

void
display_register(protocol_index_t protocol)
{
    int *subtrees[] = { &protocols[protocol].ett };
    hf_register_info summary = { &protocols[protocol].hf_summary,
                                 { "Summary", protocols[protocol].summary_field, FT_STRING, BASE_NONE, NULL, 0,
                                   "The text in the Info column, where there is no finding", HFILL } };

    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    proto_register_field_array(protocol_id(protocol), wmem_memdup(wmem_epan_scope(), &summary, sizeof summary), 1);
    findings_register(protocol, protocol_id(protocol));
}

/* A top-level item is costly even in an invisible tree, so it is added only once something needs it. */
static proto_item *
top_item(display_t *display)
{
    if (!display->item)
        display->item = proto_tree_add_item(display->pdu->frame->tree, protocol_id(display->protocol), display->tvb,
                                            display->span.offset, display->span.length, ENC_NA);
    return display->item;
}

display_t *
display_open(pdu_t *pdu, protocol_index_t protocol, span_t span)
{
    if (pdu->displays[protocol])
        return pdu->displays[protocol];

    packet_info *pinfo = pdu->frame->pinfo;
    proto_tree *root = pdu->frame->tree;
    display_t *display = wmem_new(pinfo->pool, display_t);

    *display = (display_t){
        .pdu = pdu,
        .pinfo = pinfo,
        .tvb = pdu->tvb,
        .span = span,
        .protocol = protocol,
        .sender = pdu->speaker,
        .tree_is_visible = root && PTREE_DATA(root)->visible,
        .summary = "",
    };
    if (pdu->frame->elements <= MAX_ELEMENTS_PER_FRAME && proto_field_is_referenced(root, protocol_id(protocol)))
        display->tree = proto_item_add_subtree(top_item(display), protocols[protocol].ett);
    display->wants_text =
        pinfo->cinfo || display->tree_is_visible || display_wants(display->tree, protocols[protocol].hf_summary);
    pdu->displays[protocol] = display;
    return display;
}

bool
display_is_open(const pdu_t *pdu)
{
    return pdu->displays[PROTOCOL_IFIT] || pdu->displays[PROTOCOL_PSID];
}

void
display_summarize(display_t *display, const char *part)
{
    if (!display->wants_text || ++display->summary_parts > MAX_SUMMARY_PARTS)
        return;
    display->summary =
        *display->summary ? wmem_strconcat(display->pinfo->pool, display->summary, "; ", part, NULL) : part;
}

void
display_caption(display_t *display, proto_item *item, const char *text)
{
    if (display->tree_is_visible)
        proto_item_append_text(item, ": %s", text_clip(display->pinfo->pool, text, MAX_CAPTION));
}

static void
append_to_info(display_t *display, const char *summary)
{
    frame_t *frame = display->pdu->frame;

    if (frame->info_length > MAX_INFO_LENGTH)
        return;
    summary = text_clip(display->pinfo->pool, summary, MAX_INFO_LENGTH);
    col_append_sep_str(display->pinfo->cinfo, COL_INFO, ", ", protocols[display->protocol].tag);
    col_append_lstr(display->pinfo->cinfo, COL_INFO, " ", summary, COL_ADD_LSTR_TERMINATOR);
    frame->info_length += strlen(summary);
    if (frame->info_length > MAX_INFO_LENGTH)
        col_append_str(display->pinfo->cinfo, COL_INFO, ", ...");
}

static void
close_display(display_t *display)
{
    wmem_allocator_t *scope = display->pinfo->pool;
    int hf_summary = protocols[display->protocol].hf_summary;
    const char *summary = display->summary;

    if (display->summary_parts > MAX_SUMMARY_PARTS)
        summary = wmem_strdup_printf(scope, "%s; and %u more", summary, display->summary_parts - MAX_SUMMARY_PARTS);
    if (display->findings)
        summary =
            wmem_strconcat(scope, summary, *summary ? " [" : "[", findings_text(scope, display->findings), "]", NULL);
    if (display->tree_is_visible)
        proto_item_append_text(display->item, ", %s", text_clip(scope, summary, MAX_CAPTION));
    append_to_info(display, summary);
    if (!display->pdu->frame->raised && display_wants(display->tree, hf_summary))
        proto_item_set_hidden(display_add_text(display, display->tree, hf_summary, NO_SPAN, summary));
}

void
display_close_all(pdu_t *pdu)
{
    column_info *columns = pdu->frame->pinfo->cinfo;

    for (int protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
        if (!pdu->displays[protocol] || !pdu->displays[protocol]->wants_text)
            continue;
        /* A stock dissector that threw may have left the column locked. */
        bool was_writable = col_get_writable(columns, -1);

        col_set_writable(columns, -1, true);
        close_display(pdu->displays[protocol]);
        col_set_writable(columns, -1, was_writable);
    }
}

void
display_end_frame(const frame_t *frame)
{
    if (frame->info_length > 0)
        compat_update_info_field(frame->pinfo, frame->tree);
}

static void
show_finding(display_t *display, proto_item *item, const finding_t *finding)
{
    display->findings |= FINDING_BIT(finding->id);
    display->pdu->frame->raised |= FINDING_BIT(finding->id);
    finding_attach(display->pinfo, item ? item : top_item(display), finding);
}

/* Tells the tables and ifit-check. */
static void
count_finding(display_t *display, const finding_t *finding)
{
    display->findings |= FINDING_BIT(finding->id);
    display->new_findings |= FINDING_BIT(finding->id);
    finding_queue(&(finding_event_t){
        .finding = *finding,
        .frame = display->pdu->frame,
        .is_of_packet = pdu_is_of_data_packet(display->pdu),
        .sender = display->sender,
        .receiver = display->pdu->receiver,
        .subject = display->subject,
        .reach = display->reach,
        .link = display->pdu->frame->shown_link,
    });
}

/* Reports a limit, after which the frame shows nothing more. The rest of a data packet is not checked either. */
static void
give_up(display_t *display, unsigned limit, const char *things)
{
    frame_t *frame = display->pdu->frame;
    finding_t finding = {
        .id = protocols[display->protocol].limit,
        .seen = phrase(display->pinfo, "This frame has more than %u %s", limit, things),
        .effect = "the rest are not shown, but all of them take effect",
    };

    show_finding(display, NULL, &finding);
    if (pdu_is_of_data_packet(display->pdu))
        count_finding(display, &finding);
    frame->elements = MAX_ELEMENTS_PER_FRAME + 1;
    frame->findings = MAX_FINDINGS_PER_FRAME + 1;
}

bool
display_admit(display_t *display)
{
    frame_t *frame = display->pdu->frame;

    if (frame->elements == MAX_ELEMENTS_PER_FRAME)
        give_up(display, MAX_ELEMENTS_PER_FRAME, "TLVs, options and paths");
    if (frame->elements > MAX_ELEMENTS_PER_FRAME) {
        display->tree = NULL;
        return false;
    }
    frame->elements++;
    return true;
}

void
display_finding(display_t *display, proto_item *item, const finding_t *finding)
{
    frame_t *frame = display->pdu->frame;

    count_finding(display, finding);
    if (frame->findings == MAX_FINDINGS_PER_FRAME)
        give_up(display, MAX_FINDINGS_PER_FRAME, "findings");
    if (frame->findings > MAX_FINDINGS_PER_FRAME)
        return;
    frame->findings++;
    show_finding(display, item, finding);
}

void
display_chosen_findings(display_t *display, proto_item *item, const stored_finding_t *list, finding_set_t chosen)
{
    for (; list; list = list->next) {
        if (finding_protocol(list->finding.id) == display->protocol && (chosen & FINDING_BIT(list->finding.id)))
            display_finding(display, item, &list->finding);
    }
}

void
display_stored_findings(display_t *display, proto_item *item, const stored_finding_t *list)
{
    display_chosen_findings(display, item, list, UINT64_MAX);
}

static void
report_overrun(display_t *display, proto_item *item, const tlv_t *tlv, const char *what,
               const consequence_t *consequence)
{
    const packet_info *pinfo = display->pinfo;
    int header_size = tlv->value - tlv->span.offset;
    finding_t finding = { .id = protocols[display->protocol].overrun,
                          .effect = consequence->effect,
                          .source = consequence->source };

    if (tlv->length != TLV_UNREAD) {
        finding.seen = phrase(pinfo, "The %s has length %d", what, tlv->length);
        finding.expected = phrase(pinfo, "at most the %d octets that its parent has room for", tlv->end - tlv->value);
    } else if (tlv->end < tlv->value) {
        finding.seen = phrase(pinfo, "The %s has only %d octet%s left", what, tlv->end - tlv->span.offset,
                              plural((uint64_t)(tlv->end - tlv->span.offset)));
        finding.expected = phrase(pinfo, "a header of %d octets", header_size);
    } else {
        finding.seen = phrase(pinfo, "The %s has a length below that of its own header", what);
        finding.expected = phrase(pinfo, "at least %d octets", header_size);
    }
    display_finding(display, item, &finding);
}

void
display_damage(display_t *display, proto_item *item, const tlv_t *tlv, const char *what,
               const consequence_t *if_overrun)
{
    finding_id_t truncated = protocols[display->protocol].truncated;

    if (tlv->state == TLV_OVERRUN)
        report_overrun(display, item, tlv, what, if_overrun);
    else if (tlv->state == TLV_CUT && !(display->findings & FINDING_BIT(truncated)))
        display_finding(
            display, item,
            &(finding_t){
                .id = truncated,
                .seen = phrase(display->pinfo, "The capture ends inside the %s (snap length, or TCP reassembly is off)",
                               what),
                .effect = "this is not the sender's fault, and the rest is not checked",
            });
}

finding_set_t
display_take_findings(display_t *display)
{
    finding_set_t findings = display->new_findings;

    display->new_findings = 0;
    return findings;
}

proto_item *
display_add_span(display_t *display, proto_tree *tree, int hf, span_t span)
{
    return tree ? proto_tree_add_item(tree, hf, display->tvb, span.offset, span.length, ENC_NA) : NULL;
}

proto_item *
display_add_value(display_t *display, proto_tree *tree, int hf, const tlv_t *tlv, int offset, int size)
{
    if (!tree || size <= 0 || offset + size > tlv_captured(tlv))
        return NULL;
    return proto_tree_add_item(tree, hf, display->tvb, tlv->value + offset, size, ENC_BIG_ENDIAN);
}

proto_item *
display_add_header(display_t *display, proto_tree *tree, int hf_type, int hf_length, const tlv_t *tlv)
{
    int length_offset = tlv->span.offset + tlv->type_size;

    if (!tree)
        return NULL;

    if (tlv->type != TLV_UNREAD)
        proto_tree_add_item(tree, hf_type, display->tvb, tlv->span.offset, tlv->type_size, ENC_BIG_ENDIAN);
    if (tlv->length == TLV_UNREAD)
        return NULL;
    return proto_tree_add_item(tree, hf_length, display->tvb, length_offset, tlv->value - length_offset,
                               ENC_BIG_ENDIAN);
}

static proto_item *
generated(proto_item *item)
{
    proto_item_set_generated(item);
    return item;
}

proto_item *
display_add_number(display_t *display, proto_tree *tree, int hf, span_t span, uint32_t value)
{
    return generated(proto_tree_add_uint(tree, hf, display->tvb, span.offset, span.length, value));
}

proto_item *
display_add_text(display_t *display, proto_tree *tree, int hf, span_t span, const char *value)
{
    return generated(proto_tree_add_string(tree, hf, display->tvb, span.offset, span.length, value));
}

proto_item *
display_add_duration(display_t *display, proto_tree *tree, int hf, int64_t nanoseconds)
{
    nstime_t duration = { (time_t)(nanoseconds / NS_PER_SECOND), (int)(nanoseconds % NS_PER_SECOND) };

    return generated(proto_tree_add_time(tree, hf, display->tvb, 0, 0, &duration));
}
