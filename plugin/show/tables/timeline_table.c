/* timeline_table.c
 * For ifit-check's report: what was signalled for each policy and what its packets did, in the order of time.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/base/clock.h"
#include "plugin/findings/finding.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/rules/judge.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/path_text.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/show/export/check_lines.h"
#include "plugin/show/trees/expert.h"
#include "plugin/show/tables/figure_cells.h"
#include "plugin/show/tables/kinds.h"
#include "plugin/show/tables/table.h"
#include "plugin/show/tables/taps.h"
#include "plugin/measure/match/points.h"

/* Of one path. The last is overwritten by each that follows. */
#define MAX_SIGNALS 24
#define MAX_RUNS    12

/* A longer silence ends a run of packets. */
#define MAX_SILENCE (5 * NS_PER_SECOND)

typedef struct {
    const char *kind;
    interval_t times;
    uint32_t first_frame, last_frame;
    const path_state_t *state; /* of signalling; NULL for a path without IFIT */
    methods_t carried;
    finding_id_t finding;
} timeline_entry_t;

typedef struct {
    const path_t *path;
    wmem_array_t *signals, *runs, *findings; /* timeline_entry_t */
    uint64_t left_out;
} path_history_t;

static path_history_t *
history_of(table_t *table, const path_t *path)
{
    path_history_t *history = table_row(table, path, sizeof *history);

    if (!history->path)
        *history = (path_history_t){ path, wmem_array_new(table->scope, sizeof(timeline_entry_t)),
                                     wmem_array_new(table->scope, sizeof(timeline_entry_t)),
                                     wmem_array_new(table->scope, sizeof(timeline_entry_t)), 0 };
    return history;
}

static timeline_entry_t *
last_entry(wmem_array_t *entries)
{
    return wmem_array_get_count(entries) ? wmem_array_index(entries, wmem_array_get_count(entries) - 1) : NULL;
}

static timeline_entry_t *
append_entry(path_history_t *history, wmem_array_t *entries, unsigned limit, const packet_info *pinfo, const char *kind)
{
    timeline_entry_t entry = { .kind = kind,
                               .times = { frame_time(pinfo), frame_time(pinfo) },
                               .first_frame = pinfo->num,
                               .last_frame = pinfo->num };

    if (wmem_array_get_count(entries) < limit)
        wmem_array_append_one(entries, entry);
    else
        history->left_out++;
    return memcpy(last_entry(entries), &entry, sizeof entry);
}

static void
extend_entry(timeline_entry_t *entry, const packet_info *pinfo)
{
    interval_extend(&entry->times, frame_time(pinfo));
    entry->last_frame = pinfo->num;
}

static void
take_findings(path_history_t *history, const packet_info *pinfo, finding_set_t findings)
{
    for (unsigned i = 0; i < wmem_array_get_count(history->findings); i++) {
        timeline_entry_t *entry = wmem_array_index(history->findings, i);

        if (findings & FINDING_BIT(entry->finding))
            extend_entry(entry, pinfo);
        findings &= ~FINDING_BIT(entry->finding);
    }
    for (finding_id_t finding = 0; findings >> finding; finding++) {
        if ((findings & FINDING_BIT(finding)) && finding_severity(finding) > SEVERITY_NOTE)
            append_entry(history, history->findings, FINDING_COUNT, pinfo, TIMELINE_FINDING)->finding = finding;
    }
}

static const char *
kind_of(const path_state_t *state)
{
    if (state && standing_is_standby(state->role.standing))
        return TIMELINE_STANDBY;
    return state && state->active &&
                   (state->role.standing == STANDING_FORWARDING || state->role.standing == STANDING_STALE)
               ? TIMELINE_ON
               : TIMELINE_OFF;
}

static void
take_signal(table_t *table, const packet_info *pinfo, const path_t *path, const path_state_t *state,
            finding_set_t findings)
{
    path_history_t *history = history_of(table, path);
    const timeline_entry_t *last = last_entry(history->signals);
    const path_state_t *before = last ? last->state : NULL;

    if (!last || (state && (!before || state->since != before->since || state->status != before->status ||
                            state->role.standing != before->role.standing)))
        append_entry(history, history->signals, MAX_SIGNALS, pinfo, kind_of(state))->state = state;
    take_findings(history, pinfo, findings);
}

static void
take_packet(table_t *table, const packet_info *pinfo, const tap_event_t *event)
{
    path_history_t *history = history_of(table, event->path);

    take_findings(history, pinfo, event->packet.frame->raised);
    for (unsigned i = wmem_array_get_count(history->runs); i > 0; i--) {
        timeline_entry_t *run = wmem_array_index(history->runs, i - 1);

        if (run->carried == event->carried && frame_time(pinfo) >= run->times.first - MAX_SILENCE &&
            frame_time(pinfo) <= run->times.last + MAX_SILENCE) {
            extend_entry(run, pinfo);
            return;
        }
    }
    append_entry(history, history->runs, MAX_RUNS, pinfo, event->carried ? TIMELINE_PACKETS : TIMELINE_BARE)->carried =
        event->carried;
}

