/* path_tree.c
 * The subtree of a path in signalling.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/trees/flag_names.h"

#include "plugin/base/address.h"
#include "plugin/decode/config.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/rules/gaps.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/show/trees/segment_tree.h"

#define WORD          4
#define PLSP_ID_SHIFT 4 /* in its three octets */

static int hf_path_tree = -1;
static int hf_path = -1;
static int hf_path_color = -1;
static int hf_headend = -1;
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
add_subtree(display_t *display, proto_tree *parent, span_t span)
{
    return proto_item_add_subtree(display_add_span(display, parent, hf_path_tree, span), ett_path);
}

static void
add_word(display_t *display, proto_tree *tree, int hf, int offset)
{
    proto_tree_add_item(tree, hf, display->tvb, offset, WORD, ENC_BIG_ENDIAN);
}

static void
add_policy(display_t *display, proto_tree *tree, const path_update_t *update)
{
    int size = (int)update->stated.endpoint.length;

    if (update->stated.has_path_id)
        add_word(display, tree, hf_path_id, update->span.offset);
    if (update->stated.carrier == CARRIER_BGP)
        add_word(display, tree, hf_distinguisher, update->policy_at - WORD);
    add_word(display, tree, hf_color, update->policy_at);
    if (size == IPV4_SIZE)
        add_word(display, tree, hf_endpoint_ipv4, update->policy_at + WORD);
    else
        proto_tree_add_item(tree, hf_endpoint_ipv6, display->tvb, update->policy_at + WORD, size, ENC_NA);
}

/* The fields by which one filter follows a policy through its signalling and its packets. They are hidden if TREE is
 * NULL. */
static void
add_common_fields(const frame_t *frame, proto_tree *tree, const identity_t *identity, unsigned headend_count)
{
    proto_tree *parent = tree ? tree : frame->tree;

    if (identity->has_policy) {
        proto_item *item = proto_tree_add_uint(parent, hf_path_color, NULL, 0, 0, identity->color);

        proto_item_set_generated(item);
        if (!tree)
            proto_item_set_hidden(item);
    }
    for (unsigned i = 0; i < headend_count && display_wants(parent, hf_headend); i++) {
        proto_item *item = proto_tree_add_string(parent, hf_headend, NULL, 0, 0,
                                                 ip_address_text(frame->pinfo->pool, &identity->headends[i]));

        proto_item_set_generated(item);
        if (!tree)
            proto_item_set_hidden(item);
    }
}

void
path_tree_add_hidden(const message_t *message, const path_update_t *update)
{
    if (update->attrs->has_path_segment)
        add_common_fields(message->pdu->frame, NULL, update->identity, update->identity->headend_count);
}

proto_tree *
path_tree_open(display_t *display, const path_update_t *update)
{
    display->subject = update->identity;

    proto_tree *tree = display->tree ? add_subtree(display, display->tree, update->span) : NULL;

    display_chosen_findings(display, tree, update->findings, FINDING_BIT(FINDING_INVALID_PATH));
    if (!tree)
        return NULL;
    if (update->srp_at && !update->by_rp)
        add_word(display, tree, hf_srp_id, update->srp_at);
    if (update->plsp_at)
        proto_tree_add_item(tree, hf_plsp_id, display->tvb, update->plsp_at, 3, ENC_BIG_ENDIAN);
    if (update->policy_at)
        add_policy(display, tree, update);
    add_common_fields(display->pdu->frame, tree, update->identity, update->identity->headend_count);
    return tree;
}

static void
add_known_name(display_t *display, proto_tree *tree, const identity_t *identity)
{
    if (identity->name)
        display_add_text(display, tree, hf_path_name, NO_SPAN, identity->name);
}

void
path_tree_add_names(display_t *display, proto_tree *tree, const message_t *message, const path_update_t *update)
{
    static const char *const kinds[NAME_COUNT] = { "symbolic name", "policy", "candidate path" };
    bool named = false;

    if (!display_wants(tree, hf_path_name))
        return;
    for (name_kind_t kind = 0; kind < NAME_COUNT; kind++) {
        span_t span = update->attrs->names[kind];
        const char *name = path_attrs_name(message, update->attrs, kind);

        if (name) {
            proto_item *item = proto_tree_add_string(tree, hf_path_name, display->tvb, span.offset, span.length, name);

            proto_item_append_text(item, " (%s)", kinds[kind]);
            named = true;
        }
    }
    if (!named)
        add_known_name(display, tree, update->identity);
}

