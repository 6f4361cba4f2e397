/* type_guess.c
 * Decides whether a TLV is IFIT attributes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/sessions/type_guess.h"

#include "plugin/base/arena.h"
#include "plugin/base/digest_map.h"
#include "plugin/base/old_map.h"
#include "plugin/decode/code_points.h"
#include "plugin/signalling/sessions/session.h"

/* Where on a connection a type was first taken for IFIT. Revisits of earlier TLVs must not profit from it. */
typedef struct {
    uint64_t digest; /* of the connection and the type */
    uint64_t position;
} guess_t;

static digest_map_t *guesses;

void
type_guess_register(void)
{
    guesses = digest_map_new();
}

/* The TLV looks like IFIT attributes, or its type did earlier on this connection. */
static bool
guess_type(message_t *message, const tlv_t *tlv)
{
    pdu_t *pdu = message->pdu;
    bool genuine = attributes_look_genuine(pdu->tvb, &option_layouts[message->carrier], tlv);
    guess_t guess = { hash_mix(connection_digest(pdu->frame->pinfo), (uint64_t)tlv->type),
                      (uint64_t)pdu->number << 32 | (uint32_t)tlv->value };
    const guess_t *first = digest_map_find(guesses, guess.digest);

    if (first)
        return genuine || first->position < guess.position;
    if (genuine && pdu->frame->first_pass && !message->stateless)
        digest_map_put(guesses, arena_copy(&guess, sizeof guess));
    return genuine;
}

type_match_t
match_attributes_type(message_t *message, const tlv_t *tlv, bool may_guess)
{
    if (tlv->type == TLV_UNREAD)
        return TYPE_OTHER;
    if (attributes_type_is_configured(message->carrier, tlv->type))
        return TYPE_CONFIGURED;
    if (may_guess && attributes_type_may_be_guessed(message->carrier, tlv->type) && guess_type(message, tlv))
        return TYPE_GUESSED;
    return TYPE_OTHER;
}
