/* path_text.c
 * Words for paths and verdicts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/path_text.h"

#include "plugin/core/text.h"

const value_string change_names[] = {
    { CHANGE_ENABLED, "enabled" }, { CHANGE_MODIFIED, "modified" },   { CHANGE_UNCHANGED, "unchanged" },
    { CHANGE_STOPPED, "stopped" }, { CHANGE_WITHDRAWN, "withdrawn" }, { 0, NULL },
};

const char *
state_text(path_state_t state)
{
    static const char *const texts[] = {
        [STATE_ACTIVE] = "active",
        [STATE_STOPPED] = "stopped",
        [STATE_NO_OPTION] = "off (no usable option)",
        [STATE_NOT_ADVERTISED] = "off (not advertised)",
        [STATE_BAD_TLV] = "off (malformed)",
        [STATE_REJECTED] = "off (rejected)",
        [STATE_NOT_CAPTURED] = "unknown (as before the capture)",
        [STATE_CUT] = "unknown (message cut short)",
        [STATE_WITHDRAWN] = "withdrawn",
        [STATE_TREAT_AS_WITHDRAW] = "withdrawn (malformed)",
        [STATE_NEVER_SET_UP] = "withdrawn (rejected)",
        [STATE_CLOSED] = "withdrawn (session closed)",
        [STATE_RESTARTED] = "withdrawn (session restarted)",
    };

    return texts[state];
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
change_text(wmem_allocator_t *scope, const verdict_t *verdict)
{
    static const diff_wording_t wording = { " to ", "", " added", " removed" };
    config_view_t before = verdict_view(verdict->previous);

    if (verdict->change == CHANGE_MODIFIED)
        return config_diff(scope, before, verdict_view(verdict), &wording);
    if (verdict->change == CHANGE_ENABLED)
        return methods_text(scope, verdict->active);
    if (verdict->change >= CHANGE_STOPPED && before.methods)
        return wmem_strdup_printf(scope, "was %s", config_text(scope, before, false));
    return NULL;
}

const char *
verdict_summary(wmem_allocator_t *scope, const verdict_t *verdict, const identity_t *identity)
{
    const char *path = identity_brief(scope, identity);
    wmem_strbuf_t *text = wmem_strbuf_new(scope, path ? path : "");

    if (verdict->state == STATE_ACTIVE) {
        text_join(text, ": ", config_text(scope, verdict_view(verdict), false));
    } else if (verdict->state == STATE_NOT_ADVERTISED && verdict->config->methods) {
        text_join(text, ": ", config_text(scope, (config_view_t){ verdict->config, verdict->config->methods }, false));
        text_join(text, " is ", state_text(verdict->state));
    } else {
        text_join(text, ": ", state_text(verdict->state));
    }
    if (verdict->change == CHANGE_MODIFIED)
        wmem_strbuf_append_printf(text, " (%s)", change_text(scope, verdict));
    return wmem_strbuf_finalize(text);
}
