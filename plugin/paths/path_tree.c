/* path_tree.c
 * The subtree of a path in signalling.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/path_tree.h"

#include "plugin/paths/lifecycle.h"
#include "plugin/paths/path_text.h"

#define WORD          4
#define PLSP_ID_SHIFT 4 /* in its three octets */

static int hf_path_tree = -1;
static int hf_path = -1;
static int hf_path_name = -1;
static int hf_path_id = -1;
static int hf_distinguisher = -1;
static int hf_color = -1;
static int hf_endpoint_ipv4 = -1;
static int hf_endpoint_ipv6 = -1;
static int hf_plsp_id = -1;
static int hf_srp_id = -1;
static int hf_active = -1;
static int hf_methods = -1;
static int hf_state = -1;
static int hf_change = -1;
static int hf_change_detail = -1;
static int hf_previous_in = -1;
static int hf_flowmon_reused_in = -1;
static int hf_signalled_in = -1;
static method_fields_t active_fields;

static int ett_path = -1;
static int ett_active = -1;

static proto_tree *
add_subtree(report_t *report, span_t span)
{
    proto_item *item = proto_tree_add_item(report->tree, hf_path_tree, report->tvb, span.offset, span.length, ENC_NA);

    return proto_item_add_subtree(item, ett_path);
}

static void
add_word(report_t *report, proto_tree *tree, int hf, int offset)
{
    proto_tree_add_item(tree, hf, report->tvb, offset, WORD, ENC_BIG_ENDIAN);
}

static void
add_policy(report_t *report, proto_tree *tree, const mention_t *mention)
{
    int size = (int)mention->stated.endpoint.length;

    if (mention->stated.has_path_id)
        add_word(report, tree, hf_path_id, mention->span.offset);
    if (mention->stated.carrier == CARRIER_BGP)
        add_word(report, tree, hf_distinguisher, mention->policy_at - WORD);
    add_word(report, tree, hf_color, mention->policy_at);
    if (size == IPV4_SIZE)
        add_word(report, tree, hf_endpoint_ipv4, mention->policy_at + WORD);
    else
        proto_tree_add_item(tree, hf_endpoint_ipv6, report->tvb, mention->policy_at + WORD, size, ENC_NA);
}

proto_tree *
path_tree_open(report_t *report, const mention_t *mention)
{
    proto_tree *tree = add_subtree(report, mention->span);

    if (mention->srp_at && !mention->by_rp)
        add_word(report, tree, hf_srp_id, mention->srp_at);
    if (mention->plsp_at)
        proto_tree_add_item(tree, hf_plsp_id, report->tvb, mention->plsp_at, 3, ENC_BIG_ENDIAN);
    if (mention->policy_at)
        add_policy(report, tree, mention);
    return tree;
}

static void
add_known_name(report_t *report, proto_tree *tree, const identity_t *identity)
{
    if (identity->name)
        report_add_text(report, tree, hf_path_name, NO_SPAN, identity->name);
}

void
path_tree_add_names(report_t *report, proto_tree *tree, const message_t *message, const mention_t *mention)
{
    static const char *const kinds[NAME_COUNT] = { "symbolic name", "policy", "candidate path" };
    bool named = false;

    if (!proto_field_is_referenced(tree, hf_path_name))
        return;
    for (name_kind_t kind = 0; kind < NAME_COUNT; kind++) {
        span_t span = mention->description->names[kind];
        const char *name = description_name(message, mention->description, kind);

        if (name) {
            proto_item *item = proto_tree_add_string(tree, hf_path_name, report->tvb, span.offset, span.length, name);

            proto_item_append_text(item, " (%s)", kinds[kind]);
            named = true;
        }
    }
    if (!named)
        add_known_name(report, tree, mention->identity);
}

static void
add_path_text(report_t *report, proto_tree *tree, const identity_t *identity)
{
    if (proto_field_is_referenced(tree, hf_path) && identity_brief(report->pinfo->pool, identity))
        report_add_text(report, tree, hf_path, NO_SPAN, identity_text(report->pinfo->pool, identity, false));
}

