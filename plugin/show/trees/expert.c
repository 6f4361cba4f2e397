/* expert.c
 * The catalogue of findings, and how one is put in the tree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/expert.h"

#include <epan/expert.h>
#include <epan/tap.h>

#include "plugin/base/pdu.h"
#include "plugin/base/text.h"

/* Wireshark cuts a longer one in mid-character. */
#define MAX_EXPERT_TEXT (ITEM_LABEL_LENGTH - 40)

static const value_string severity_names[] = {
    { SEVERITY_NOTE, "note" },
    { SEVERITY_WARNING, "warning" },
    { SEVERITY_ERROR, "error" },
    { 0, NULL },
};

static expert_field experts[FINDING_COUNT];

#define FINDING(id, name, group, severity, summary) [id] = { &experts[id], { name, group, severity, summary, EXPFILL } }

static ei_register_info catalogue[FINDING_COUNT] = {
    FINDING(FINDING_BAD_LENGTH, "ifit.bad_length", PI_MALFORMED, PI_ERROR, "Length not allowed for this type"),
    FINDING(FINDING_OVERRUN, "ifit.overrun", PI_MALFORMED, PI_ERROR, "TLV runs past its parent"),
    FINDING(FINDING_BAD_UPDATE, "ifit.bad_update", PI_MALFORMED, PI_ERROR, "Update is treated as a withdrawal"),
    FINDING(FINDING_CONFLICT, "ifit.conflict", PI_PROTOCOL, PI_WARN, "Pre-allocated with Incremental Trace"),
    FINDING(FINDING_DUPLICATE, "ifit.duplicate", PI_PROTOCOL, PI_WARN, "Option or TLV is repeated"),
    FINDING(FINDING_RESERVED, "ifit.reserved", PI_PROTOCOL, PI_WARN, "Reserved bits are set"),
    FINDING(FINDING_INVALID_VALUE, "ifit.invalid_value", PI_PROTOCOL, PI_WARN, "Value is not allowed"),
    FINDING(FINDING_MISPLACED, "ifit.misplaced", PI_PROTOCOL, PI_WARN, "TLV or option is in the wrong place"),
    FINDING(FINDING_NOT_ADVERTISED, "ifit.not_advertised", PI_PROTOCOL, PI_WARN, "Method is used, but was not offered"),
    FINDING(FINDING_REPORT_MISMATCH, "ifit.report_mismatch", PI_SEQUENCE, PI_WARN, "Report differs from its request"),
    FINDING(FINDING_REJECTED, "ifit.rejected", PI_RESPONSE_CODE, PI_WARN, "IFIT request was rejected"),
    FINDING(FINDING_FLOWMON_REUSED, "ifit.flowmon_reused", PI_SEQUENCE, PI_WARN, "FlowMonID is in use on two paths"),
    FINDING(FINDING_PERIOD_MISMATCH, "ifit.mark.period_mismatch", PI_SEQUENCE, PI_WARN,
            "Marking period differs from signalling"),
    FINDING(FINDING_MODE_MISMATCH, "ifit.mark.mode_mismatch", PI_SEQUENCE, PI_WARN,
            "Marking mode differs from signalling"),
    FINDING(FINDING_MARK_MISSING, "ifit.mark.missing", PI_SEQUENCE, PI_WARN, "Packets of the path have no mark"),
    FINDING(FINDING_FLOW_MISMATCH, "ifit.mark.flow_mismatch", PI_SEQUENCE, PI_WARN,
            "FlowMonID differs from signalling"),
    FINDING(FINDING_IOAM_MISMATCH, "ifit.ioam.mismatch", PI_SEQUENCE, PI_WARN, "IOAM option differs from signalling"),
    FINDING(FINDING_AFTER_STOP, "ifit.after_stop", PI_SEQUENCE, PI_WARN, "Telemetry goes on after it was stopped"),
    FINDING(FINDING_INCOMPLETE, "ifit.incomplete", PI_SEQUENCE, PI_WARN, "The capture lacks part of a session"),
    FINDING(FINDING_LIMIT, "ifit.limit", PI_UNDECODED, PI_WARN, "More than the IFIT dissector follows"),
    FINDING(FINDING_DOUBTFUL_VALUE, "ifit.doubtful_value", PI_PROTOCOL, PI_NOTE, "Value is legal but of no use"),
    FINDING(FINDING_NONSTANDARD, "ifit.mark.nonstandard", PI_PROTOCOL, PI_NOTE,
            "Mark has a form that is not in RFC 9343"),
    FINDING(FINDING_UNKNOWN_OPTION, "ifit.unknown_option", PI_UNDECODED, PI_NOTE, "Unknown option"),
    FINDING(FINDING_TYPE_GUESSED, "ifit.type_guessed", PI_ASSUMPTION, PI_NOTE, "TLV type was guessed"),
    FINDING(FINDING_TRUNCATED, "ifit.truncated", PI_UNDECODED, PI_NOTE, "Cut short by the capture"),
    FINDING(FINDING_PSID_BAD_LENGTH, "psid.bad_length", PI_MALFORMED, PI_ERROR, "Length not allowed for this type"),
    FINDING(FINDING_PSID_MISPLACED, "psid.misplaced", PI_PROTOCOL, PI_WARN, "PSID does not follow its last SID"),
    FINDING(FINDING_PSID_MISSING, "psid.missing", PI_PROTOCOL, PI_WARN, "Packet lacks its path's PSID"),
    FINDING(FINDING_PSID_INVALID_VALUE, "psid.invalid_value", PI_PROTOCOL, PI_WARN, "PSID is a special-purpose label"),
    FINDING(FINDING_PSID_FEC_MISMATCH, "psid.fec_mismatch", PI_PROTOCOL, PI_WARN,
            "Ping's PSID and FEC name different policies"),
    FINDING(FINDING_PSID_RESERVED, "psid.reserved", PI_PROTOCOL, PI_WARN, "Reserved bits are set"),
    FINDING(FINDING_PSID_TTL_ZERO, "psid.ttl_zero", PI_PROTOCOL, PI_WARN, "PSID has TTL 0"),
    FINDING(FINDING_PSID_GAL_ABOVE, "psid.gal_above", PI_PROTOCOL, PI_WARN, "GAL is not at the bottom of the stack"),
    FINDING(FINDING_PSID_MSD_EXCEEDED, "psid.msd_exceeded", PI_PROTOCOL, PI_WARN, "More labels than the MSD allows"),
    FINDING(FINDING_PSID_BOTTOM_BIT_CLEAR, "psid.bottom_bit_clear", PI_PROTOCOL, PI_WARN,
            "PSID is the last label but S is clear"),
    FINDING(FINDING_PSID_LIMIT, "psid.limit", PI_UNDECODED, PI_WARN, "More than the PSID dissector follows"),
    FINDING(FINDING_PSID_TTL_MISMATCH, "psid.ttl_mismatch", PI_PROTOCOL, PI_NOTE, "TTL differs from the last SID's"),
    FINDING(FINDING_PSID_UNEXPECTED_SID, "psid.unexpected_sid", PI_PROTOCOL, PI_NOTE,
            "PSID is under another SID than was signalled"),
    FINDING(FINDING_PSID_AMBIGUOUS, "psid.ambiguous", PI_ASSUMPTION, PI_NOTE, "Several paths fit this label"),
    FINDING(FINDING_PSID_TRUNCATED, "psid.truncated", PI_UNDECODED, PI_NOTE, "Cut short by the capture"),
};

