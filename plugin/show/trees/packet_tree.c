/* packet_tree.c
 * What is shown of a data packet as a whole, and of its measurement.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/packet_tree.h"

#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/show/trees/path_tree.h"

typedef struct {
    int point, delay, lost;
} copy_fields_t;

static copy_fields_t copy_fields[PROTOCOL_COUNT];

void
copy_figures_register(protocol_index_t protocol, const char *prefix)
{
    copy_fields_t *fields = &copy_fields[protocol];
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

    *fields = (copy_fields_t){ -1, -1, -1 };
    proto_register_field_array(protocol_id(protocol), wmem_memdup(scope, infos, sizeof infos), G_N_ELEMENTS(infos));
}

bool
copy_figures_want_point(const frame_t *frame, protocol_index_t protocol)
{
    return display_wants(frame->tree, copy_fields[protocol].point);
}

bool
copy_figures_want_verdict(const frame_t *frame, protocol_index_t protocol)
{
    return display_wants(frame->tree, copy_fields[protocol].delay) ||
           display_wants(frame->tree, copy_fields[protocol].lost);
}

void
copy_figures_add(display_t *display, proto_tree *tree, const copy_figures_t *figures)
{
    const copy_fields_t *fields = &copy_fields[display->protocol];

    if (figures->point)
        display_add_text(display, tree, fields->point, NO_SPAN, figures->point);
    if (figures->verdict.has_delay)
        display_add_duration(display, tree, fields->delay, figures->verdict.delay);
    if (figures->verdict.is_lost)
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
    show_findings(pdu, PROTOCOL_IFIT, analysis->findings, analysis->link);
    show_findings(pdu, PROTOCOL_PSID, analysis->missing_psid, NULL);
    if (analysis->link && protocol_is_enabled(PROTOCOL_IFIT))
        path_tree_add_color(pdu->frame, NULL, analysis->link->identity);
}
