/* lsp.c
 * The messages that have set a PCEP LSP up. Options are sent only when they change, and a message without the TLV
 * turns IFIT off (draft-chen-pce-pcep-ifit-00 sections 4 and 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/lsp.h"

#include "plugin/base/owner.h"
#include "plugin/decode/attributes.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/sessions/stream.h"

/* Past this, the oldest request is taken to have been accepted. */
#define MAX_STEPS 1024

static const ifit_signal_t no_signal;

void
lsp_reset(lsp_t *lsp, methods_t certain)
{
    lsp->current = lsp->settled = (lsp_setup_t){
        .common = &config_none, .config = &config_none, .preference = DEFAULT_PREFERENCE, .certain = certain
    };
    lsp->steps = NULL;
    lsp->step_count = lsp->instance_count = 0;
}

lsp_step_t *
lsp_step_new(const lsp_t *lsp, const message_t *message, const path_update_t *update)
{
    const path_attrs_t *attrs = update->attrs;
    lsp_step_t *step = wmem_new0(network_scope(), lsp_step_t);
    ifit_signal_t signal = attrs->signal;

    if (attrs->has_list_options) {
        ifit_signal_t common = attributes_of_list(attrs->ifit, NULL);

        signal.config = common.config;
        signal.refused = common.refused;
    }
    *step = (lsp_step_t){
        .signal = signal.present || signal.cut || signal.malformed
                      ? wmem_memdup(network_scope(), &signal, sizeof signal)
                      : &no_signal,
        .lists = sid_lists_of(message, attrs, lsp->current.lists != NULL),
        .position = update->path->session->streams[message->side].end,
        .preference = attrs->preference,
        .has_preference = attrs->has_preference,
        .request_id = update->stated.request_id,
        .side = message->side,
        .validity = attrs->validity,
        .is_report = message->kind == MESSAGE_REPORT,
        .removes = update->withdrawn,
        .follows_gap = !path_is_certain(update->path) && !message->is_late,
        .is_pending = message->kind != MESSAGE_REPORT,
        .is_awaited = message->kind != MESSAGE_REPORT,
    };
    return step;
}

/* CONFIG itself if the copy would be the same. */
static const ifit_config_t *
keep_config(const ifit_config_t *changed, const ifit_config_t *config)
{
    if (config && config_equal(config_whole(changed), config_whole(config)))
        return config;
    return changed->methods ? wmem_memdup(network_scope(), changed, sizeof *changed) : &config_none;
}

static methods_t
methods_given(const ifit_signal_t *signal)
{
    methods_t given = signal->config.methods | signal->refused;

    return given | (given & METHODS_TRACE ? METHODS_TRACE : 0);
}

static const ifit_config_t *
lay_over(const ifit_config_t *config, methods_t dropped, const ifit_signal_t *signal)
{
    ifit_config_t changed = *config;

    changed.methods &= (methods_t) ~(dropped | signal->refused);
    config_overlay(&changed, &signal->config);
    return keep_config(&changed, config);
}

/* A list's own options carry over as the LSP's do, until the LSP's give the same method. */
static const ifit_config_t *
options_of_list(const sid_list_t *list, const sid_lists_t *older, const lsp_step_t *step)
{
    const sid_list_t *before = sid_list_by_id(older, list->id);
    const ifit_config_t *options = before && before->options ? before->options : &config_none;
    const ifit_signal_t *signal = step->signal;

    if (signal->malformed || signal->cut)
        return options;
    if (!signal->present || (!list->signal && step->lists->has_options))
        return &config_none;
    return lay_over(options, methods_given(signal), list->signal ? list->signal : &no_signal);
}

static void
apply_lists(lsp_setup_t *setup, const lsp_step_t *step)
{
    sid_lists_t *lists = sid_lists_merge(setup->lists, step->lists);
    ifit_config_t all = { 0 };

    lists->has_options = false;
    for (unsigned i = 0; i < lists->count; i++) {
        sid_list_t *list = &lists->lists[i];

        list->options = options_of_list(list, setup->lists, step);
        lists->has_options |= list->options->methods != 0;
        setup->certain |= list->signal ? methods_given(list->signal) : 0;
    }
    for (unsigned i = 0; i < lists->count; i++) {
        ifit_config_t config = *setup->common;

        config_overlay(&config, lists->lists[i].options);
        config_fill(&all, &config);
        lists->lists[i].config = lists->has_options ? keep_config(&config, setup->common) : NULL;
    }
    if (lists->has_options)
        setup->config = keep_config(&all, setup->common);
    setup->lists = lists;
}

