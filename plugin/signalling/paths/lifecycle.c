/* lifecycle.c
 * Puts a path's changes into force, and ends paths.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/lifecycle.h"

#include "plugin/base/address.h"
#include "plugin/base/clock.h"
#include "plugin/base/journal.h"
#include "plugin/base/owner.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/config.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_index.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/session.h"

/* What has been signalled of SRv6 so far. */
typedef struct {
    unsigned blocks; /* a bit for each length, in words */
    bool has_ifit;
} srv6_use_t;

DEFINE_STATE(srv6_use, srv6_use_t, OWNER_NETWORK, NULL)

static journal_t *events;

void
lifecycle_register(void)
{
    events = journal_new(sizeof(path_event_t));
}

unsigned
srv6_blocks_in_use(void)
{
    return srv6_use()->has_ifit ? srv6_use()->blocks : 0;
}

const path_event_t *
path_event_at(uint32_t pdu_number, unsigned n)
{
    return journal_find(events, pdu_number, n);
}

static path_event_t *
record_event(pdu_t *pdu, const path_t *path, const path_state_t *state, bool quiet)
{
    path_event_t *event = journal_record(events, pdu);

    *event = (path_event_t){ pdu->number, quiet, path->gone, state, path->identity, path->lists, path, NULL };
    return event;
}

void
path_note_findings(pdu_t *pdu, const path_t *path, const path_state_t *state, const stored_finding_t *findings)
{
    record_event(pdu, path, state, false)->findings = findings;
}

void
path_set_lists(origin_t origin, path_t *path, const sid_lists_t *lists)
{
    if (lists == path->lists)
        return;

    index_entry_t *old = index_entries_take(path, ENTRIES_SEGMENTS);

    if ((path->lists || path->state) && !sid_lists_have_same_route(path->lists, lists))
        path->rerouted_at = origin.time_ns;
    path->lists = lists;
    path->has_new_lists = true;
    for (unsigned i = 0; lists && i < lists->count; i++) {
        const sid_list_t *list = &lists->lists[i];

        for (unsigned n = 0; n < list->run_count; n++)
            index_entries_add(path, ENTRIES_SEGMENTS, index_key(KEY_SEGMENTS, list->runs[n].number, 0), list,
                              &list->runs[n]);
        srv6_use()->blocks |= list->run_count ? 1U << list->block_words : 0;
    }
    index_entries_release(old, NULL);
}

static void
index_namespace(path_t *path, const sid_list_t *list, uint32_t namespace, const ip_address_t *destination)
{
    if (destination->length == IPV6_SIZE)
        index_entries_add(path, ENTRIES_TELEMETRY, index_key_at(KEY_NAMESPACE, namespace, destination), list, NULL);
}

/* LIST is NULL for options of the whole path. */
static void
index_option(path_t *path, const sid_list_t *list, option_type_t option, const uint32_t *value)
{
    const sid_lists_t *lists = path->lists;

    if (option == OPTION_EAM)
        index_entries_add(path, ENTRIES_TELEMETRY, index_key(KEY_FLOWMON_ID, value[PARAM_FLOWMON_ID], 0), list, NULL);
    if (!(METHOD(option) & METHODS_IOAM))
        return;
    index_namespace(path, list, value[PARAM_NAMESPACE], &path->identity->endpoint);
    for (unsigned i = 0; lists && i < lists->count; i++) {
        if (!list || list == &lists->lists[i])
            index_namespace(path, list, value[PARAM_NAMESPACE], &lists->lists[i].last_sid);
    }
    if (option == OPTION_DEX) {
        index_entries_add(path, ENTRIES_TELEMETRY,
                          index_key(KEY_DEX_FLOW, value[PARAM_DEX_FLOW_ID], value[PARAM_NAMESPACE]), list, NULL);
        index_entries_add(path, ENTRIES_TELEMETRY, index_key(KEY_DEX_FLOW, value[PARAM_DEX_FLOW_ID], KEY_ANY), list,
                          NULL);
    }
}

static void
index_options(const path_state_t *state, const sid_list_t *list)
{
    config_view_t view = path_state_view(state, list);

    for (option_type_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        if (view.methods & METHOD(option))
            index_option(state->path, list, option, config_params(view.config, option)->value);
    }
}

static void
index_telemetry(const path_state_t *state)
{
    const sid_lists_t *lists = state->lists;
    index_entry_t *old = index_entries_take(state->path, ENTRIES_TELEMETRY);

    if (!lists || !lists->has_options)
        index_options(state, NULL);
    for (unsigned i = 0; lists && i < lists->count; i++) {
        if (lists->has_options)
            index_options(state, &lists->lists[i]);
        srv6_use()->has_ifit |= state->active && lists->lists[i].run_count;
    }
    index_entries_release(old, state->status == STATUS_CUT ? NULL : state);
}

