/* config.h
 * The IFIT methods and their parameters, whatever carried them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_CONFIG_H
#define IFIT_DECODE_CONFIG_H

#include "plugin/compat.h"
#include "plugin/decode/methods.h"

G_STATIC_ASSERT(OPTION_LAST <= sizeof(methods_t) * CHAR_BIT);

/* Where each option keeps its parameters. */
typedef enum {
    PARAM_NAMESPACE = 0,
    PARAM_TRACE_TYPE,
    PARAM_FLAGS, /* the 4 trace flags, or the 16 of DEX */
    PARAM_DEX_FLOW_ID,
    PARAM_COUNT,

    PARAM_E2E_TYPE = 1,

    PARAM_FLOWMON_ID = 0,
    PARAM_PERIOD,
    PARAM_MODE
} option_param_t;

#define MODE_HOP_BY_HOP 0x1U
#define MODE_END_TO_END 0x2U

/* Parameters that an option does not have are 0. */
typedef struct {
    uint32_t value[PARAM_COUNT];
} option_params_t;

typedef struct {
    methods_t methods;
    option_params_t params[OPTION_LAST]; /* by type - 1; meaningful for the methods above */
} ifit_config_t;

/* Parameters seen through a choice of methods, such as those that both peers support. */
typedef struct {
    const ifit_config_t *config;
    methods_t methods;
} config_view_t;

/* How a difference is put: "period 10 s" BEFORE "30 s" AFTER, "DEX" GAINED, "DEX" LOST. */
typedef struct {
    const char *before, *after, *gained, *lost;
} diff_wording_t;

extern const ifit_config_t config_none;
extern const value_string option_names[];

static inline bool
option_is_known(int type)
{
    return type >= OPTION_FIRST && type <= OPTION_LAST;
}

static inline const option_params_t *
config_params(const ifit_config_t *config, option_type_t option)
{
    return &config->params[option - 1];
}

void config_set(ifit_config_t *config, option_type_t option, const option_params_t *params);

/* Lays CHANGES over CONFIG. A trace option replaces one of the other kind. */
void config_overlay(ifit_config_t *config, const ifit_config_t *changes);

/* Adds to CONFIG those of MORE's methods that it lacks. */
void config_fill(ifit_config_t *config, const ifit_config_t *more);

static inline config_view_t
config_whole(const ifit_config_t *config)
{
    return (config_view_t){ config, config->methods };
}

bool params_equal(const option_params_t *a, const option_params_t *b);
bool config_equal(config_view_t a, config_view_t b);

const char *method_name(option_type_t option);
const char *mode_name(uint32_t mode);

/* "Trace + AltMark" */
const char *methods_text(wmem_allocator_t *scope, methods_t methods);

/* "AltMark(flow 4660, 10 s)"; in DETAIL, with every parameter. */
void option_describe(wmem_strbuf_t *text, option_type_t option, const option_params_t *params, bool detail);
void config_describe(wmem_strbuf_t *text, config_view_t view, bool detail);
const char *config_text(wmem_allocator_t *scope, config_view_t view, bool detail);

/* "AltMark period 10 s to 30 s, DEX added" */
const char *config_diff(wmem_allocator_t *scope, config_view_t from, config_view_t to, const diff_wording_t *wording);

#endif