static void
apply_step(lsp_setup_t *setup, const lsp_step_t *step)
{
    const ifit_signal_t *signal = step->signal;

    if (!step->is_report)
        setup->was_ignored = step->is_ignored;
    /* Options are sent when they change, so the LSP did not have these before. */
    if (step->is_ignored) {
        setup->certain |= signal->config.methods;
        return;
    }
    setup->removed = step->removes;
    if (step->removes && step->is_report)
        *setup = (lsp_setup_t){ .common = &config_none,
                                .config = &config_none,
                                .preference = DEFAULT_PREFERENCE,
                                .certain = METHODS_ALL,
                                .removed = true };
    if (step->removes)
        return;
    if (step->validity != LISTS_UNSTATED)
        setup->validity = step->validity;
    if (step->has_preference)
        setup->preference = step->preference;
    if (step->follows_gap || (signal->cut && !signal->malformed))
        setup->certain = 0;
    /* The part of a message that was not captured may be as before. */
    if (signal->cut && setup->lists)
        return;
    if (!signal->malformed && !signal->cut) {
        setup->common = signal->present ? lay_over(setup->common, 0, signal) : &config_none;
        setup->certain |= signal->present ? methods_given(signal) : METHODS_ALL;
        setup->guessed = signal->guessed;
    }
    setup->config = setup->common;
    if (step->lists)
        apply_lists(setup, step);
    else
        setup->lists = NULL;
}

bool
lsp_setup_at(const lsp_t *lsp, const lsp_step_t *step, lsp_setup_t *setup)
{
    *setup = lsp->settled;
    for (const lsp_step_t *at = lsp->steps; at; at = at->next) {
        apply_step(setup, at);
        if (at == step)
            return true;
    }
    return false;
}

static void
add_up(lsp_t *lsp)
{
    lsp_setup_at(lsp, NULL, &lsp->current);
}

static lsp_step_t **
link_to(lsp_t *lsp, const lsp_step_t *step)
{
    lsp_step_t **link = &lsp->steps;

    while (*link && *link != step)
        link = &(*link)->next;
    return link;
}

static void
insert_at(lsp_step_t **link, lsp_step_t *step)
{
    step->next = *link;
    *link = step;
}

/* A report is newer than every other, but the requests after the one that it answers still hold. */
static lsp_step_t **
place_of_answer(lsp_t *lsp, lsp_step_t *answered)
{
    lsp_step_t **link = link_to(lsp, answered);
    lsp_step_t *last_report = NULL;

    if (!*link)
        return link;
    for (lsp_step_t *step = answered->next; step; step = step->next)
        last_report = step->is_report ? step : last_report;
    if (last_report) {
        *link = answered->next;
        insert_at(&last_report->next, answered);
    }
    return &answered->next;
}

static lsp_step_t **
place_of_late(lsp_t *lsp, const lsp_step_t *late)
{
    lsp_step_t **link = &lsp->steps;

    while (*link && ((*link)->side != late->side || position_precedes((*link)->position, late->position)))
        link = &(*link)->next;
    return link;
}

void
lsp_add_step(lsp_t *lsp, lsp_step_t *step, lsp_step_t *answered, bool is_late)
{
    lsp_step_t **link = is_late ? place_of_late(lsp, step) : place_of_answer(lsp, answered);

    if (answered) {
        answered->is_pending = false;
        answered->awaits_instance = step->awaits_instance;
        answered->lsp_id = step->lsp_id;
    }
    insert_at(link, step);
    lsp->step_count++;
    if (step->next || (answered && lsp->step_count > 2))
        add_up(lsp);
    else
        apply_step(&lsp->current, step);
}

bool
lsp_remove_step(lsp_t *lsp, const lsp_step_t *step)
{
    lsp_step_t **link = link_to(lsp, step);

    if (!step || !*link)
        return false;
    *link = step->next;
    lsp->step_count--;
    add_up(lsp);
    return true;
}

void
lsp_acknowledge(lsp_t *lsp, uint32_t request_id)
{
    bool counts_again = false;

    for (lsp_step_t *step = lsp->steps; step; step = step->next) {
        if (step->request_id > request_id)
            continue;
        counts_again |= step->is_ignored;
        step->is_awaited = step->is_ignored = false;
    }
    if (counts_again)
        add_up(lsp);
}

bool
lsp_ignore_step(lsp_t *lsp, lsp_step_t *step)
{
    if (!*link_to(lsp, step))
        return false;
    step->is_ignored = true;
    add_up(lsp);
    return true;
}

