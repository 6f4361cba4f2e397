/* judge.c
 * Judges each message on the first pass, and gives later passes the same verdicts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/judge.h"

#include "plugin/core/journal.h"
#include "plugin/paths/holders.h"
#include "plugin/paths/lifecycle.h"
#include "plugin/paths/rules.h"

typedef struct {
    uint32_t moment;
    uint32_t side;
    verdict_t *verdict;
    const identity_t *identity; /* NULL if the message itself says all that is known */
    const offer_t *offers;
} mention_entry_t;

static journal_t *mentions;

void
judge_register(void)
{
    mentions = journal_new(sizeof(mention_entry_t));
    sessions_register();
    paths_register();
    holders_register();
    lifecycle_register();
    pcep_rules_register();
}

static const verdict_t *
find_rival(const verdict_t *verdict)
{
    held_t held = { .kind = HELD_FLOWMON_ID,
                    .value = config_params(verdict->config, OPTION_EAM)->value[PARAM_FLOWMON_ID] };
    uint64_t owner = path_owner_digest(verdict->path);
    const holding_t *holding = holders_first(&held);

    for (int n = 0; holding && n < MAX_HOLDINGS_EXAMINED; holding = holding_of_next_owner(holding), n++) {
        if (path_owner_digest(holding->path) != owner && !holding->doubted && path_is_certain(holding->path))
            return holding->path->verdict;
    }
    return NULL;
}

/* After the whole message, since one message may take a FlowMonID from one path and give it to another. */
static void
find_rivals(const message_t *message)
{
    for (const mention_t *mention = message->mentions; mention; mention = mention->next) {
        verdict_t *verdict = mention->verdict;

        if (mention->path && verdict && verdict == mention->path->verdict &&
            (verdict->active & verdict->certain & METHOD(OPTION_EAM)))
            verdict->rival = find_rival(verdict);
    }
}

static void
judge_mentions(message_t *message)
{
    session_t *session = message->stateless ? NULL : session_in_use(message);
    bool repeat = session && session_is_repeat(session, message);

    message->offers = session ? session->offers : NULL;
    for (mention_t *mention = message->mentions; mention; mention = mention->next) {
        if (message->carrier == CARRIER_BGP)
            bgp_judge(message, session, mention, repeat);
        else
            pcep_judge(message, session, mention, repeat);
        if (session && mention->path && !mention->description->signal.cut)
            mention->path->gaps = session->connection->gaps;
    }
    find_rivals(message);
}

static bool
is_ours(const message_t *message)
{
    for (const mention_t *mention = message->mentions; mention; mention = mention->next) {
        if (mention->verdict || mention->description->has_path_segment || mention->description->association)
            return true;
    }
    return false;
}

static void
remember(const message_t *message)
{
    for (const mention_t *mention = message->mentions; mention; mention = mention->next) {
        mention_entry_t *entry = journal_record(mentions, message->site);

        entry->side = message->side;
        entry->verdict = mention->verdict;
        entry->identity = mention->identity == &mention->stated ? NULL : mention->identity;
        entry->offers = message->offers;
    }
}

static void
recall(message_t *message)
{
    unsigned ordinal = 0;

    for (mention_t *mention = message->mentions; mention; mention = mention->next) {
        const mention_entry_t *entry = journal_find(mentions, message->site->moment, ordinal++);

        if (!entry)
            return;
        mention->verdict = entry->verdict;
        mention->identity = entry->identity ? entry->identity : &mention->stated;
        message->offers = entry->offers;
        message->side = entry->side;
    }
}

static void
note_gap(const message_t *message)
{
    message_t gap = message_new(message->site, message->carrier, MESSAGE_GAP);

    session_follow_event(&gap);
}

void
judge_message(message_t *message)
{
    if (!message->site->visit->first_pass) {
        recall(message);
        return;
    }
    if (message->kind <= MESSAGE_GAP && !message->stateless)
        session_follow_event(message);
    if (message->mentions)
        judge_mentions(message);
    if (is_ours(message))
        remember(message);
    if (message->cut && !message->stateless)
        note_gap(message);
}