#define FIRST_PSID_FINDING FINDING_PSID_BAD_LENGTH

static int hf_severity[PROTOCOL_COUNT] = { -1, -1 };
static int hf_finding[PROTOCOL_COUNT] = { -1, -1 };
static int ett_finding = -1;
static int findings_tap;

const char *
finding_name(finding_id_t finding)
{
    return catalogue[finding].eiinfo.name;
}

unsigned
finding_severity(finding_id_t finding)
{
    switch (catalogue[finding].eiinfo.severity) {
    case PI_ERROR:
        return SEVERITY_ERROR;
    case PI_WARN:
        return SEVERITY_WARNING;
    default:
        return SEVERITY_NOTE;
    }
}

protocol_index_t
finding_protocol(finding_id_t finding)
{
    return finding < FIRST_PSID_FINDING ? PROTOCOL_IFIT : PROTOCOL_PSID;
}

void
finding_attach(const pdu_t *pdu, const struct identity *subject, proto_item *item, finding_id_t finding,
               const char *text)
{
    packet_info *pinfo = pdu->frame->pinfo;
    protocol_index_t protocol = finding_protocol(finding);
    proto_tree *tree = proto_item_add_subtree(item, ett_finding);
    uint32_t severity = finding_severity(finding);
    const char *caller = pinfo->current_proto;

    /* Expert Information files the entry under the current protocol, which here is the locator. */
    pinfo->current_proto = proto_get_protocol_short_name(find_protocol_by_id(protocol_id(protocol)));
    expert_add_info_format(pinfo, item, &experts[finding], "%s", text_clip(pinfo->pool, text, MAX_EXPERT_TEXT));
    pinfo->current_proto = caller;

    if (have_tap_listener(findings_tap)) {
        finding_event_t event = { severity,   finding_name(finding), text,         finding,
                                  pdu->frame, pdu->kind <= PDU_IPV6, pdu->speaker, subject };

        tap_queue_packet(findings_tap, pinfo, wmem_memdup(pinfo->pool, &event, sizeof event));
    }

    proto_item_set_generated(proto_tree_add_uint(tree, hf_severity[protocol], NULL, 0, 0, severity));
    if (proto_field_is_referenced(tree, hf_finding[protocol])) {
        const char *line = wmem_strdup_printf(pinfo->pool, "%s: %s [%s]", try_val_to_str(severity, severity_names),
                                              text, catalogue[finding].eiinfo.name);

        proto_item_set_hidden(proto_tree_add_string(tree, hf_finding[protocol], NULL, 0, 0, line));
    }
}