static bool
is_undecided(const lsp_step_t *step)
{
    return step->is_awaited && !step->is_ignored;
}

bool
lsp_awaits_answer(const lsp_t *lsp)
{
    const lsp_step_t *step = lsp->steps;

    while (step && !is_undecided(step))
        step = step->next;
    return step != NULL;
}

bool
lsp_preference_is_awaited(const lsp_t *lsp)
{
    uint32_t preference = lsp->settled.preference;

    for (const lsp_step_t *step = lsp->steps; step; step = step->next) {
        if (step->has_preference && is_undecided(step) && step->preference != preference)
            return true;
        if (step->has_preference && !step->is_ignored)
            preference = step->preference;
    }
    return false;
}

/* The methods in which SETUP may differ from the current one. */
static methods_t
methods_unlike(const lsp_t *lsp, const lsp_setup_t *setup)
{
    methods_t then = setup->removed ? 0 : setup->config->methods;
    methods_t now = lsp->current.removed ? 0 : lsp->current.config->methods;

    return (methods_t)((then ^ now) | (METHODS_ALL & ~setup->certain));
}

methods_t
lsp_methods_awaited(const lsp_t *lsp)
{
    lsp_setup_t setup = lsp->settled;
    methods_t open = 0;

    for (const lsp_step_t *step = lsp->steps; step; step = step->next) {
        open |= is_undecided(step) ? methods_unlike(lsp, &setup) : 0;
        apply_step(&setup, step);
        open |= is_undecided(step) ? methods_unlike(lsp, &setup) : 0;
        /* No answer to an earlier request brings back an LSP that the PCC has removed. */
        if (step->is_report && step->removes)
            open = 0;
    }
    return open;
}

void
lsp_settle(lsp_t *lsp, bool all)
{
    const lsp_step_t *kept = all ? NULL : lsp->steps;
    unsigned count = all ? 0 : lsp->step_count;

    for (; kept && ((!kept->is_pending && !kept->awaits_instance) || count > MAX_STEPS); kept = kept->next)
        count--;
    for (; kept && lsp->steps != kept; lsp->steps = lsp->steps->next)
        apply_step(&lsp->settled, lsp->steps);
    if (!kept) {
        lsp->current.was_ignored = false;
        lsp->settled = lsp->current;
        lsp->steps = NULL;
    }
    lsp->step_count = count;
}

static void
drop_instance(lsp_t *lsp, uint16_t lsp_id)
{
    unsigned kept = 0;

    /* One that was reported without an LSP-ID may be any of them. */
    for (unsigned i = 0; i < lsp->instance_count; i++) {
        if (lsp->instances[i].lsp_id != lsp_id && lsp->instances[i].lsp_id != 0 && lsp_id != 0)
            lsp->instances[kept++] = lsp->instances[i];
    }
    lsp->instance_count = kept;
}

bool
lsp_report_instance(lsp_t *lsp, const lsp_objects_t *objects)
{
    drop_instance(lsp, objects->lsp_id);

    bool is_second = operation_is_up(lsp_operation(lsp)) && !operation_is_up(objects->operation);

    if (lsp->instance_count == MAX_INSTANCES)
        drop_instance(lsp, lsp->instances[0].lsp_id);
    lsp->instances[lsp->instance_count].lsp_id = objects->lsp_id;
    lsp->instances[lsp->instance_count++].operation = objects->operation;
    for (lsp_step_t *step = lsp->steps; step && operation_is_up(objects->operation); step = step->next)
        step->awaits_instance &= step->lsp_id != objects->lsp_id;
    return is_second;
}

bool
lsp_remove_instance(lsp_t *lsp, const lsp_objects_t *objects)
{
    drop_instance(lsp, objects->names_instance ? objects->lsp_id : 0);
    for (lsp_step_t **link = &lsp->steps; *link && lsp->instance_count;) {
        if ((*link)->awaits_instance && (*link)->lsp_id == objects->lsp_id)
            lsp_remove_step(lsp, *link);
        else
            link = &(*link)->next;
    }
    return lsp->instance_count > 0;
}

operation_t
lsp_operation(const lsp_t *lsp)
{
    operation_t best = OPERATION_UNREPORTED;

    if (!lsp->instance_count && lsp->current.was_ignored)
        return OPERATION_DOWN;
    for (unsigned i = 0; i < lsp->instance_count; i++) {
        if (best != OPERATION_ACTIVE && (!operation_is_up(best) || lsp->instances[i].operation == OPERATION_ACTIVE))
            best = lsp->instances[i].operation;
    }
    return best;
}
