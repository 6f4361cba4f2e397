/* config.c
 * Compares and describes sets of IFIT methods.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/config.h"

#include "plugin/base/text.h"

const ifit_config_t config_none;

const value_string option_names[] = {
    { OPTION_PREALLOCATED, "IOAM Pre-allocated Trace" },
    { OPTION_INCREMENTAL, "IOAM Incremental Trace" },
    { OPTION_DEX, "IOAM Direct Export" },
    { OPTION_E2E, "IOAM Edge-to-Edge" },
    { OPTION_EAM, "Enhanced Alternate Marking" },
    { 0, NULL },
};

typedef enum {
    FORM_NUMBER,
    FORM_HEX,
    FORM_HEX_16,
    FORM_HEX_24,
    FORM_SECONDS,
    FORM_MODE
} param_form_t;

typedef struct {
    const char *name;
    param_form_t form;
} param_wording_t;

static const param_wording_t trace_params[PARAM_COUNT] = { { "namespace", FORM_NUMBER },
                                                           { "type", FORM_HEX_24 },
                                                           { "flags", FORM_HEX } };
static const param_wording_t dex_params[PARAM_COUNT] = {
    { "namespace", FORM_NUMBER }, { "trace type", FORM_HEX_24 }, { "flags", FORM_HEX }, { "flow id", FORM_NUMBER }
};
static const param_wording_t e2e_params[PARAM_COUNT] = { { "namespace", FORM_NUMBER }, { "type", FORM_HEX_16 } };
static const param_wording_t marking_params[PARAM_COUNT] = { { "FlowMonID", FORM_NUMBER },
                                                             { "period", FORM_SECONDS },
                                                             { "mode", FORM_MODE } };

const char *
method_name(option_type_t option)
{
    static const char *const names[OPTION_LAST] = { "Trace", "IncTrace", "DEX", "E2E", "AltMark" };

    return names[option - 1];
}

const char *
mode_name(uint32_t mode)
{
    static const char *const names[] = { "unspecified", "hop-by-hop", "end-to-end", "hop-by-hop and end-to-end" };

    return names[mode & (MODE_HOP_BY_HOP | MODE_END_TO_END)];
}

void
config_set(ifit_config_t *config, option_type_t option, const option_params_t *params)
{
    config->methods |= METHOD(option);
    config->params[option - 1] = *params;
}

void
config_overlay(ifit_config_t *config, const ifit_config_t *changes)
{
    if (changes->methods & METHODS_TRACE)
        config->methods &= (methods_t)~METHODS_TRACE;
    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if (changes->methods & METHOD(option))
            config_set(config, option, config_params(changes, option));
    }
}

void
config_fill(ifit_config_t *config, const ifit_config_t *more)
{
    ifit_config_t combined = *more;

    config_overlay(&combined, config);
    *config = combined;
}

bool
params_equal(const option_params_t *a, const option_params_t *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

bool
config_equal(config_view_t a, config_view_t b)
{
    if (a.methods != b.methods || a.config == b.config)
        return a.methods == b.methods;
    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if ((a.methods & METHOD(option)) &&
            !params_equal(config_params(a.config, option), config_params(b.config, option)))
            return false;
    }
    return true;
}

const char *
methods_text(wmem_allocator_t *scope, methods_t methods)
{
    wmem_strbuf_t *text = wmem_strbuf_new(scope, methods ? "" : "none");

    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if (methods & METHOD(option))
            text_join(text, " + ", method_name(option));
    }
    return wmem_strbuf_finalize(text);
}

static void
describe_detail(wmem_strbuf_t *text, option_type_t option, const uint32_t *value)
{
    if (option == OPTION_E2E)
        wmem_strbuf_append_printf(text, ", type 0x%04x", value[PARAM_E2E_TYPE]);
    else if (option != OPTION_EAM)
        wmem_strbuf_append_printf(text, ", type 0x%06x", value[PARAM_TRACE_TYPE]);
    if (option != OPTION_EAM && value[PARAM_FLAGS])
        wmem_strbuf_append_printf(text, ", flags 0x%x", value[PARAM_FLAGS]);
    if (option == OPTION_EAM && value[PARAM_MODE])
        wmem_strbuf_append_printf(text, ", %s", mode_name(value[PARAM_MODE]));
}

void
option_describe(wmem_strbuf_t *text, option_type_t option, const option_params_t *params, bool detail)
{
    const uint32_t *value = params->value;

    text_append(text, method_name(option));
    if (option == OPTION_EAM) {
        text_append_number(text, "(flow ", value[PARAM_FLOWMON_ID]);
        text_append_number(text, ", ", value[PARAM_PERIOD]);
        text_append(text, " s");
    } else {
        text_append_number(text, "(ns ", value[PARAM_NAMESPACE]);
    }
    if (option == OPTION_DEX)
        text_append_number(text, ", flow ", value[PARAM_DEX_FLOW_ID]);
    if (detail)
        describe_detail(text, option, value);
    wmem_strbuf_append_c(text, ')');
}

void
config_describe(wmem_strbuf_t *text, config_view_t view, bool detail)
{
    bool is_first = true;

    if (!view.methods)
        text_append(text, "none");
    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if (!(view.methods & METHOD(option)))
            continue;
        if (!is_first)
            text_append(text, " + ");
        option_describe(text, option, config_params(view.config, option), detail);
        is_first = false;
    }
}

const char *
config_text(wmem_allocator_t *scope, config_view_t view, bool detail)
{
    wmem_strbuf_t *text = text_new(scope);

    config_describe(text, view, detail);
    return wmem_strbuf_get_str(text);
}

static const char *
param_text(wmem_allocator_t *scope, param_form_t form, uint32_t value)
{
    switch (form) {
    case FORM_HEX_24:
        return wmem_strdup_printf(scope, "0x%06x", value);
    case FORM_HEX_16:
        return wmem_strdup_printf(scope, "0x%04x", value);
    case FORM_HEX:
        return wmem_strdup_printf(scope, "0x%x", value);
    case FORM_SECONDS:
        return wmem_strdup_printf(scope, "%u s", value);
    case FORM_MODE:
        return mode_name(value);
    default:
        return wmem_strdup_printf(scope, "%u", value);
    }
}

static void
diff_params(wmem_allocator_t *scope, wmem_strbuf_t *text, option_type_t option, const uint32_t *from,
            const uint32_t *to, const diff_wording_t *wording)
{
    const param_wording_t *params = option == OPTION_EAM   ? marking_params
                                    : option == OPTION_E2E ? e2e_params
                                    : option == OPTION_DEX ? dex_params
                                                           : trace_params;

    for (option_param_t param = 0; param < PARAM_COUNT; param++) {
        if (from[param] == to[param])
            continue;
        text_join(text, ", ", method_name(option));
        wmem_strbuf_append_printf(text, " %s %s%s%s%s", params[param].name,
                                  param_text(scope, params[param].form, from[param]), wording->before,
                                  param_text(scope, params[param].form, to[param]), wording->after);
    }
}

const char *
config_diff(wmem_allocator_t *scope, config_view_t from, config_view_t to, const diff_wording_t *wording)
{
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if (from.methods & to.methods & METHOD(option)) {
            diff_params(scope, text, option, config_params(from.config, option)->value,
                        config_params(to.config, option)->value, wording);
        } else if ((from.methods | to.methods) & METHOD(option)) {
            text_join(text, ", ", method_name(option));
            text_append(text, to.methods & METHOD(option) ? wording->gained : wording->lost);
        }
    }
    return wmem_strbuf_finalize(text);
}
