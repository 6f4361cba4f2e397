/* packet-psid-ping.c
 * LSP ping for Path Segments: the six FEC sub-TLVs of RFC 9884, and what a reply's return code means.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/dissectors.h"
#include "plugin/labels/pings.h"
#include "plugin/show/trees/display.h"
#include "plugin/walk/heuristics.h"
#include "plugin/walk/lsp_ping.h"

#define SOURCE "RFC 9884 section 3"

#define FIRST_FEC_TYPE 49
#define WORD           4

/* From the end of the policy's fields. */
#define ORIGIN_OFFSET        0
#define RESERVED_OFFSET      1
#define RESERVED_SIZE        3
#define ORIGINATOR_OFFSET    4
#define DISCRIMINATOR_OFFSET 24
#define LIST_ID_OFFSET       28

enum {
    SCOPE_POLICY,
    SCOPE_CANDIDATE_PATH,
    SCOPE_SEGMENT_LIST,
    SCOPES
};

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

static const value_string parent_types[] = {
    { PING_TARGET_FEC_STACK, "Target FEC Stack" },
    { PING_REVERSE_PATH_FEC_STACK, "Reverse-path Target FEC Stack" },
    { PING_REPLY_PATH, "Reply Path" },
    { 0, NULL },
};

static const value_string results[] = {
    { RETURN_MALFORMED, "the endpoint found the request malformed" },
    { RETURN_NOT_UNDERSTOOD, "the endpoint does not understand the request" },
    { RETURN_EGRESS, "match: the PSID is that of the path that the FEC names" },
    { RETURN_OTHER_LABEL, "mismatch: the PSID is not that of the path that the FEC names" },
    { 0, NULL },
};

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

static int
address_size_of(const tlv_t *tlv)
{
    return tlv->type - FIRST_FEC_TYPE < SCOPES ? IPV4_SIZE : IPV6_SIZE;
}

static int
policy_size_of(const tlv_t *tlv)
{
    return 2 * address_size_of(tlv) + WORD;
}

static int
length_of(const tlv_t *tlv)
{
    static const int added[SCOPES] = { 0, LIST_ID_OFFSET, LIST_ID_OFFSET + WORD };

    return policy_size_of(tlv) + added[(tlv->type - FIRST_FEC_TYPE) % SCOPES];
}

static void
add_candidate_path(display_t *display, proto_tree *tree, const tlv_t *tlv)
{
    int at = policy_size_of(tlv);

    display_add_value(display, tree, hf_origin, tlv, at + ORIGIN_OFFSET, 1);
    proto_item *item = display_add_value(display, tree, hf_reserved, tlv, at + RESERVED_OFFSET, RESERVED_SIZE);
    uint32_t reserved = tlv_captured(tlv) >= at + ORIGINATOR_OFFSET
                            ? tvb_get_ntoh24(display->tvb, tlv->value + at + RESERVED_OFFSET)
                            : 0;

    if (reserved)
        display_finding(display, item, FINDING_PSID_RESERVED,
                        "Reserved bits of the FEC are 0x%x, expected 0; they are ignored (" SOURCE ")", reserved);
    display_add_value(display, tree, hf_originator_as, tlv, at + ORIGINATOR_OFFSET, WORD);
    display_add_value(display, tree, hf_originator, tlv, at + ORIGINATOR_OFFSET + WORD, IPV6_SIZE);
    display_add_value(display, tree, hf_discriminator, tlv, at + DISCRIMINATOR_OFFSET, WORD);
    if (length_of(tlv) > at + LIST_ID_OFFSET)
        display_add_value(display, tree, hf_list_id, tlv, at + LIST_ID_OFFSET, WORD);
}

static void
add_fields(display_t *display, proto_tree *tree, const tlv_t *tlv)
{
    int size = address_size_of(tlv);

    display_add_value(display, tree, size == IPV4_SIZE ? hf_headend_ipv4 : hf_headend_ipv6, tlv, 0, size);
    display_add_value(display, tree, hf_color, tlv, size, WORD);
    display_add_value(display, tree, size == IPV4_SIZE ? hf_endpoint_ipv4 : hf_endpoint_ipv6, tlv, size + WORD, size);
    if (length_of(tlv) > policy_size_of(tlv))
        add_candidate_path(display, tree, tlv);
}

static fec_policy_t
read_policy(tvbuff_t *tvb, const tlv_t *tlv)
{
    int size = address_size_of(tlv);

    if (tlv_captured(tlv) < policy_size_of(tlv))
        return (fec_policy_t){ 0 };
    return (fec_policy_t){ ip_address_read(tvb, tlv->value, size), ip_address_read(tvb, tlv->value + size + WORD, size),
                           tvb_get_ntohl(tvb, tlv->value + size) };
}

