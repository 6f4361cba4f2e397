/* negotiation.c
 * What the two OPENs of a PCEP session agree on.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/signalling/sessions/negotiation.h"

static const capability_offer_t *
lookalike_of_type(const session_open_t *open, uint16_t type)
{
    for (unsigned i = 0; i < open->lookalike_count; i++) {
        if (open->lookalikes[i].type == type)
            return &open->lookalikes[i];
    }
    return NULL;
}

/* A type that the peer uses too is the best guess, and a TLV with flags is a better one than a TLV of zeros. */
static const capability_offer_t *
likeliest_offer(const session_open_t *open, const session_open_t *peer)
{
    const capability_offer_t *best = NULL;
    unsigned best_score = 0;

    for (unsigned i = 0; i < open->lookalike_count; i++) {
        const capability_offer_t *offer = &open->lookalikes[i];
        const capability_offer_t *shared = lookalike_of_type(peer, offer->type);
        unsigned score = shared ? 3U + offer->has_flags + shared->has_flags : 1U + offer->has_flags;

        if (!best || score > best_score || (score == best_score && offer->type < best->type)) {
            best = offer;
            best_score = score;
        }
    }
    return best;
}

static end_offer_t
offer_of(const session_open_t *open, const session_open_t *peer)
{
    const capability_offer_t *guess = open->state == CAPABILITY_ABSENT ? likeliest_offer(open, peer) : NULL;

    /* A peer with the configured capability has the other type beside it, and so for something else. */
    if (!guess || (peer->state == CAPABILITY_PRESENT && lookalike_of_type(peer, guess->type)))
        return (end_offer_t){ open->state, open->offer, false };
    return (end_offer_t){ CAPABILITY_PRESENT, *guess, true };
}

negotiation_t
negotiation_of(const session_open_t *opens, bool guessed)
{
    if (!opens)
        return (negotiation_t){ 0 };

    end_offer_t first = offer_of(&opens[0], &opens[1]);
    end_offer_t second = offer_of(&opens[1], &opens[0]);

    return (negotiation_t){
        .ends = { first, second },
        /* A vendor with its own attributes type may have a capability in a form that cannot be guessed. */
        .applies = !guessed || first.state == CAPABILITY_PRESENT || second.state == CAPABILITY_PRESENT,
        .types_differ = first.state == CAPABILITY_PRESENT && second.state == CAPABILITY_PRESENT &&
                        first.offer.type != second.offer.type,
    };
}

methods_t
usable_methods(const session_open_t *opens, bool guessed)
{
    negotiation_t negotiation = negotiation_of(opens, guessed);
    methods_t usable = negotiation.types_differ ? 0 : METHODS_ALL;

    for (unsigned side = 0; negotiation.applies && side < SIDES; side++) {
        if (negotiation.ends[side].state != CAPABILITY_UNKNOWN)
            usable &= negotiation.ends[side].offer.methods;
    }
    return usable;
}