static void
take_event(table_t *table, packet_info *pinfo, const tap_event_t *event)
{
    const path_event_t *happened;
    const path_t *path;

    if (event->kind == EVENT_ON_PATH)
        take_packet(table, pinfo, event);
    for (unsigned n = 0; event->kind == EVENT_PLAIN_PATHS && (path = plain_path_at(pinfo->num, n)); n++)
        take_signal(table, pinfo, path, NULL, 0);
    for (unsigned n = 0; event->kind == EVENT_SIGNALLING && (happened = path_event_at(event->pdu_number, n)); n++) {
        if (happened->state || happened->findings)
            take_signal(table, pinfo, happened->path, happened->state, stored_finding_ids(happened->findings));
    }
    for (const path_update_t *update = event->updates; update; update = update->next) {
        if (update->path)
            take_signal(table, pinfo, update->path, update->state, update->raised);
    }
}

static const char *
signal_text(wmem_allocator_t *scope, const path_t *path, const path_state_t *state)
{
    const policy_t *policy = path_policy(path);
    const char *text = path_is_report(path) ? "reported by the headend" : "announced without IFIT";

    if (state && state->status == STATUS_ACTIVE)
        text = wmem_strdup_printf(scope, "%s is %s", state_methods_text(scope, state, state->active, true),
                                  state_text(scope, state->status, &state->role));
    else if (state)
        text = status_text(state->status);
    if (policy->first.next)
        return wmem_strdup_printf(scope, "%s (%s)", text, identity_text(scope, path->identity, true));
    return wmem_strdup_printf(scope, "%s (session %s)", text,
                              session_peers_text(scope, path->session, path->side, path->view));
}

static const char *
entry_text(wmem_allocator_t *scope, const path_history_t *history, const wmem_array_t *list,
           const timeline_entry_t *entry)
{
    if (list == history->signals)
        return signal_text(scope, history->path, entry->state);
    if (list == history->findings)
        return finding_name(entry->finding);
    return entry->carried ? wmem_strdup_printf(scope, "Packets carry %s", methods_text(scope, entry->carried))
                          : "Packets carry no telemetry";
}

static void
write_entry(table_t *table, const path_history_t *history, const policy_t *policy, const timeline_entry_t *entry,
            const char *text)
{
    table_add_id(table, policy->number);
    table_add_annotation(table, ANNOTATION_SOURCE, "%" PRIx64, history->path->number);
    table_add_text(table, entry->kind);
    table_add_figure(table, true, MS_DECIMALS, in_seconds(entry->times.first - capture_start()));
    table_add_figure(table, true, MS_DECIMALS, in_seconds(entry->times.last - capture_start()));
    table_add_number(table, entry->first_frame);
    table_add_number(table, entry->last_frame);
    table_add_text(table, text);
}

static void
write_history(table_t *table, const path_history_t *history, const policy_t *policy)
{
    wmem_array_t *lists[] = { history->signals, history->runs, history->findings };
    const timeline_entry_t *entry = NULL;

    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++) {
        for (unsigned i = 0; i < wmem_array_get_count(lists[list]); i++) {
            entry = wmem_array_index(lists[list], i);
            write_entry(table, history, policy, entry, entry_text(table->scratch, history, lists[list], entry));
        }
    }
    if (entry && history->left_out)
        write_entry(table, history, policy, &(timeline_entry_t){ .kind = TIMELINE_LEFT_OUT, .times = entry->times },
                    wmem_strdup_printf(table->scratch, "%" PRIu64 " more events are left out.", history->left_out));
}

static void
write_rows(table_t *table)
{
    for (unsigned i = 0; i < table->rows->len; i++) {
        const path_history_t *history = table->rows->pdata[i];

        for (const source_t *source = history->path->sources; source; source = source->next_of_path)
            write_history(table, history, source->candidate->policy);
    }
}

static const table_column_t columns[] = {
    { "Kind", "kind", CELL_TEXT },     { "Start (s)", "start_s", CELL_FIGURE },     { "End (s)", "end_s", CELL_FIGURE },
    { "Frame", "frame", CELL_NUMBER }, { "Last frame", "last_frame", CELL_NUMBER }, { "Event", "event", CELL_TEXT },
};

const table_kind_t timeline_table = { "ifit,timeline",       "IFIT Timeline", TAP_IFIT,  columns,
                                      G_N_ELEMENTS(columns), take_event,      write_rows };
