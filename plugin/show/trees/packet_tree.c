/* packet_tree.c
 * What is shown of a data packet as a whole, and of its measurement.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/packet_tree.h"

#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/base/protocols.h"
#include "plugin/base/tlv.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/show/trees/display.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/tables/taps.h"
#include "plugin/conformance/conformance.h"
#include "plugin/measure/match/points.h"
#include "plugin/measure/match/signature.h"
#include "plugin/measure/metrics/verdicts.h"

void
verdict_fields_register(verdict_fields_t *fields, int proto_id, const char *prefix)
{
    wmem_allocator_t *scope = wmem_epan_scope();
    hf_register_info infos[] = {
        { &fields->point,
          { "Capture point", wmem_strconcat(scope, prefix, ".point", NULL), FT_STRING, BASE_NONE, NULL, 0, NULL,
            HFILL } },
        { &fields->delay,
          { "Delay", wmem_strconcat(scope, prefix, ".delay", NULL), FT_RELATIVE_TIME, BASE_NONE, NULL, 0,
            "Time since the first capture point saw this packet", HFILL } },
        { &fields->lost,
          { "Lost after this point", wmem_strconcat(scope, prefix, ".lost", NULL), FT_BOOLEAN, BASE_NONE, NULL, 0,
            "This is the last copy seen of a packet that was lost", HFILL } },
    };

    *fields = (verdict_fields_t){ -1, -1, -1 };
    proto_register_field_array(proto_id, wmem_memdup(scope, infos, sizeof infos), G_N_ELEMENTS(infos));
}

void
verdict_fields_add(display_t *display, proto_tree *tree, const verdict_fields_t *fields, log_kind_t log, uint32_t copy)
{
    frame_t *frame = display->pdu->frame;

    if (display_wants(tree, fields->point))
        display_add_text(display, tree, fields->point, NO_SPAN, point_of(frame)->name);
    if (!display_wants(tree, fields->delay) && !display_wants(tree, fields->lost))
        return;
    copy_verdict_t verdict = verdict_of(frame, log, copy);

    if (verdict.has_delay)
        display_add_duration(display, tree, fields->delay, verdict.delay);
    if (verdict.is_lost)
        proto_item_set_generated(proto_tree_add_boolean(tree, fields->lost, display->tvb, 0, 0, true));
}

static void
show_findings(pdu_t *pdu, protocol_index_t protocol, const stored_finding_t *findings, const path_state_t *link)
{
    if (!findings || !protocol_is_enabled(protocol))
        return;
    display_t *display = display_open(pdu, protocol, (span_t){ 0, pdu->length });

    if (link && path_tree_add_link(display, display->tree, link) && display->wants_text)
        display_summarize(display, path_brief(display->pinfo->pool, link->identity));
    display_stored_findings(display, NULL, findings);
}

void
packet_tree_show(pdu_t *pdu, const packet_analysis_t *analysis)
{
    if (!analysis)
        return;
    show_findings(pdu, PROTOCOL_IFIT, analysis->findings, analysis->link);
    show_findings(pdu, PROTOCOL_PSID, analysis->missing_psid, NULL);
    if (!analysis->link || !protocol_is_enabled(PROTOCOL_IFIT))
        return;
    packet_view_t packet = pdu->kind == PDU_MPLS ? packet_under_labels(pdu->stack) : packet_around(pdu);

    path_tree_add_color(pdu->frame, NULL, analysis->link->identity);
    taps_tie_packet(&packet, analysis->link->path, analysis->link, 0, NULL);
}
