/* type_guess.c
 * Decides whether a TLV is IFIT attributes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/sessions/type_guess.h"

#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/decode/code_points.h"
#include "plugin/signalling/sessions/session.h"

typedef struct {
    session_key_t connection;
    int type;
} guess_key_t;

/* Where on a connection a type was first taken for IFIT. Revisits of earlier TLVs must not profit from it. */
typedef struct {
    guess_key_t key;
    uint32_t pdu_number;
    int offset;
} guess_t;

DEFINE_MAP_KEY(guess_key_type, guess_key_t);

DEFINE_MAP_STATE(guess_table, OWNER_RESULTS, guess_key_type)

static bool
guess_precedes(const guess_t *guess, const pdu_t *pdu, const tlv_t *tlv)
{
    return guess->pdu_number == pdu->number ? guess->offset < tlv->value : guess->pdu_number < pdu->number;
}

/* The TLV looks like IFIT attributes, or its type did earlier on this connection. */
static bool
guess_type(message_t *message, const tlv_t *tlv)
{
    pdu_t *pdu = message->pdu;
    bool genuine = attributes_look_genuine(pdu->tvb, &option_layouts[message->carrier], tlv);
    unsigned side;
    guess_key_t key = { connection_key(pdu->frame->pinfo, &side), tlv->type };
    guess_t *first = map_find(guess_table(), &key);

    if (first)
        return genuine || guess_precedes(first, pdu, tlv);
    if (genuine && pdu->frame->first_pass && !message->stateless) {
        first = map_add(guess_table(), &key, sizeof *first);
        first->pdu_number = pdu->number;
        first->offset = tlv->value;
    }
    return genuine;
}

type_match_t
match_attributes_type(message_t *message, const tlv_t *tlv, bool may_guess)
{
    if (tlv->type == TLV_UNREAD)
        return TYPE_OTHER;
    if (attributes_type_is_configured(message->carrier, tlv->type))
        return TYPE_CONFIGURED;
    if (may_guess && type_may_be_guessed(message->carrier, tlv->type) && guess_type(message, tlv))
        return TYPE_GUESSED;
    return TYPE_OTHER;
}
