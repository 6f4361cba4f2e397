/* path_text.c
 * Words for paths and states.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/policies/path_text.h"

#include "plugin/base/text.h"

const value_string change_names[] = {
    { CHANGE_ENABLED, "enabled" }, { CHANGE_MODIFIED, "modified" },   { CHANGE_UNCHANGED, "unchanged" },
    { CHANGE_STOPPED, "stopped" }, { CHANGE_WITHDRAWN, "withdrawn" }, { 0, NULL },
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
        [STATUS_NOT_CAPTURED] = "unknown (as before the capture)",
        [STATUS_CUT] = "unknown (message cut short)",
        [STATUS_WITHDRAWN] = "withdrawn",
        [STATUS_TREAT_AS_WITHDRAW] = "withdrawn (malformed)",
        [STATUS_NEVER_SET_UP] = "withdrawn (rejected)",
        [STATUS_CLOSED] = "withdrawn (session closed)",
        [STATUS_RESTARTED] = "withdrawn (session restarted)",
    };

    return texts[status];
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
        wmem_strbuf_append(text, "new LSP");
    else
        text_append_number(text, "request ", identity->request_id);
}

const char *
identity_brief(wmem_allocator_t *scope, const identity_t *identity)
{
    bool is_bgp = identity->carrier == CARRIER_BGP;

    if (is_bgp ? !identity->has_policy : !identity->plsp_id && !identity->request_id && !identity->name)
        return NULL;
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    if (is_bgp) {
        text_append_number(text, "color ", identity->color);
    } else {
        append_lsp(text, identity);
        append_name(scope, text, identity->name, false);
    }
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
change_text(wmem_allocator_t *scope, const path_state_t *state)
{
    static const diff_wording_t wording = { " to ", "", " added", " removed" };
    config_view_t before = path_state_view(state->previous);

    if (state->change == CHANGE_MODIFIED)
        return config_diff(scope, before, path_state_view(state), &wording);
    if (state->change == CHANGE_ENABLED)
        return methods_text(scope, state->active);
    if (state->change >= CHANGE_STOPPED && before.methods)
        return wmem_strdup_printf(scope, "was %s", config_text(scope, before, false));
    return NULL;
}

const char *
path_state_summary(wmem_allocator_t *scope, const path_state_t *state, const identity_t *identity)
{
    const char *path = identity_brief(scope, identity);
    wmem_strbuf_t *text = wmem_strbuf_new(scope, path ? path : "");

    if (state->status == STATUS_ACTIVE) {
        text_join(text, ": ", config_text(scope, path_state_view(state), false));
    } else if (state->status == STATUS_NOT_ADVERTISED && state->config->methods) {
        text_join(text, ": ", config_text(scope, (config_view_t){ state->config, state->config->methods }, false));
        text_join(text, " is ", status_text(state->status));
    } else {
        text_join(text, ": ", status_text(state->status));
    }
    if (state->change == CHANGE_MODIFIED)
        wmem_strbuf_append_printf(text, " (%s)", change_text(scope, state));
    return wmem_strbuf_finalize(text);
}