static void
add_path_text(display_t *display, proto_tree *tree, const identity_t *identity)
{
    if (display_wants(tree, hf_path) && identity_names_path(identity))
        display_add_text(display, tree, hf_path, NO_SPAN, identity_text(display->pinfo->pool, identity, false));
}

/* A path that the headend cannot use applies none, whatever becomes of its other candidates. */
static methods_t
methods_in_effect(const path_state_t *state)
{
    return state->role.standing == STANDING_INVALID ? 0 : state->active;
}

static void
add_methods(display_t *display, proto_tree *tree, const path_state_t *state)
{
    if (display_wants(tree, hf_methods))
        display_add_text(display, tree, hf_methods, NO_SPAN,
                         state_methods_text(display->pinfo->pool, state, methods_in_effect(state), false));
}

static void
add_active(display_t *display, proto_tree *tree, const path_state_t *state)
{
    methods_t active = methods_in_effect(state);
    proto_item *item = display_add_number(display, tree, hf_active, NO_SPAN, active);
    proto_tree *bits = proto_item_add_subtree(item, ett_active);

    if (display->tree_is_visible)
        proto_item_append_text(item, " (%s)", methods_text(display->pinfo->pool, active));
    for (int i = 0; i < OPTION_LAST; i++) {
        if (display_wants(bits, active_fields.bits[i]))
            proto_item_set_generated(proto_tree_add_boolean(bits, active_fields.bits[i], display->tvb, 0, 0, active));
    }
    add_methods(display, tree, state);
}

static void
add_change(display_t *display, proto_tree *tree, const path_state_t *state)
{
    proto_item *item = display_add_number(display, tree, hf_change, NO_SPAN, state->change);
    const char *detail = display_wants(tree, hf_change_detail) ? change_text(display->pinfo->pool, state) : NULL;

    if (!detail)
        return;
    display_caption(display, item, detail);
    proto_item_set_hidden(display_add_text(display, tree, hf_change_detail, NO_SPAN, detail));
}

/* Returns the item that a reused FlowMonID is reported on. */
static proto_item *
add_state_fields(display_t *display, proto_tree *tree, const path_state_t *state, const identity_t *identity)
{
    add_path_text(display, tree, identity);
    if (state->status != STATUS_CUT)
        add_active(display, tree, state);
    display_add_text(display, tree, hf_state, NO_SPAN, state_text(display->pinfo->pool, state->status, &state->role));
    if (state->change != CHANGE_NONE)
        add_change(display, tree, state);
    if (state->previous)
        display_add_number(display, tree, hf_previous_in, NO_SPAN, origin_frame(&state->previous->origin));
    if (state->rival)
        return display_add_number(display, tree, hf_flowmon_reused_in, NO_SPAN,
                                  origin_frame(&state->rival->since->origin));
    return tree;
}

void
path_tree_add_state(display_t *display, proto_tree *tree, const path_state_t *state, const identity_t *identity,
                    const stored_finding_t *findings)
{
    proto_item *reuse = tree ? add_state_fields(display, tree, state, identity) : NULL;

    display_chosen_findings(display, reuse, findings, FINDING_BIT(FINDING_FLOWMON_REUSED));
    if (!display->wants_text)
        return;

    const char *summary = path_state_summary(display->pinfo->pool, state, identity);

    display_caption(display, tree, summary);
    display_summarize(display, summary);
}

/* The message names no path, so the fields that would are generated. */
static void
add_known_identity(display_t *display, proto_tree *tree, const identity_t *identity)
{
    if (identity->plsp_id)
        display_add_number(display, tree, hf_plsp_id, NO_SPAN, identity->plsp_id << PLSP_ID_SHIFT);
    if (identity->has_policy)
        display_add_number(display, tree, hf_color, NO_SPAN, identity->color);
    add_common_fields(display->pdu->frame, tree, identity, identity->headend_count);
    add_known_name(display, tree, identity);
}

void
path_tree_add_status(display_t *display, proto_tree *tree, path_status_t status, const identity_t *identity)
{
    const char *path = identity_brief(display->pinfo->pool, identity);

    add_path_text(display, tree, identity);
    display_add_text(display, tree, hf_state, NO_SPAN, status_text(status));
    display_add_number(display, tree, hf_change, NO_SPAN, CHANGE_WITHDRAWN);
    if (display->protocol == PROTOCOL_IFIT)
        display_summarize(display, wmem_strconcat(display->pinfo->pool, path ? path : "", path ? ": " : "",
                                                  status_text(status), NULL));
}

