/* ioam_rules.c
 * Holds an IOAM option to what was signalled.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/conformance/ioam_rules.h"

#include "plugin/base/clock.h"
#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/config.h"
#include "plugin/decode/ioam.h"
#include "plugin/decode/ioam_option.h"
#include "plugin/conformance/path_match.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/conformance/policy_checks.h"

/* Leaves in each only what can be compared. */
static void
mask_params(const ioam_t *ioam, option_params_t *asked, option_params_t *seen)
{
    uint32_t flags = UINT32_MAX;

    /* Overflow is set in transit, and Loopback in only some of the packets (RFC 9322 section 4.1.1). The drafts
     * predate DEX's extension flags, so a controller that sets none has not ruled them out. */
    if (METHOD(ioam->option) & METHODS_TRACE)
        flags = (seen->value[PARAM_FLAGS] & TRACE_FLAG_LOOPBACK) | TRACE_FLAG_ACTIVE;
    else if (ioam->option == OPTION_DEX)
        flags = asked->value[PARAM_FLAGS] & (DEX_FLAG_FLOW_ID | DEX_FLAG_SEQUENCE);
    asked->value[PARAM_FLAGS] &= flags;
    seen->value[PARAM_FLAGS] &= flags;
    if (!ioam->has_flow_id || !asked->value[PARAM_DEX_FLOW_ID])
        seen->value[PARAM_DEX_FLOW_ID] = asked->value[PARAM_DEX_FLOW_ID];
}

static bool
fits(const signalled_t *signalled, const ioam_t *ioam)
{
    if (!(signalled->view.methods & METHOD(ioam->option)))
        return false;
    option_params_t asked = *config_params(signalled->view.config, ioam->option);
    option_params_t seen = ioam->params;

    mask_params(ioam, &asked, &seen);
    return params_equal(&asked, &seen);
}

static uint32_t
namespace_of(config_view_t view, option_type_t option)
{
    return config_params(view.config, option)->value[PARAM_NAMESPACE];
}

static bool
has_namespace(config_view_t view, uint32_t namespace)
{
    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if ((view.methods & METHODS_IOAM & METHOD(option)) && namespace_of(view, option) == namespace)
            return true;
    }
    return false;
}

bool
ioam_is_in_signalled_namespace(const path_match_t *link, const ioam_t *ioam)
{
    uint32_t namespace = ioam->params.value[PARAM_NAMESPACE];

    for (unsigned i = 0; i < link->alternative_count; i++) {
        if (has_namespace(link->alternatives[i].view, namespace))
            return true;
    }
    return link->to.state && has_namespace(link->to.view, namespace);
}

/* If the option's own kind is signalled, the packet must have that one. Otherwise any that is signalled will do. */
static bool
may_have_own_option(config_view_t view, const ioam_t *ioam, const ioam_census_t *census)
{
    methods_t wanted = view.methods & (view.methods & METHOD(ioam->option) ? METHOD(ioam->option) : METHODS_IOAM);

    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if ((wanted & METHOD(option)) && ioam_census_may_have(census, option, namespace_of(view, option)))
            return true;
    }
    return false;
}

bool
ioam_is_of_other_domain(const path_match_t *link, const ioam_t *ioam, pdu_t *pdu)
{
    if (!link->to.state || ioam_is_in_signalled_namespace(link, ioam))
        return false;
    /* It is not what was stopped. */
    if (link->stop)
        return true;
    if (!pdu->census)
        pdu->census = ioam_census_take(pdu->frame->pinfo->pool, pdu->tvb, pdu_header_type(pdu->kind));
    for (unsigned i = 0; i < link->alternative_count; i++) {
        if (may_have_own_option(link->alternatives[i].view, ioam, pdu->census))
            return true;
    }
    return may_have_own_option(link->to.view, ioam, pdu->census);
}

/* NULL if the method may have been turned on before the capture began. */
static const char *
difference_text(wmem_allocator_t *scope, const signalled_t *signalled, const ioam_t *ioam)
{
    static const diff_wording_t wording = { " signalled, ", " observed", "", "" };
    methods_t method = METHOD(ioam->option);
    ifit_config_t asked = { 0 };
    ifit_config_t seen = { 0 };

    if (!(signalled->view.methods & method))
        return signalled->state->certain != METHODS_ALL
                   ? NULL
                   : wmem_strdup_printf(scope, "%s signalled, %s observed",
                                        methods_text(scope, signalled->view.methods), method_name(ioam->option));
    config_set(&asked, ioam->option, config_params(signalled->view.config, ioam->option));
    config_set(&seen, ioam->option, &ioam->params);
    mask_params(ioam, &asked.params[ioam->option - 1], &seen.params[ioam->option - 1]);
    return config_diff(scope, config_whole(&asked), config_whole(&seen), &wording);
}

static bool
is_first_since(const path_state_t *change, methods_t method)
{
    policy_checks_t *checks = checks_of(change->path);
    bool is_first = checks->ioam_change != change || !(checks->ioam_reported & method);

    checks->ioam_reported = (checks->ioam_change == change ? checks->ioam_reported : 0) | method;
    checks->ioam_change = change;
    return is_first;
}

static void
report(stored_finding_t **findings, const path_match_t *link, const ioam_t *ioam, const packet_info *pinfo)
{
    const path_state_t *state = link->to.state;
    methods_t method = METHOD(ioam->option);
    int64_t now = frame_time(pinfo);

    if (link->stop && outlasts_stop(link, now) && (link->to.view.methods & method) &&
        is_first_since(link->stop->since, method))
        keep_after_stop(
            findings, link, pinfo,
            phrase(pinfo, "IOAM %s in namespace %u", method_name(ioam->option), ioam->params.value[PARAM_NAMESPACE]));
    if (link->stop || now < link->changed_at + (link->was_running ? MIN_GRACE : 0))
        return;
    const char *difference = difference_text(pinfo->pool, &link->to, ioam);

    if (difference && is_first_since(state->since, method))
        finding_keep(findings, &(finding_t){ .id = FINDING_IOAM_MISMATCH,
                                             .seen = difference,
                                             .effect = "the headend has not followed the signalling",
                                             .expected = phrase(pinfo, "the options as signalled in %s",
                                                                signalled_in(pinfo, state)),
                                             .source = source_for(state, "draft-ietf-idr-sr-policy-ifit-02 section 4",
                                                                  "draft-chen-pce-pcep-ifit-06 section 5.3"),
                                             .cause = difference });
}

const path_state_t *
check_ioam(stored_finding_t **findings, const path_match_t *link, const ioam_t *ioam, const pdu_t *pdu)
{
    if (!link->to.state || (!link->stop && fits(&link->to, ioam)))
        return link->to.state;
    for (unsigned i = 0; i < link->alternative_count; i++) {
        if (fits(&link->alternatives[i], ioam))
            return link->alternatives[i].state;
    }
    if (link->comparable && !pdu->quoted)
        report(findings, link, ioam, pdu->frame->pinfo);
    return link->to.state;
}
