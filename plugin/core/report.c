/* report.c
 * What one protocol shows for one site.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/core/report.h"

#include "plugin/core/text.h"

/* With these a frame stays inside Wireshark's limits on tree items (1,000,000) and queued taps (5,000). */
#define MAX_ELEMENTS_PER_FRAME 8192
#define MAX_FINDINGS_PER_FRAME 1000

#define MAX_SUMMARY_PARTS 8
#define MAX_INFO_LENGTH   1024 /* well inside the column, which would be cut in mid-character */
#define MAX_CAPTION       190  /* leaves room in ITEM_LABEL_LENGTH for the item's name */
#define MAX_FINDING_TEXT  (ITEM_LABEL_LENGTH - 40)

static struct {
    const char *tag;
    finding_t limit, overrun, truncated;
    int proto_id;
    int ett;
} protocols[PROTOCOL_COUNT] = {
    [PROTOCOL_IFIT] = { "IFIT", FINDING_LIMIT, FINDING_OVERRUN, FINDING_TRUNCATED, -1, -1 },
    [PROTOCOL_PSID] = { "PSID", FINDING_PSID_LIMIT, FINDING_PSID_BAD_LENGTH, FINDING_PSID_TRUNCATED, -1, -1 },
};

void
report_register(protocol_index_t protocol, int proto_id)
{
    int *subtrees[] = { &protocols[protocol].ett };

    protocols[protocol].proto_id = proto_id;
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    findings_register(protocol, proto_id);
}

bool
protocol_is_enabled(protocol_index_t protocol)
{
    return proto_is_protocol_enabled(find_protocol_by_id(protocols[protocol].proto_id));
}

report_t *
report_open(site_t *site, protocol_index_t protocol, span_t span)
{
    if (site->reports[protocol])
        return site->reports[protocol];

    packet_info *pinfo = site->visit->pinfo;
    proto_tree *root = site->visit->tree;
    report_t *report = wmem_new(pinfo->pool, report_t);
    proto_item *item =
        proto_tree_add_item(root, protocols[protocol].proto_id, site->tvb, span.offset, span.length, ENC_NA);

    *report = (report_t){
        .site = site,
        .pinfo = pinfo,
        .tvb = site->tvb,
        .protocol = protocol,
        .item = item,
        .tree_is_visible = root && PTREE_DATA(root)->visible,
    };
    if (proto_field_is_referenced(root, protocols[protocol].proto_id))
        report->tree = proto_item_add_subtree(item, protocols[protocol].ett);
    report->wants_text = pinfo->cinfo || report->tree_is_visible;
    site->kept = true;
    site->reports[protocol] = report;
    return report;
}

void
report_summarize(report_t *report, const char *part)
{
    if (!report->wants_text || ++report->summary_parts > MAX_SUMMARY_PARTS)
        return;
    if (!report->summary)
        report->summary = wmem_strbuf_new(report->pinfo->pool, "");
    text_join(report->summary, "; ", part);
}

void
report_caption(report_t *report, proto_item *item, const char *text)
{
    proto_item_append_text(item, ": %s", text_clip(report->pinfo->pool, text, MAX_CAPTION));
}

static void
append_to_info(report_t *report, const char *summary)
{
    visit_t *visit = report->site->visit;

    if (visit->info_length > MAX_INFO_LENGTH)
        return;
    summary = text_clip(report->pinfo->pool, summary, MAX_INFO_LENGTH);
    col_append_sep_str(report->pinfo->cinfo, COL_INFO, ", ", protocols[report->protocol].tag);
    col_append_lstr(report->pinfo->cinfo, COL_INFO, " ", summary, COL_ADD_LSTR_TERMINATOR);
    visit->info_length += strlen(summary);
    if (visit->info_length > MAX_INFO_LENGTH)
        col_append_str(report->pinfo->cinfo, COL_INFO, ", ...");
}

static void
close_report(report_t *report)
{
    wmem_strbuf_t *summary = report->summary ? report->summary : wmem_strbuf_new(report->pinfo->pool, "");

    if (report->summary_parts > MAX_SUMMARY_PARTS)
        wmem_strbuf_append_printf(summary, "; and %u more", report->summary_parts - MAX_SUMMARY_PARTS);
    if (report->findings) {
        text_join(summary, " ", "[");
        wmem_strbuf_append_printf(summary, "%s]", findings_text(report->pinfo->pool, report->findings));
    }
    proto_item_append_text(report->item, ", %s",
                           text_clip(report->pinfo->pool, wmem_strbuf_get_str(summary), MAX_CAPTION));
    append_to_info(report, wmem_strbuf_get_str(summary));
}

void
report_close_all(site_t *site)
{
    for (int protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
        if (site->reports[protocol] && site->reports[protocol]->wants_text)
            close_report(site->reports[protocol]);
    }
}

void
report_end_visit(const visit_t *visit)
{
    if (visit->info_length > 0)
        compat_update_info_field(visit->pinfo, visit->tree);
}

