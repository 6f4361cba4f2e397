/* evidence.c
 * The earlier frames that a finding rests on.
 *
 * A session is taken whole, from its first frame to its last news. With only the messages that matter, the export would
 * lack TCP segments, and so prove nothing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/evidence.h"

#include "plugin/base/clock.h"
#include "plugin/base/owner.h"
#include "plugin/findings/finding.h"
#include "plugin/base/journal.h"
#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/session.h"

/* Wireshark keeps a list for each frame that depends on others. Past this many entries in all, only a path's first
 * finding of each kind gets one; and past twice as many, none does. */
#define MAX_DEPENDENCIES 2000000

#define MAX_SOURCES_EXAMINED 64

typedef struct {
    uint32_t first, last;
} frame_run_t;

/* The frames of this file that hold a connection's data, or open or end it. */
typedef struct {
    wmem_array_t *runs; /* frame_run_t */
    uint32_t count;
    uint32_t last_news; /* the latest that is more than a KEEPALIVE */
} connection_frames_t;

typedef struct {
    const connection_frames_t *connection;
    uint32_t last_frame;
} session_part_t;

typedef struct {
    uint32_t frame;
    uint32_t part_count, frame_count;
    const session_part_t *parts;
    const uint32_t *frames;
} evidence_t;

typedef struct {
    wmem_map_t *connections; /* connection_frames_t, by session_t */
    wmem_map_t *proven;      /* finding_set_t, by path or connection: the findings that were given evidence */
    uint64_t dependencies;
} evidence_state_t;

static void
init_evidence(evidence_state_t *state, wmem_allocator_t *scope)
{
    state->connections = wmem_map_new(scope, g_direct_hash, g_direct_equal);
    state->proven = wmem_map_new(scope, g_direct_hash, g_direct_equal);
}

DEFINE_STATE(evidence_state, evidence_state_t, OWNER_RESULTS, init_evidence)

static journal_t *evidence;

void
evidence_register(void)
{
    evidence = journal_new(sizeof(evidence_t));
}

static connection_frames_t *
frames_of(const session_t *connection)
{
    connection_frames_t *frames = wmem_map_lookup(evidence_state()->connections, connection);

    if (!frames) {
        frames = wmem_new0(results_scope(), connection_frames_t);
        frames->runs = wmem_array_new(results_scope(), sizeof(frame_run_t));
        wmem_map_insert(evidence_state()->connections, connection, frames);
    }
    return frames;
}

void
evidence_take_frame(const frame_t *frame)
{
    const tcp_segment_t *segment = &frame->segment;
    bool ends = segment->fin || segment->reset;

    if (segment->source && !segment->length && !segment->syn && !ends)
        return;

    connection_frames_t *connection = frames_of(frame->connection);
    uint32_t number = frame->pinfo->num;
    frame_run_t *run =
        connection->count++ ? wmem_array_index(connection->runs, wmem_array_get_count(connection->runs) - 1) : NULL;

    if (run && run->last + 1 >= number)
        run->last = number;
    else
        wmem_array_append(connection->runs, &(frame_run_t){ number, number }, 1);
    if (frame->has_news || ends)
        connection->last_news = number;
}

static void
add_part(frame_t *frame, const session_t *session, bool is_whole)
{
    const connection_frames_t *connection = frames_of(session);
    uint32_t last_frame = is_whole ? frame->pinfo->num : connection->last_news;

    if (!frame->sessions)
        frame->sessions = wmem_array_new(frame->pinfo->pool, sizeof(session_part_t));
    for (unsigned i = 0; i < wmem_array_get_count(frame->sessions); i++) {
        session_part_t *part = wmem_array_index(frame->sessions, i);

        if (part->connection == connection) {
            part->last_frame = MAX(part->last_frame, last_frame);
            return;
        }
    }
    wmem_array_append(frame->sessions, &(session_part_t){ connection, last_frame }, 1);
}

void
evidence_add_connection(frame_t *frame, const session_t *connection)
{
    add_part(frame, connection, true);
}

static void
add_sessions(frame_t *frame, const path_t *path)
{
    add_part(frame, path->session->connection, false);
    add_part(frame, path->session->first->connection, false);
}

/* What the policy's other candidates and sessions said decides which path is in effect. */
static void
add_path(frame_t *frame, const path_t *path)
{
    int examined = 0;

    if (!path)
        return;
    add_sessions(frame, path);
    for (const candidate_t *candidate = path->sources ? &path_policy(path)->first : NULL;
         candidate && examined++ < MAX_SOURCES_EXAMINED; candidate = candidate->next) {
        for (const source_t *source = candidate->sources; source && examined++ < MAX_SOURCES_EXAMINED;
             source = source->next)
            add_sessions(frame, source->path);
    }
}