/* A route reflector passes a change on a moment later. Until then its copy proves no reuse of a FlowMonID. */
static void
overtake_copies(const path_t *path)
{
    for (const source_t *source = path->sources->candidate->sources; source; source = source->next) {
        path_t *copy = source->path;

        if (copy != path &&
            ip_address_equal(session_sender(copy->session, copy->side, copy->view), path_receiver(path)))
            copy->overtaken = true;
    }
}

static void
follow_change(origin_t origin, path_t *path, path_state_t *state, bool has_spoken)
{
    if (state)
        path->state = state;
    policies_reconsider(path, has_spoken, origin.time_ns);
    if (state)
        state->role = path_role(path);
    if (state && state->since == state && has_spoken)
        overtake_copies(path);
}

void
path_enforce(origin_t origin, path_t *path, path_state_t *state)
{
    path->gone = NOT_GONE;
    if (state)
        index_telemetry(state);
    follow_change(origin, path, state, true);
}

static path_state_t *
state_for_end(origin_t origin, path_t *path, path_status_t status)
{
    path_state_t *state = path_state_new(origin, path);

    path_state_settle(state, &config_none, 0, status);
    state->certain = METHODS_ALL;
    return state;
}

static void
release_path(pdu_t *pdu, path_t *path, path_state_t *state, bool quiet)
{
    /* Routers may keep forwarding state when only the session is lost, so packets after that prove nothing. */
    for (entry_set_t set = 0; set < ENTRY_SETS; set++)
        index_entries_release(index_entries_take(path, set),
                              status_is_withdrawal(path->gone) && set != ENTRIES_LABELS ? state : NULL);
    if (!state && !quiet && path->lists && path->lists->has_psids)
        record_event(pdu, path, NULL, false);
    if (path->lists) {
        path->lists = NULL;
        path->rerouted_at = frame_time(pdu->frame->pinfo);
    }
    path->stale = path->unconfirmed = false;
    follow_change(origin_of_pdu(pdu), path, state, status_is_withdrawal(path->gone));
}

path_state_t *
path_end(pdu_t *pdu, path_t *path, path_status_t status)
{
    path_state_t *state = path->state ? state_for_end(origin_of_pdu(pdu), path, status) : NULL;

    path->gone = status;
    release_path(pdu, path, state, false);
    return state;
}

/* A path on which IFIT was off keeps the reason, which says more than that its session ended. */
void
path_end_unnamed(pdu_t *pdu, path_t *path, path_status_t status, bool quiet)
{
    bool is_worth_saying = path->state && (path->state->active || (!status_is_session_end(status) && !path->gone));
    path_state_t *state = is_worth_saying ? state_for_end(origin_of_pdu(pdu), path, status) : NULL;

    quiet |= path->gone != NOT_GONE;
    if (!path->gone)
        path->gone = status;
    if (state)
        record_event(pdu, path, state, quiet);
    release_path(pdu, path, state, quiet);
}

void
path_set_stale(pdu_t *pdu, path_t *path, bool stale, bool quiet)
{
    path_state_t *state = path->state && path->state->active ? path_state_new(origin_of_pdu(pdu), path) : NULL;

    path->stale = path->unconfirmed = stale;
    if (state) {
        state->change = stale ? CHANGE_STALE : CHANGE_UNCHANGED;
        record_event(pdu, path, state, quiet);
    }
    follow_change(origin_of_pdu(pdu), path, state, false);
}

void
path_follow_report(pdu_t *pdu, const path_t *report)
{
    path_t *path = candidate_path(report->sources->candidate);

    if (!path || path == report || path->gone || !path->state || !path->state->active ||
        path->state->role.standing == path_standing(path))
        return;
    path->state = path_state_new(origin_of_pdu(pdu), path);
    path->state->role = path_role(path);
    record_event(pdu, path, path->state, false);
}

void
path_suspend(pdu_t *pdu, path_t *path)
{
    path_state_t *state =
        path->state && path->state->active ? state_for_end(origin_of_pdu(pdu), path, STATUS_RESTARTED) : NULL;

    path->gone = STATUS_RESTARTED;
    index_entries_suspend(path);
    if (state)
        record_event(pdu, path, state, true);
    follow_change(origin_of_pdu(pdu), path, state, false);
}

void
path_resume(pdu_t *pdu, path_t *path)
{
    path_state_t *state = NULL;

    path->gone = NOT_GONE;
    index_entries_resume(path);
    if (path->state && path->state->status == STATUS_RESTARTED) {
        state = wmem_memdup(network_scope(), path->state->previous, sizeof *state);
        record_event(pdu, path, state, true);
    }
    follow_change(origin_of_pdu(pdu), path, state, true);
}
