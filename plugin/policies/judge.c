/* judge.c
 * Judges each message on the first pass, and gives later passes the same states.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/policies/judge.h"

#include "plugin/base/journal.h"
#include "plugin/policies/agreement.h"
#include "plugin/policies/lifecycle.h"
#include "plugin/policies/path_index.h"
#include "plugin/policies/rules.h"
#include "plugin/policies/type_guess.h"

typedef struct {
    uint32_t pdu_number;
    uint32_t side;
    path_state_t *state;
    const identity_t *identity; /* NULL if the message itself says all that is known */
    const pcep_open_t *opens;
    stored_finding_t *findings;
} update_entry_t;

static journal_t *updates;

void
judge_register(void)
{
    updates = journal_new(sizeof(update_entry_t));
    sessions_register();
    type_guess_register();
    paths_register();
    path_index_register();
    lifecycle_register();
    pcep_rules_register();
}

static const path_state_t *
find_rival(const path_state_t *state)
{
    index_key_t held = { .kind = KEY_FLOWMON_ID,
                         .value = config_params(state->config, OPTION_EAM)->value[PARAM_FLOWMON_ID] };
    uint64_t owner = path_owner_digest(state->path);
    const index_entry_t *entry = path_index_first(&held);

    for (int n = 0; entry && n < MAX_ENTRIES_EXAMINED; entry = index_entry_of_next_owner(entry), n++) {
        if (path_owner_digest(entry->path) != owner && !entry->doubted && path_is_certain(entry->path))
            return entry->path->state;
    }
    return NULL;
}

/* After the whole message, since one message may take a FlowMonID from one path and give it to another. */
static void
find_rivals(const message_t *message)
{
    for (const path_update_t *update = message->updates; update; update = update->next) {
        path_state_t *state = update->state;

        if (update->path && state && state == update->path->state &&
            (state->active & state->certain & METHOD(OPTION_EAM)))
            state->rival = find_rival(state);
    }
}

static void
judge_updates(message_t *message)
{
    session_t *session = message->stateless ? NULL : session_in_use(message);
    bool repeat = session && session_is_repeat(session, message);

    message->opens = session ? session->opens : NULL;
    for (path_update_t *update = message->updates; update; update = update->next) {
        if (message->carrier == CARRIER_BGP)
            bgp_judge(message, session, update, repeat);
        else
            pcep_judge(message, session, update, repeat);
        if (session && update->path && !update->attrs->signal.cut)
            update->path->gaps = session->connection->gaps;
    }
    find_rivals(message);
    agreement_check(message);
}

static bool
is_ours(const message_t *message)
{
    for (const path_update_t *update = message->updates; update; update = update->next) {
        if (update->state || update->attrs->has_path_segment || update->attrs->association)
            return true;
    }
    return false;
}

static void
remember(const message_t *message)
{
    for (const path_update_t *update = message->updates; update; update = update->next) {
        update_entry_t *entry = journal_record(updates, message->pdu);

        entry->side = message->side;
        entry->state = update->state;
        entry->identity = update->identity == &update->stated ? NULL : update->identity;
        entry->opens = message->opens;
        entry->findings = update->findings;
    }
}

static void
recall(message_t *message)
{
    unsigned ordinal = 0;

    for (path_update_t *update = message->updates; update; update = update->next) {
        const update_entry_t *entry = journal_find(updates, message->pdu->number, ordinal++);

        if (!entry)
            return;
        update->state = entry->state;
        update->identity = entry->identity ? entry->identity : &update->stated;
        update->findings = entry->findings;
        message->opens = entry->opens;
        message->side = entry->side;
    }
}

static void
note_gap(const message_t *message)
{
    message_t gap = message_new(message->pdu, message->carrier, MESSAGE_GAP);

    session_follow_event(&gap);
}

void
judge_message(message_t *message)
{
    if (!message->pdu->frame->first_pass) {
        recall(message);
        return;
    }
    if (message->kind <= MESSAGE_GAP && !message->stateless)
        session_follow_event(message);
    if (message->updates)
        judge_updates(message);
    if (is_ours(message))
        remember(message);
    if (message->cut && !message->stateless)
        note_gap(message);
}