static void
add_methods(report_t *report, proto_tree *tree, const verdict_t *verdict)
{
    if (proto_field_is_referenced(tree, hf_methods))
        report_add_text(report, tree, hf_methods, NO_SPAN,
                        config_text(report->pinfo->pool, verdict_view(verdict), false));
}

static void
add_active(report_t *report, proto_tree *tree, const verdict_t *verdict)
{
    proto_item *item = report_add_number(report, tree, hf_active, NO_SPAN, verdict->active);
    proto_tree *bits = proto_item_add_subtree(item, ett_active);

    if (report->tree_is_visible)
        proto_item_append_text(item, " (%s)", methods_text(report->pinfo->pool, verdict->active));
    for (int i = 0; i < OPTION_LAST; i++) {
        if (proto_field_is_referenced(bits, active_fields.bits[i]))
            proto_item_set_generated(
                proto_tree_add_boolean(bits, active_fields.bits[i], report->tvb, 0, 0, verdict->active));
    }
    add_methods(report, tree, verdict);
}

static void
add_change(report_t *report, proto_tree *tree, const verdict_t *verdict)
{
    proto_item *item = report_add_number(report, tree, hf_change, NO_SPAN, verdict->change);
    const char *detail =
        proto_field_is_referenced(tree, hf_change_detail) ? change_text(report->pinfo->pool, verdict) : NULL;

    if (!detail)
        return;
    report_caption(report, item, detail);
    proto_item_set_hidden(report_add_text(report, tree, hf_change_detail, NO_SPAN, detail));
}

static void
report_rival(report_t *report, proto_tree *tree, const verdict_t *verdict)
{
    const verdict_t *rival = verdict->rival;

    report_finding(report, report_add_number(report, tree, hf_flowmon_reused_in, NO_SPAN, rival->since->frame),
                   FINDING_FLOWMON_REUSED,
                   "FlowMonID %u is also in effect on %s (frame %u), expected on one path; their counts will mix "
                   "(RFC 9343 section 5.3)",
                   config_params(verdict->config, OPTION_EAM)->value[PARAM_FLOWMON_ID],
                   identity_text(report->pinfo->pool, rival->identity, false), rival->since->frame);
}

void
path_tree_add_verdict(report_t *report, proto_tree *tree, const verdict_t *verdict, const identity_t *identity)
{
    add_path_text(report, tree, identity);
    if (verdict->state != STATE_CUT)
        add_active(report, tree, verdict);
    report_add_text(report, tree, hf_state, NO_SPAN, state_text(verdict->state));
    if (verdict->change != CHANGE_NONE)
        add_change(report, tree, verdict);
    if (verdict->previous)
        report_add_number(report, tree, hf_previous_in, NO_SPAN, verdict->previous->frame);
    if (verdict->rival)
        report_rival(report, tree, verdict);
    if (!report->wants_text)
        return;

    const char *summary = verdict_summary(report->pinfo->pool, verdict, identity);

    report_caption(report, tree, summary);
    report_summarize(report, summary);
}

/* The message names no path, so the fields that would are generated. */
static void
add_known_identity(report_t *report, proto_tree *tree, const identity_t *identity)
{
    if (identity->plsp_id)
        report_add_number(report, tree, hf_plsp_id, NO_SPAN, identity->plsp_id << PLSP_ID_SHIFT);
    if (identity->has_policy)
        report_add_number(report, tree, hf_color, NO_SPAN, identity->color);
    add_known_name(report, tree, identity);
}

void
path_tree_show_endings(const message_t *message)
{
    const verdict_t *verdict;

    for (unsigned n = 0; (verdict = session_event_verdict(message->site->moment, n)) && !verdict->quiet; n++) {
        report_t *report = report_open(message->site, PROTOCOL_IFIT, message->span);

        if (!report_admit(report))
            return;

        proto_tree *tree = add_subtree(report, NO_SPAN);

        add_known_identity(report, tree, verdict->identity);
        path_tree_add_verdict(report, tree, verdict, verdict->identity);
    }
}