static void
raise_finding(report_t *report, proto_item *item, finding_t finding, const char *text)
{
    report->findings |= FINDING_BIT(finding);
    report->new_findings |= FINDING_BIT(finding);
    finding_attach(report->pinfo, item ? item : report->item, finding, text);
}

/* Reports a limit, after which the frame shows nothing more. */
static void
give_up(report_t *report, unsigned limit, const char *things)
{
    visit_t *visit = report->site->visit;

    raise_finding(report, NULL, protocols[report->protocol].limit,
                  wmem_strdup_printf(report->pinfo->pool,
                                     "This frame has more than %u %s; the rest are not shown, but path state "
                                     "follows all of them",
                                     limit, things));
    visit->elements = MAX_ELEMENTS_PER_FRAME + 1;
    visit->findings = MAX_FINDINGS_PER_FRAME + 1;
}

bool
report_admit(report_t *report)
{
    visit_t *visit = report->site->visit;

    if (visit->elements == MAX_ELEMENTS_PER_FRAME)
        give_up(report, MAX_ELEMENTS_PER_FRAME, "TLVs, options and paths");
    if (visit->elements > MAX_ELEMENTS_PER_FRAME)
        return false;
    visit->elements++;
    return true;
}

void
report_finding(report_t *report, proto_item *item, finding_t finding, const char *format, ...)
{
    visit_t *visit = report->site->visit;
    va_list arguments;

    if (visit->findings == MAX_FINDINGS_PER_FRAME)
        give_up(report, MAX_FINDINGS_PER_FRAME, "findings");
    if (visit->findings > MAX_FINDINGS_PER_FRAME)
        return;
    visit->findings++;

    va_start(arguments, format);
    const char *text = wmem_strdup_vprintf(report->pinfo->pool, format, arguments);
    va_end(arguments);
    raise_finding(report, item, finding, text_clip(report->pinfo->pool, text, MAX_FINDING_TEXT));
}

void
report_damage(report_t *report, proto_item *item, const tlv_t *tlv, const char *what, const char *consequence)
{
    finding_t overrun = protocols[report->protocol].overrun;
    finding_t truncated = protocols[report->protocol].truncated;

    if (tlv->state == TLV_CUT && !(report->findings & FINDING_BIT(truncated)))
        report_finding(report, item, truncated,
                       "The capture ends inside the %s (snap length, or TCP reassembly is off); not the sender's "
                       "fault, and the rest is not checked",
                       what);
    if (tlv->state != TLV_OVERRUN)
        return;
    if (tlv->length != TLV_UNREAD)
        report_finding(report, item, overrun, "The %s has length %d, but its parent has room for %d; %s", what,
                       tlv->length, tlv->end - tlv->value, consequence);
    else if (tlv->end < tlv->value)
        report_finding(report, item, overrun, "The %s needs a header of %d octets, but only %d remain; %s", what,
                       tlv->value - tlv->span.offset, tlv->end - tlv->span.offset, consequence);
    else
        report_finding(report, item, overrun, "The %s has a length below the %d octets of its own header; %s", what,
                       tlv->value - tlv->span.offset, consequence);
}

finding_set_t
report_take_findings(report_t *report)
{
    finding_set_t findings = report->new_findings;

    report->new_findings = 0;
    return findings;
}

proto_item *
report_add_value(report_t *report, proto_tree *tree, int hf, const tlv_t *tlv, int offset, int size)
{
    if (!tree || size <= 0 || offset + size > tlv_captured(tlv))
        return NULL;
    return proto_tree_add_item(tree, hf, report->tvb, tlv->value + offset, size, ENC_BIG_ENDIAN);
}

proto_item *
report_add_header(report_t *report, proto_tree *tree, int hf_type, int hf_length, const tlv_t *tlv)
{
    int length_offset = tlv->span.offset + tlv->type_size;

    if (!tree)
        return NULL;

    if (tlv->type != TLV_UNREAD)
        proto_tree_add_item(tree, hf_type, report->tvb, tlv->span.offset, tlv->type_size, ENC_BIG_ENDIAN);
    if (tlv->length == TLV_UNREAD)
        return NULL;
    return proto_tree_add_item(tree, hf_length, report->tvb, length_offset, tlv->value - length_offset, ENC_BIG_ENDIAN);
}

static proto_item *
generated(proto_item *item)
{
    proto_item_set_generated(item);
    return item;
}

proto_item *
report_add_number(report_t *report, proto_tree *tree, int hf, span_t span, uint32_t value)
{
    return generated(proto_tree_add_uint(tree, hf, report->tvb, span.offset, span.length, value));
}

proto_item *
report_add_text(report_t *report, proto_tree *tree, int hf, span_t span, const char *value)
{
    return generated(proto_tree_add_string(tree, hf, report->tvb, span.offset, span.length, value));
}

proto_item *
report_add_duration(report_t *report, proto_tree *tree, int hf, int64_t nanoseconds)
{
    nstime_t duration = { (time_t)(nanoseconds / NS_PER_SECOND), (int)(nanoseconds % NS_PER_SECOND) };

    return generated(proto_tree_add_time(tree, hf, report->tvb, 0, 0, &duration));
}