static void
show_event(pdu_t *pdu, span_t span, const path_event_t *event)
{
    protocol_index_t protocol = event->state || event->findings ? PROTOCOL_IFIT : PROTOCOL_PSID;
    display_t *display = protocol_is_enabled(protocol) ? display_open(pdu, protocol, span) : NULL;

    if (!display || !display_admit(display))
        return;

    /* A filter on IFIT's fields alone gives the other protocol no subtree. */
    proto_tree *parent = display->tree || protocol == PROTOCOL_IFIT ? display->tree : pdu->frame->tree;
    proto_tree *tree = add_subtree(display, parent, NO_SPAN);

    add_known_identity(display, tree, event->identity);
    if (event->state) {
        path_tree_add_state(display, tree, event->state, event->identity, NULL);
    } else if (!event->findings) {
        segment_tree_add_ended(display, tree, event->lists, event->identity);
        path_tree_add_status(display, tree, event->status, event->identity);
    }
    display_stored_findings(display, tree, event->findings);
    display_take_findings(display);
}

void
path_tree_show_events(pdu_t *pdu, span_t span)
{
    const path_event_t *event;
    const gap_report_t *report;

    for (unsigned n = 0; protocol_is_enabled(PROTOCOL_IFIT) && (report = gap_report_at(pdu->number, n)); n++) {
        display_t *display = display_open(pdu, PROTOCOL_IFIT, span);

        display_stored_findings(display, NULL, report->findings);
        display_take_findings(display);
    }
    for (unsigned n = 0; (event = path_event_at(pdu->number, n)); n++) {
        if (!event->quiet)
            show_event(pdu, span, event);
    }
}

void
path_tree_add_color(frame_t *frame, proto_tree *tree, const identity_t *identity)
{
    const identity_t *shown = frame->shown_color;

    if (!identity || (shown && shown->color == identity->color && shown->headends == identity->headends))
        return;
    frame->shown_color = identity;
    /* A route for several headends does not say whose packet this is. */
    add_common_fields(frame, tree, identity, identity->headend_count == 1);
}

const path_state_t *
path_tree_add_link(display_t *display, proto_tree *tree, const path_state_t *state)
{
    frame_t *frame = display->pdu->frame;

    if (!state || state == frame->shown_link)
        return NULL;
    frame->shown_link = state;
    display_add_number(display, tree, hf_signalled_in, NO_SPAN, origin_frame(&state->since->origin));
    add_path_text(display, tree, state->identity);
    path_tree_add_color(frame, tree, state->identity);
    add_known_name(display, tree, state->identity);
    return state;
}

void
path_tree_summarize_packet(display_t *display, const path_state_t *state, option_type_t option, const char *detail)
{
    wmem_allocator_t *scope = display->pinfo->pool;
    const char *path = state ? identity_brief(scope, state->identity) : NULL;

    display_summarize(display, wmem_strconcat(scope, path ? path : "", path ? ": " : "", method_name(option), "(",
                                              detail, ")", NULL));
}

void
method_fields_register(method_fields_t *fields, int proto_id, const char *abbrev, int width, unsigned shift)
{
    static const char *const suffixes[OPTION_LAST] = { "trace", "incremental_trace", "dex", "e2e", "altmark" };
    hf_register_info *infos = wmem_alloc_array(wmem_epan_scope(), hf_register_info, OPTION_LAST);

    for (int i = 0; i < OPTION_LAST; i++) {
        fields->bits[i] = -1;
        infos[i] = (hf_register_info){
            &fields->bits[i],
            { option_names[i].strptr, wmem_strdup_printf(wmem_epan_scope(), "%s.%s", abbrev, suffixes[i]), FT_BOOLEAN,
              width, TFS(&flag_yes_no), (uint64_t)METHOD(i + 1) << shift, NULL, HFILL },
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
        { &hf_path_color,
          { "Color", "ifit.path.color", FT_UINT32, BASE_DEC, NULL, 0,
            "The color of the policy that this message is about, or this data packet is tied to", HFILL } },
        { &hf_headend,
          { "Headend", "ifit.headend", FT_STRING, BASE_NONE, NULL, 0, "The router that has the policy", HFILL } },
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
    method_fields_register(&active_fields, proto_id, "ifit.active", CHAR_BIT, 0);
}