const char *
findings_text(wmem_allocator_t *scope, finding_set_t findings)
{
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    for (int finding = 0; finding < FINDING_COUNT; finding++) {
        if (findings & FINDING_BIT(finding))
            text_join(text, ", ", strchr(catalogue[finding].eiinfo.name, '.') + 1);
    }
    return wmem_strbuf_finalize(text);
}

#define FINDING_FIELDS(protocol, prefix)                                                                               \
    [protocol] = {                                                                                                     \
        { &hf_severity[protocol],                                                                                      \
          { "Severity", prefix ".severity", FT_UINT8, BASE_DEC, VALS(severity_names), 0, NULL, HFILL } },              \
        { &hf_finding[protocol],                                                                                       \
          { "Finding", prefix ".finding", FT_STRING, BASE_NONE, NULL, 0, "Severity, text and name on one line",        \
            HFILL } },                                                                                                 \
    }

void
findings_register(protocol_index_t protocol, int proto_id)
{
    static hf_register_info fields[PROTOCOL_COUNT][2] = {
        FINDING_FIELDS(PROTOCOL_IFIT, "ifit"),
        FINDING_FIELDS(PROTOCOL_PSID, "psid"),
    };
    static int *subtrees[] = { &ett_finding };
    int first = protocol == PROTOCOL_IFIT ? 0 : FIRST_PSID_FINDING;
    int end = protocol == PROTOCOL_IFIT ? FIRST_PSID_FINDING : FINDING_COUNT;

    for (int finding = first; finding < end; finding++)
        experts[finding] = (expert_field)EI_INIT;
    expert_register_field_array(expert_register_protocol(proto_id), &catalogue[first], end - first);
    proto_register_field_array(proto_id, fields[protocol], G_N_ELEMENTS(fields[protocol]));
    if (protocol == PROTOCOL_IFIT) {
        proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
        findings_tap = register_tap(TAP_FINDINGS);
    }
}