/* Only the first FEC of a stack counts. */
static void
follow_fec(display_t *display, proto_item *item, const lsp_ping_fec_t *fec)
{
    fec_policy_t policy = read_policy(display->tvb, &fec->tlv);
    const char *text = policy.headend.length ? fec_policy_text(display->pinfo->pool, &policy) : "an unreadable FEC";
    bool is_target = fec->is_request && fec->parent == PING_TARGET_FEC_STACK && !fec->has_target;

    display_caption(display, item, fec->psid_fecs_here ? "ignored, since only the first counts" : text);
    if (fec->psid_fecs_here || !fec->is_request)
        return;
    display_summarize(display,
                      wmem_strconcat(display->pinfo->pool, is_target ? "ping for " : "return path ", text, NULL));
    const ping_analysis_t *analysis = is_target ? analyze_ping_request(fec->pdu, fec->exchange, &policy) : NULL;

    if (analysis && fec->tlv.length == length_of(&fec->tlv))
        display_stored_findings(display, item, analysis->findings);
}

static void
show_fec(display_t *display, const lsp_ping_fec_t *fec)
{
    const tlv_t *tlv = &fec->tlv;
    proto_item *item = display_add_span(display, display->tree, hf_fec, tlv->span);
    proto_tree *tree = proto_item_add_subtree(item, ett_fec);

    display_add_number(display, tree, hf_parent, NO_SPAN, (uint32_t)fec->parent);
    proto_item *length = display_add_header(display, tree, hf_type, hf_length, tlv);

    display_damage(display, length, tlv, "PSID FEC", "the endpoint will call the request malformed (" SOURCE ")");
    if (tlv->state != TLV_OVERRUN && tlv->length != TLV_UNREAD && tlv->length != length_of(tlv))
        display_finding(
            display, length, FINDING_PSID_BAD_LENGTH,
            "The FEC of type %d has length %d, expected %d; the endpoint will call the request malformed (" SOURCE ")",
            tlv->type, tlv->length, length_of(tlv));
    add_fields(display, tree, tlv);
    follow_fec(display, item, fec);
}

static bool
show_reply(const lsp_ping_fec_t *ping)
{
    const ping_analysis_t *analysis = ping->is_request ? NULL : analyze_ping_reply(ping->pdu, ping->exchange);

    if (!analysis && (ping->is_request || !ping->has_target))
        return false;
    display_t *display = display_open(ping->pdu, PROTOCOL_PSID, (span_t){ 0, ping->pdu->length });
    wmem_allocator_t *scope = display->pinfo->pool;
    const char *result = val_to_str_const(ping->return_code, results, "the return code says nothing of the PSID");

    display_add_text(display, display->tree, hf_result, NO_SPAN, result);
    if (analysis)
        display_add_number(display, display->tree, hf_request_in, NO_SPAN, analysis->request_frame);
    if (analysis && analysis->policy.headend.length)
        result = wmem_strdup_printf(scope, "for %s, %s", fec_policy_text(scope, &analysis->policy), result);
    display_summarize(display, wmem_strconcat(scope, "ping reply ", result, NULL));
    return true;
}

static heur_result_t
dissect_psid_ping_heur(tvbuff_t *tvb _U_, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    lsp_ping_fec_t *fec = data;

    if (fec->is_done)
        return show_reply(fec);
    if (fec->tlv.type < FIRST_FEC_TYPE || fec->tlv.type >= FIRST_FEC_TYPE + 2 * SCOPES)
        return false;
    display_t *display = display_open(fec->pdu, PROTOCOL_PSID, (span_t){ 0, fec->pdu->length });

    if (display_admit(display))
        show_fec(display, fec);
    fec->psid_fecs_here++;
    fec->has_target |= fec->parent == PING_TARGET_FEC_STACK;
    return true;
}

void
proto_register_psid_ping(void)
{
    static hf_register_info fields[] = {
        { &hf_fec, { "Path Segment FEC", "psid.fec", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_parent, { "In TLV", "psid.fec.parent", FT_UINT16, BASE_DEC, VALS(parent_types), 0, NULL, HFILL } },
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

    proto_register_field_array(protocol_id(PROTOCOL_PSID), fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    pings_register();
}

void
proto_reg_handoff_psid_ping(void)
{
    heur_dissector_add(heuristic_list_name(LIST_LSP_PING_FEC), dissect_psid_ping_heur, "Path Segments in LSP ping",
                       "psid_ping", protocol_id(PROTOCOL_PSID), HEURISTIC_ENABLE);
}
