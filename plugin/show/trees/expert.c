/* expert.c
 * Findings as expert information, as fields, and as tap events.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/expert.h"

#include <epan/expert.h>
#include <epan/tap.h>

#include "plugin/base/text.h"

/* Wireshark cuts a longer one in mid-character. */
#define MAX_EXPERT_TEXT (ITEM_LABEL_LENGTH - 40)

static expert_field experts[FINDING_COUNT];
static int hf_severity[PROTOCOL_COUNT] = { -1, -1 };
static int hf_finding[PROTOCOL_COUNT] = { -1, -1 };
static int ett_finding = -1;
static int findings_tap;

void
finding_queue(const finding_event_t *event)
{
    frame_t *frame = event->frame;

    if (!have_tap_listener(findings_tap))
        return;
    finding_event_t *kept = wmem_memdup(frame->pinfo->pool, event, sizeof *event);

    kept->text = finding_sentence(frame->pinfo->pool, &event->finding);
    if (frame->last_finding)
        frame->last_finding->next = kept;
    else
        tap_queue_packet(findings_tap, frame->pinfo, kept);
    frame->last_finding = kept;
}

void
finding_attach(packet_info *pinfo, proto_item *item, const finding_t *finding)
{
    finding_id_t id = finding->id;
    const char *text = finding_sentence(pinfo->pool, finding);
    protocol_index_t protocol = finding_protocol(id);
    proto_tree *tree = proto_item_add_subtree(item, ett_finding);
    const char *caller = pinfo->current_proto;

    /* Expert Information files the entry under the current protocol, which here is the locator. */
    pinfo->current_proto = proto_get_protocol_short_name(find_protocol_by_id(protocol_id(protocol)));
    expert_add_info_format(pinfo, item, &experts[id], "%s", text_clip(pinfo->pool, text, MAX_EXPERT_TEXT));
    pinfo->current_proto = caller;

    proto_item_set_generated(proto_tree_add_uint(tree, hf_severity[protocol], NULL, 0, 0, finding_severity(id)));
    if (proto_field_is_referenced(tree, hf_finding[protocol])) {
        const char *line = wmem_strdup_printf(
            pinfo->pool, "%s: %s [%s]", try_val_to_str(finding_severity(id), severity_names), text, finding_name(id));

        proto_item_set_hidden(proto_tree_add_string(tree, hf_finding[protocol], NULL, 0, 0, line));
    }
}

static void
register_expert(expert_module_t *module, finding_id_t id)
{
    static const int levels[] = {
        [SEVERITY_NOTE] = PI_NOTE, [SEVERITY_WARNING] = PI_WARN, [SEVERITY_ERROR] = PI_ERROR
    };
    const finding_kind_t *kind = &finding_kinds[id];
    ei_register_info info = { &experts[id],
                              { kind->name, kind->group, levels[kind->severity], kind->summary, EXPFILL } };

    experts[id] = (expert_field)EI_INIT;
    expert_register_field_array(module, wmem_memdup(wmem_epan_scope(), &info, sizeof info), 1);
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
    expert_module_t *module = expert_register_protocol(proto_id);

    for (finding_id_t id = 0; id < FINDING_COUNT; id++) {
        if (finding_protocol(id) == protocol)
            register_expert(module, id);
    }
    proto_register_field_array(proto_id, fields[protocol], G_N_ELEMENTS(fields[protocol]));
    if (protocol == PROTOCOL_IFIT) {
        proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
        findings_tap = register_tap(TAP_FINDINGS);
    }
}
