/* path_text.c
 * Words for paths and states.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/path_text.h"

#include "plugin/base/address.h"
#include "plugin/base/text.h"
#include "plugin/decode/config.h"
#include "plugin/decode/layout.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"

const value_string change_names[] = {
    { CHANGE_ENABLED, "enabled" },
    { CHANGE_MODIFIED, "modified" },
    { CHANGE_UNCHANGED, "unchanged" },
    { CHANGE_STOPPED, "stopped" },
    { CHANGE_WITHDRAWN, "withdrawn" },
    { CHANGE_STALE, "stale" },
    { 0, NULL },
};

const char *
status_text(path_status_t status)
{
    static const char *const texts[] = {
        [STATUS_ACTIVE] = "active",
        [STATUS_STOPPED] = "stopped",
        [STATUS_NO_OPTION] = "off (no usable option)",
        [STATUS_NOT_ADVERTISED] = "off (not advertised)",
        [STATUS_BAD_TLV] = "off (malformed)",
        [STATUS_REJECTED] = "off (rejected)",
        [STATUS_UNANSWERED] = "off (not answered)",
        [STATUS_NOT_CAPTURED] = "unknown (as before the capture)",
        [STATUS_CUT] = "unknown (message cut short)",
        [STATUS_WITHDRAWN] = "withdrawn",
        [STATUS_TREAT_AS_WITHDRAW] = "withdrawn (malformed)",
        [STATUS_NEVER_SET_UP] = "withdrawn (rejected)",
        [STATUS_NOT_RENEWED] = "withdrawn (not signalled again)",
        [STATUS_CLOSED] = "withdrawn (session closed)",
        [STATUS_RESTARTED] = "withdrawn (session restarted)",
    };

    return texts[status];
}

static const char *
standby_text(wmem_allocator_t *scope, const path_role_t *role)
{
    const identity_t *identity = role->preferred;

    if (!identity)
        return role->standing == STANDING_NOT_BEST ? "standby (BGP prefers another copy of the route)"
                                                   : "standby (the headend reports that it is not active)";

    const char *name = identity->carrier == CARRIER_PCEP
                           ? identity_brief(scope, identity)
                           : wmem_strdup_printf(scope, "distinguisher %u", identity->distinguisher);

    return wmem_strdup_printf(scope, "standby (%s is preferred, at preference %u)", name ? name : "another LSP",
                              role->preference);
}

const char *
state_text(wmem_allocator_t *scope, path_status_t status, const path_role_t *role)
{
    if (status != STATUS_ACTIVE || role->standing == STANDING_FORWARDING)
        return status_text(status);
    if (role->standing == STANDING_INVALID)
        return "off (invalid)";
    if (standing_is_standby(role->standing))
        return standby_text(scope, role);
    if (role->standing == STANDING_DOWN)
        return role->operation == OPERATION_GOING_UP     ? "down (going up)"
               : role->operation == OPERATION_GOING_DOWN ? "down (going down)"
                                                         : "down";
    return role->standing == STANDING_STALE ? "stale" : "pre-policy";
}

static void
append_methods(wmem_strbuf_t *text, const path_state_t *state, methods_t methods, bool detail)
{
    const sid_lists_t *lists = state->lists;

    if (!state->active || !lists || !lists->has_options || lists->count == 1) {
        config_describe(text, (config_view_t){ state->config, methods }, detail);
        return;
    }
    for (unsigned i = 0; i < lists->count; i++) {
        text_append_number(text, i ? "; list " : "list ", i + 1);
        text_append(text, ": ");
        config_describe(text, path_state_view(state, &lists->lists[i]), detail);
    }
}

const char *
state_methods_text(wmem_allocator_t *scope, const path_state_t *state, methods_t methods, bool detail)
{
    wmem_strbuf_t *text = text_new(scope);

    append_methods(text, state, methods, detail);
    return wmem_strbuf_get_str(text);
}

static void
append_name(wmem_allocator_t *scope, wmem_strbuf_t *text, const char *name, bool whole)
{
    if (name)
        text_append_quoted(text, whole ? name : text_brief(scope, name));
}

static void
append_lsp(wmem_strbuf_t *text, const identity_t *identity)
{
    if (identity->plsp_id)
        text_append_number(text, "LSP ", identity->plsp_id);
    else if (identity->name)
        text_append(text, "new LSP");
    else
        text_append_number(text, "request ", identity->request_id);
}

bool
identity_names_path(const identity_t *identity)
{
    if (identity->carrier == CARRIER_BGP)
        return identity->has_policy;
    return identity->plsp_id || identity->request_id || identity->name;
}

static void
append_brief(wmem_allocator_t *scope, wmem_strbuf_t *text, const identity_t *identity)
{
    if (identity->carrier == CARRIER_BGP) {
        text_append_number(text, "color ", identity->color);
    } else {
        append_lsp(text, identity);
        append_name(scope, text, identity->name, false);
    }
}

const char *
identity_brief(wmem_allocator_t *scope, const identity_t *identity)
{
    if (!identity_names_path(identity))
        return NULL;
    wmem_strbuf_t *text = text_new(scope);

    append_brief(scope, text, identity);
    return wmem_strbuf_get_str(text);
}

const char *
identity_text(wmem_allocator_t *scope, const identity_t *identity, bool detail)
{
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");
    bool is_pcep = identity->carrier == CARRIER_PCEP;

    if (is_pcep) {
        append_lsp(text, identity);
        append_name(scope, text, identity->name, detail);
    }
    if (identity->has_policy)
        wmem_strbuf_append_printf(text, "%scolor %u to %s", is_pcep ? ", " : "", identity->color,
                                  ip_address_text(scope, &identity->endpoint));
    if (!is_pcep)
        append_name(scope, text, identity->name, detail);
    if (!is_pcep && detail)
        wmem_strbuf_append_printf(text, ", distinguisher %u", identity->distinguisher);
    if (identity->has_path_id && detail)
        wmem_strbuf_append_printf(text, ", path id %u", identity->path_id);
    return wmem_strbuf_finalize(text);
}

const char *
path_brief(wmem_allocator_t *scope, const identity_t *identity)
{
    const char *brief = identity_brief(scope, identity);

    return brief ? brief : identity_text(scope, identity, false);
}

const char *
change_text(wmem_allocator_t *scope, const path_state_t *state)
{
    static const diff_wording_t wording = { " to ", "", " added", " removed" };
    config_view_t before = path_state_view(state->previous, NULL);

    if (state->change == CHANGE_MODIFIED && config_equal(before, path_state_view(state, NULL)))
        return "the options of a segment list";

    if (state->change == CHANGE_MODIFIED)
        return config_diff(scope, before, path_state_view(state, NULL), &wording);
    if (state->change == CHANGE_ENABLED)
        return methods_text(scope, state->active);
    if ((state->change == CHANGE_STOPPED || state->change == CHANGE_WITHDRAWN) && before.methods)
        return wmem_strdup_printf(scope, "was %s", config_text(scope, before, false));
    return NULL;
}

const char *
path_state_summary(wmem_allocator_t *scope, const path_state_t *state, const identity_t *identity)
{
    wmem_strbuf_t *text = text_new(scope);

    if (identity_names_path(identity)) {
        append_brief(scope, text, identity);
        text_append(text, ": ");
    }
    if (state->status == STATUS_ACTIVE) {
        append_methods(text, state, state->active, false);
        if (state->role.standing != STANDING_FORWARDING)
            text_join(text, ", ",
                      standing_is_standby(state->role.standing) ? "standby"
                                                                : state_text(scope, state->status, &state->role));
    } else if (state->status == STATUS_NOT_ADVERTISED && state->config->methods) {
        config_describe(text, config_whole(state->config), false);
        text_join(text, " is ", status_text(state->status));
    } else {
        text_append(text, status_text(state->status));
    }
    if (state->change == CHANGE_MODIFIED)
        wmem_strbuf_append_printf(text, " (%s)", change_text(scope, state));
    return wmem_strbuf_get_str(text);
}

const char *
policy_text(wmem_allocator_t *scope, const policy_t *policy)
{
    const identity_t *identity = policy_path(policy)->identity;
    identity_t named = { .name = identity->name,
                         .endpoint = identity->endpoint,
                         .color = identity->color,
                         .carrier = CARRIER_BGP,
                         .has_policy = true };

    if (!identity->has_policy)
        return identity_text(scope, identity, true);
    if (identity->policy_name)
        named.name = identity->policy_name;
    return identity_text(scope, &named, false);
}

static const char *
standing_text(wmem_allocator_t *scope, const path_t *path, path_role_t role)
{
    const path_state_t *state = path->state;

    if (path->gone && (!state || state->active))
        return status_text(path->gone);
    if (!state)
        return path->cut ? status_text(STATUS_CUT) : "not requested";
    return state_text(scope, state->status, &role);
}

const char *
path_standing_text(wmem_allocator_t *scope, const path_t *path)
{
    return standing_text(scope, path, path_role(path));
}

const char *
policy_state_text(wmem_allocator_t *scope, const policy_t *policy)
{
    static const char *const questions[] = {
        [OPEN_QUESTION_BEST_PATH] = "unknown (BGP may prefer either of two routes that differ)",
        [OPEN_QUESTION_NOT_PASSED_ON] = "unknown (the reflector has not passed it on)",
        [OPEN_QUESTION_ONLY_REPORTED] = "unknown (only the report of its path was captured)",
        [OPEN_QUESTION_ORIGINATOR] = "unknown (the originators of two equal paths were not captured)",
    };
    open_question_t question = policy_question(policy);
    const source_t *source = policy->preferred->sources;

    return question ? questions[question] : standing_text(scope, source->path, source_role(source));
}

const char *
basis_text(basis_t basis)
{
    static const char *const texts[] = {
        [BASIS_REPORT] = "report",
        [BASIS_SESSION] = "session",
        [BASIS_REFLECTOR] = "reflector",
        [BASIS_REQUEST] = "request",
    };

    return texts[basis];
}

const char *
last_methods_text(wmem_allocator_t *scope, const path_state_t *state)
{
    while (state && !state->config->methods)
        state = state->previous;
    return state ? state_methods_text(scope, state, state->active ? state->active : state->config->methods, true)
                 : NULL;
}
