/* ping_tree.c
 * The FECs of Path Segments in an LSP ping, and what a reply's return code means.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/ping_tree.h"

#define SOURCE "RFC 9884 section 3"

enum {
    RETURN_MALFORMED = 1,
    RETURN_NOT_UNDERSTOOD = 2,
    RETURN_EGRESS = 3,
    RETURN_OTHER_LABEL = 10
};

static const value_string fec_types[] = {
    { 49, "SR Policy PSID, IPv4" },
    { 50, "SR Candidate Path PSID, IPv4" },
    { 51, "SR Segment List PSID, IPv4" },
    { 52, "SR Policy PSID, IPv6" },
    { 53, "SR Candidate Path PSID, IPv6" },
    { 54, "SR Segment List PSID, IPv6" },
    { 0, NULL },
};

static const value_string return_codes[] = {
    { RETURN_MALFORMED, "the endpoint found the request malformed" },
    { RETURN_NOT_UNDERSTOOD, "the endpoint does not understand the request" },
    { RETURN_EGRESS, "match: the PSID is that of the path that the FEC names" },
    { RETURN_OTHER_LABEL, "mismatch: the PSID is not that of the path that the FEC names" },
    { 0, NULL },
};

static const consequence_t if_bad_fec = { "the endpoint will call the request malformed", SOURCE };

static int hf_fec = -1;
static int hf_parent = -1;
static int hf_type = -1;
static int hf_length = -1;
static int hf_headend_ipv4 = -1;
static int hf_headend_ipv6 = -1;
static int hf_color = -1;
static int hf_endpoint_ipv4 = -1;
static int hf_endpoint_ipv6 = -1;
static int hf_origin = -1;
static int hf_reserved = -1;
static int hf_originator_as = -1;
static int hf_originator = -1;
static int hf_discriminator = -1;
static int hf_list_id = -1;
static int hf_result = -1;
static int hf_request_in = -1;

static int ett_fec = -1;

static void
add_candidate_path(display_t *display, proto_tree *tree, const psid_fec_t *fec)
{
    const tlv_t *tlv = &fec->tlv;
    int at = fec->policy_size;

    display_add_value(display, tree, hf_origin, tlv, at + FEC_ORIGIN_OFFSET, 1);
    proto_item *item = display_add_value(display, tree, hf_reserved, tlv, at + FEC_RESERVED_OFFSET, FEC_RESERVED_SIZE);

    if (fec->reserved)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_RESERVED,
                            .seen = phrase(display->pinfo, "Reserved bits of the FEC are 0x%x", fec->reserved),
                            .expected = "0 in each of them",
                            .effect = "they are ignored",
                            .source = SOURCE,
                        });
    display_add_value(display, tree, hf_originator_as, tlv, at + FEC_ORIGINATOR_OFFSET, FEC_WORD);
    display_add_value(display, tree, hf_originator, tlv, at + FEC_ORIGINATOR_OFFSET + FEC_WORD, IPV6_SIZE);
    display_add_value(display, tree, hf_discriminator, tlv, at + FEC_DISCRIMINATOR_OFFSET, FEC_WORD);
    if (fec->scope == FEC_OF_SEGMENT_LIST)
        display_add_value(display, tree, hf_list_id, tlv, at + FEC_LIST_ID_OFFSET, FEC_WORD);
}

static void
add_fields(display_t *display, proto_tree *tree, const psid_fec_t *fec)
{
    const tlv_t *tlv = &fec->tlv;
    int size = fec->address_size;

    display_add_value(display, tree, size == IPV4_SIZE ? hf_headend_ipv4 : hf_headend_ipv6, tlv, 0, size);
    display_add_value(display, tree, hf_color, tlv, size, FEC_WORD);
    display_add_value(display, tree, size == IPV4_SIZE ? hf_endpoint_ipv4 : hf_endpoint_ipv6, tlv, size + FEC_WORD,
                      size);
    if (fec->scope != FEC_OF_POLICY)
        add_candidate_path(display, tree, fec);
}

static void
summarize(display_t *display, proto_item *item, const fec_results_t *results)
{
    wmem_allocator_t *scope = display->pinfo->pool;
    const char *text = results->policy.headend.length ? fec_policy_text(scope, &results->policy) : "an unreadable FEC";

    display_caption(display, item, results->role == FEC_IS_IGNORED ? "ignored, since only the first counts" : text);
    if (results->role == FEC_IS_TARGET)
        display_summarize(display, wmem_strconcat(scope, "ping for ", text, NULL));
    else if (results->role == FEC_IS_RETURN_PATH)
        display_summarize(display, wmem_strconcat(scope, "return path ", text, NULL));
}

void
ping_tree_show_fec(pdu_t *pdu, const psid_fec_t *fec, const fec_results_t *results)
{
    display_t *display = display_open(pdu, PROTOCOL_PSID, (span_t){ 0, pdu->length });
    const tlv_t *tlv = &fec->tlv;

    if (!display_admit(display))
        return;
    proto_item *item = display_add_span(display, display->tree, hf_fec, tlv->span);
    proto_tree *tree = proto_item_add_subtree(item, ett_fec);

    display_add_number(display, tree, hf_parent, NO_SPAN, (uint32_t)results->parent);
    proto_item *length = display_add_header(display, tree, hf_type, hf_length, tlv);

    display_damage(display, length, tlv, "PSID FEC", &if_bad_fec);
    if (tlv->state != TLV_OVERRUN && tlv->length != TLV_UNREAD && tlv->length != fec->needed_length)
        display_finding(display, length,
                        &(finding_t){
                            .id = FINDING_PSID_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The FEC of type %d has length %d", tlv->type, tlv->length),
                            .expected = phrase(display->pinfo, "%d octets", fec->needed_length),
                            .effect = if_bad_fec.effect,
                            .source = if_bad_fec.source,
                        });
    add_fields(display, tree, fec);
    summarize(display, item, results);
    display_stored_findings(display, item, results->findings);
}

void
ping_tree_show_reply(pdu_t *pdu, uint8_t return_code, const ping_analysis_t *request)
{
    display_t *display = display_open(pdu, PROTOCOL_PSID, (span_t){ 0, pdu->length });
    wmem_allocator_t *scope = display->pinfo->pool;
    const char *result = val_to_str_const(return_code, return_codes, "the return code says nothing of the PSID");

    display_add_text(display, display->tree, hf_result, NO_SPAN, result);
    if (request)
        display_add_number(display, display->tree, hf_request_in, NO_SPAN, request->request_frame);
    if (request && request->policy.headend.length)
        result = wmem_strdup_printf(scope, "for %s, %s", fec_policy_text(scope, &request->policy), result);
    display_summarize(display, wmem_strconcat(scope, "ping reply ", result, NULL));
}

void
ping_tree_register(int proto_id, const value_string *parents)
{
    hf_register_info fields[] = {
        { &hf_fec, { "Path Segment FEC", "psid.fec", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_parent, { "In TLV", "psid.fec.parent", FT_UINT16, BASE_DEC, VALS(parents), 0, NULL, HFILL } },
        { &hf_type, { "Type", "psid.fec.type", FT_UINT16, BASE_DEC, VALS(fec_types), 0, NULL, HFILL } },
        { &hf_length, { "Length", "psid.fec.length", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_headend_ipv4, { "Headend", "psid.fec.headend_ipv4", FT_IPv4, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_headend_ipv6, { "Headend", "psid.fec.headend_ipv6", FT_IPv6, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_color, { "Color", "psid.fec.color", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_endpoint_ipv4, { "Endpoint", "psid.fec.endpoint_ipv4", FT_IPv4, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_endpoint_ipv6, { "Endpoint", "psid.fec.endpoint_ipv6", FT_IPv6, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_origin, { "Protocol origin", "psid.fec.origin", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_reserved, { "Reserved", "psid.fec.reserved", FT_UINT24, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_originator_as, { "Originator AS", "psid.fec.originator_as", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_originator, { "Originator address", "psid.fec.originator", FT_IPv6, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_discriminator, { "Discriminator", "psid.fec.discriminator", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_list_id, { "Segment list id", "psid.fec.segment_list_id", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_result, { "Result", "psid.fec.result", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_request_in, { "Request in frame", "psid.fec.request_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
    };
    static int *subtrees[] = { &ett_fec };

    proto_register_field_array(proto_id, wmem_memdup(wmem_epan_scope(), fields, sizeof fields), G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}
