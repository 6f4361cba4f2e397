/* catalogue.c
 * The kinds of finding.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/findings/catalogue.h"

#include "plugin/base/text.h"

G_STATIC_ASSERT(FINDING_COUNT < sizeof(finding_set_t) * CHAR_BIT);

#define NO_DEVICE_AT_FAULT                                                                                             \
    (FINDING_BIT(FINDING_INCOMPLETE) | FINDING_BIT(FINDING_LIMIT) | FINDING_BIT(FINDING_TRUNCATED) |                   \
     FINDING_BIT(FINDING_PSID_LIMIT) | FINDING_BIT(FINDING_PSID_TRUNCATED) | FINDING_BIT(FINDING_PSID_AMBIGUOUS))

const value_string severity_names[] = {
    { SEVERITY_NOTE, "note" },
    { SEVERITY_WARNING, "warning" },
    { SEVERITY_ERROR, "error" },
    { 0, NULL },
};

const finding_kind_t finding_kinds[FINDING_COUNT] = {
    [FINDING_BAD_LENGTH] = { "ifit.bad_length", PI_MALFORMED, SEVERITY_ERROR, "Length not allowed for this type" },
    [FINDING_OVERRUN] = { "ifit.overrun", PI_MALFORMED, SEVERITY_ERROR, "TLV runs past its parent" },
    [FINDING_BAD_UPDATE] = { "ifit.bad_update", PI_MALFORMED, SEVERITY_ERROR, "Update is treated as a withdrawal" },
    [FINDING_CONFLICT] = { "ifit.conflict", PI_PROTOCOL, SEVERITY_WARNING, "Pre-allocated with Incremental Trace" },
    [FINDING_DUPLICATE] = { "ifit.duplicate", PI_PROTOCOL, SEVERITY_WARNING, "Option or TLV is repeated" },
    [FINDING_RESERVED] = { "ifit.reserved", PI_PROTOCOL, SEVERITY_WARNING, "Reserved bits are set" },
    [FINDING_INVALID_VALUE] = { "ifit.invalid_value", PI_PROTOCOL, SEVERITY_WARNING, "Value is not allowed" },
    [FINDING_MISPLACED] = { "ifit.misplaced", PI_PROTOCOL, SEVERITY_WARNING, "TLV or option is in the wrong place" },
    [FINDING_NOT_ADVERTISED] = { "ifit.not_advertised", PI_PROTOCOL, SEVERITY_WARNING,
                                 "Method is used, but was not offered" },
    [FINDING_REPORT_MISMATCH] = { "ifit.report_mismatch", PI_SEQUENCE, SEVERITY_WARNING,
                                  "Report differs from its request" },
    [FINDING_REJECTED] = { "ifit.rejected", PI_RESPONSE_CODE, SEVERITY_WARNING, "IFIT request was rejected" },
    [FINDING_UNANSWERED] = { "ifit.unanswered", PI_SEQUENCE, SEVERITY_WARNING, "Request was not answered" },
    [FINDING_TYPE_MISMATCH] = { "ifit.type_mismatch", PI_PROTOCOL, SEVERITY_WARNING,
                                "The two ends use different TLV types" },
    [FINDING_FLOWMON_REUSED] = { "ifit.flowmon_reused", PI_SEQUENCE, SEVERITY_WARNING,
                                 "FlowMonID is in use on two paths" },
    [FINDING_INVALID_PATH] = { "ifit.invalid_path", PI_PROTOCOL, SEVERITY_WARNING, "The headend cannot use the path" },
    [FINDING_PERIOD_MISMATCH] = { "ifit.mark.period_mismatch", PI_SEQUENCE, SEVERITY_WARNING,
                                  "Marking period differs from signalling" },
    [FINDING_MODE_MISMATCH] = { "ifit.mark.mode_mismatch", PI_SEQUENCE, SEVERITY_WARNING,
                                "Marking mode differs from signalling" },
    [FINDING_MARK_MISSING] = { "ifit.mark.missing", PI_SEQUENCE, SEVERITY_WARNING, "Packets of the path have no mark" },
    [FINDING_FLOW_MISMATCH] = { "ifit.mark.flow_mismatch", PI_SEQUENCE, SEVERITY_WARNING,
                                "FlowMonID differs from signalling" },
    [FINDING_IOAM_MISMATCH] = { "ifit.ioam.mismatch", PI_SEQUENCE, SEVERITY_WARNING,
                                "IOAM option differs from signalling" },
    [FINDING_AFTER_STOP] = { "ifit.after_stop", PI_SEQUENCE, SEVERITY_WARNING,
                             "Telemetry goes on after it was stopped" },
    [FINDING_INCOMPLETE] = { "ifit.incomplete", PI_SEQUENCE, SEVERITY_WARNING, "The capture lacks part of a session" },
    [FINDING_LIMIT] = { "ifit.limit", PI_UNDECODED, SEVERITY_WARNING, "More than the IFIT dissector follows" },
    [FINDING_DOUBTFUL_VALUE] = { "ifit.doubtful_value", PI_PROTOCOL, SEVERITY_NOTE, "Value is legal but of no use" },
    [FINDING_NONSTANDARD] = { "ifit.mark.nonstandard", PI_PROTOCOL, SEVERITY_NOTE,
                              "Mark has a form that is not in RFC 9343" },
    [FINDING_UNKNOWN_OPTION] = { "ifit.unknown_option", PI_UNDECODED, SEVERITY_NOTE, "Unknown option" },
    [FINDING_TYPE_GUESSED] = { "ifit.type_guessed", PI_ASSUMPTION, SEVERITY_NOTE, "TLV type was guessed" },
    [FINDING_TRUNCATED] = { "ifit.truncated", PI_UNDECODED, SEVERITY_NOTE, "Cut short by the capture" },
    [FINDING_PSID_BAD_LENGTH] = { "psid.bad_length", PI_MALFORMED, SEVERITY_ERROR, "Length not allowed for this type" },
    [FINDING_PSID_MISPLACED] = { "psid.misplaced", PI_PROTOCOL, SEVERITY_WARNING, "PSID does not follow its last SID" },
    [FINDING_PSID_MISSING] = { "psid.missing", PI_PROTOCOL, SEVERITY_WARNING, "Packet lacks its path's PSID" },
    [FINDING_PSID_INVALID_VALUE] = { "psid.invalid_value", PI_PROTOCOL, SEVERITY_WARNING,
                                     "PSID is a special-purpose label" },
    [FINDING_PSID_FEC_MISMATCH] = { "psid.fec_mismatch", PI_PROTOCOL, SEVERITY_WARNING,
                                    "Ping's PSID and FEC name different policies" },
    [FINDING_PSID_RESERVED] = { "psid.reserved", PI_PROTOCOL, SEVERITY_WARNING, "Reserved bits are set" },
    [FINDING_PSID_TTL_ZERO] = { "psid.ttl_zero", PI_PROTOCOL, SEVERITY_WARNING, "PSID has TTL 0" },
    [FINDING_PSID_GAL_ABOVE] = { "psid.gal_above", PI_PROTOCOL, SEVERITY_WARNING,
                                 "GAL is not at the bottom of the stack" },
    [FINDING_PSID_MSD_EXCEEDED] = { "psid.msd_exceeded", PI_PROTOCOL, SEVERITY_WARNING,
                                    "More labels than the MSD allows" },
    [FINDING_PSID_BOTTOM_BIT_CLEAR] = { "psid.bottom_bit_clear", PI_PROTOCOL, SEVERITY_WARNING,
                                        "PSID is the last label but S is clear" },
    [FINDING_PSID_LIMIT] = { "psid.limit", PI_UNDECODED, SEVERITY_WARNING, "More than the PSID dissector follows" },
    [FINDING_PSID_TTL_MISMATCH] = { "psid.ttl_mismatch", PI_PROTOCOL, SEVERITY_NOTE,
                                    "TTL differs from the last SID's" },
    [FINDING_PSID_UNEXPECTED_SID] = { "psid.unexpected_sid", PI_PROTOCOL, SEVERITY_NOTE,
                                      "PSID is under another SID than was signalled" },
    [FINDING_PSID_AMBIGUOUS] = { "psid.ambiguous", PI_ASSUMPTION, SEVERITY_NOTE, "Several paths fit this label" },
    [FINDING_PSID_TRUNCATED] = { "psid.truncated", PI_UNDECODED, SEVERITY_NOTE, "Cut short by the capture" },
};

protocol_index_t
finding_protocol(finding_id_t finding)
{
    return g_str_has_prefix(finding_name(finding), "psid.") ? PROTOCOL_PSID : PROTOCOL_IFIT;
}

bool
finding_blames_capture(finding_id_t finding)
{
    return FINDING_BIT(finding) & NO_DEVICE_AT_FAULT;
}

const char *
findings_text(wmem_allocator_t *scope, finding_set_t findings)
{
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    for (finding_id_t finding = 0; finding < FINDING_COUNT; finding++) {
        if (findings & FINDING_BIT(finding))
            text_join(text, ", ", strchr(finding_name(finding), '.') + 1);
    }
    return wmem_strbuf_finalize(text);
}