void
evidence_take_message(const message_t *message)
{
    frame_t *frame = message->pdu->frame;

    frame->has_news |= message->kind != MESSAGE_KEEPALIVE;
    for (const path_update_t *update = message->updates; update && frame->first_pass; update = update->next) {
        if (update->findings) {
            add_path(frame, update->path);
            add_path(frame, update->state && update->state->rival ? update->state->rival->path : NULL);
        }
    }
}

static void
keep_in_trail(frame_trail_t *trail, uint32_t number)
{
    trail->frames[trail->count++ % TRAIL_LENGTH] = number;
}

void
trail_take_frame(frame_trail_t *trail, const frame_t *frame, bool begins_batch, int64_t spacing)
{
    int64_t now = frame_time(frame->pinfo);

    compat_allow_depending_on(frame->pinfo);
    if (trail->count && !begins_batch && ABS(now - trail->kept_at) < spacing) {
        trail->skipped = frame->pinfo->num;
        return;
    }
    if (trail->skipped)
        keep_in_trail(trail, trail->skipped);
    keep_in_trail(trail, frame->pinfo->num);
    trail->skipped = 0;
    trail->kept_at = now;
}

static bool
is_affordable(const frame_t *frame)
{
    const evidence_state_t *state = evidence_state();

    if (state->dependencies < MAX_DEPENDENCIES || state->dependencies >= 2 * (uint64_t)MAX_DEPENDENCIES)
        return state->dependencies < MAX_DEPENDENCIES;

    const void *subject = frame->paths[0] ? (const void *)frame->paths[0] : frame->connection;
    finding_set_t *proven = wmem_map_lookup(state->proven, subject);

    if (!proven) {
        proven = wmem_new0(results_scope(), finding_set_t);
        wmem_map_insert(state->proven, subject, proven);
    }

    bool is_new = frame->raised & ~*proven;

    *proven |= frame->raised;
    return is_new;
}

static void
settle(frame_t *frame)
{
    uint32_t frames[TRAIL_LENGTH + 1] = { frame->earlier_frame };
    evidence_t settled = { .frame = frame->pinfo->num, .frame_count = frame->earlier_frame != 0 };

    if (frame->connection)
        add_part(frame, frame->connection, true);
    for (size_t i = 0; i < G_N_ELEMENTS(frame->paths); i++)
        add_path(frame, frame->paths[i]);
    for (unsigned i = 0; frame->trail && i < MIN(frame->trail->count, TRAIL_LENGTH); i++)
        frames[settled.frame_count++] = frame->trail->frames[i];
    if (!frame->sessions)
        return;
    settled.part_count = wmem_array_get_count(frame->sessions);
    settled.parts =
        wmem_memdup(results_scope(), wmem_array_get_raw(frame->sessions), settled.part_count * sizeof(session_part_t));
    settled.frames =
        settled.frame_count ? wmem_memdup(results_scope(), frames, settled.frame_count * sizeof *frames) : NULL;
    *(evidence_t *)journal_append(evidence, settled.frame) = settled;
    evidence_state()->dependencies += settled.frame_count;
    for (unsigned i = 0; i < settled.part_count; i++)
        evidence_state()->dependencies += settled.parts[i].connection->count;
}

static void
depend_on(const frame_t *frame, frame_run_t run)
{
    for (uint32_t number = run.first; number <= run.last && number < frame->pinfo->num; number++)
        compat_depend_on_frame(frame->pinfo, number);
}

static void
depend_on_part(const frame_t *frame, const session_part_t *part)
{
    wmem_array_t *runs = part->connection->runs;

    for (unsigned i = 0; i < wmem_array_get_count(runs); i++) {
        const frame_run_t *run = wmem_array_index(runs, i);

        if (run->first > part->last_frame)
            return;
        depend_on(frame, (frame_run_t){ run->first, MIN(run->last, part->last_frame) });
    }
}

void
evidence_mark(frame_t *frame)
{
    if (frame->first_pass && (frame->connection || frame->paths[0]))
        compat_allow_depending_on(frame->pinfo);
    if (!frame->raised)
        return;
    if (frame->first_pass && is_affordable(frame))
        settle(frame);
    const evidence_t *found;

    /* With a read filter, frames that it removed have had the same number. */
    for (unsigned n = 0; (found = journal_find(evidence, frame->pinfo->num, n)); n++) {
        for (unsigned i = 0; i < found->frame_count; i++)
            depend_on(frame, (frame_run_t){ found->frames[i], found->frames[i] });
        for (unsigned i = 0; i < found->part_count; i++)
            depend_on_part(frame, &found->parts[i]);
    }
}