const verdict_t *
path_tree_add_link(report_t *report, proto_tree *tree, const verdict_t *verdict)
{
    visit_t *visit = report->site->visit;

    if (!verdict || verdict == visit->shown_link)
        return NULL;
    visit->shown_link = verdict;
    report_add_number(report, tree, hf_signalled_in, NO_SPAN, verdict->since->frame);
    add_path_text(report, tree, verdict->identity);
    add_known_name(report, tree, verdict->identity);
    return verdict;
}

void
path_tree_summarize_packet(report_t *report, const verdict_t *verdict, option_type_t option, const char *detail)
{
    wmem_allocator_t *scope = report->pinfo->pool;
    const char *path = verdict ? identity_brief(scope, verdict->identity) : NULL;

    report_summarize(
        report, wmem_strconcat(scope, path ? path : "", path ? ": " : "", method_name(option), "(", detail, ")", NULL));
}

void
method_fields_register(method_fields_t *fields, int proto_id, const char *abbrev, int width)
{
    static const char *const suffixes[OPTION_LAST] = { "trace", "incremental_trace", "dex", "e2e", "altmark" };
    hf_register_info *infos = wmem_alloc_array(wmem_epan_scope(), hf_register_info, OPTION_LAST);

    for (int i = 0; i < OPTION_LAST; i++) {
        fields->bits[i] = -1;
        infos[i] = (hf_register_info){
            &fields->bits[i],
            { option_names[i].strptr, wmem_strdup_printf(wmem_epan_scope(), "%s.%s", abbrev, suffixes[i]), FT_BOOLEAN,
              width, TFS(&tfs_yes_no), METHOD(i + 1), NULL, HFILL },
        };
    }
    proto_register_field_array(proto_id, infos, OPTION_LAST);
}

void
path_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_path_tree,
          { "Path", "ifit.signalling", FT_NONE, BASE_NONE, NULL, 0, "What a message does to one path", HFILL } },
        { &hf_path, { "Path", "ifit.path", FT_STRING, BASE_NONE, NULL, 0, "The policy or LSP, in words", HFILL } },
        { &hf_path_name, { "Name", "ifit.path_name", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_path_id, { "ADD-PATH id", "ifit.policy.path_id", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_distinguisher,
          { "Distinguisher", "ifit.policy.distinguisher", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_color, { "Color", "ifit.policy.color", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_endpoint_ipv4, { "Endpoint", "ifit.policy.endpoint_ipv4", FT_IPv4, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_endpoint_ipv6, { "Endpoint", "ifit.policy.endpoint_ipv6", FT_IPv6, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_plsp_id, { "PLSP-ID", "ifit.lsp.plsp_id", FT_UINT24, BASE_DEC, NULL, 0xFFFFF0, NULL, HFILL } },
        { &hf_srp_id, { "SRP-ID", "ifit.lsp.srp_id", FT_UINT32, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_active,
          { "Active", "ifit.active", FT_UINT8, BASE_HEX, NULL, 0, "Methods in effect after this message", HFILL } },
        { &hf_methods,
          { "Methods", "ifit.methods", FT_STRING, BASE_NONE, NULL, 0, "Methods in effect, in words", HFILL } },
        { &hf_state,
          { "State", "ifit.state", FT_STRING, BASE_NONE, NULL, 0, "Whether IFIT is in effect, and if not, why not",
            HFILL } },
        { &hf_change, { "Change", "ifit.change", FT_UINT8, BASE_DEC, VALS(change_names), 0, NULL, HFILL } },
        { &hf_change_detail, { "What changed", "ifit.change.detail", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_previous_in,
          { "Previous message in frame", "ifit.previous_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_flowmon_reused_in,
          { "Same FlowMonID in frame", "ifit.flowmon_reused_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_signalled_in,
          { "Signalled in frame", "ifit.signalled_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
    };
    static int *subtrees[] = { &ett_path, &ett_active };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    method_fields_register(&active_fields, proto_id, "ifit.active", CHAR_BIT);
}
