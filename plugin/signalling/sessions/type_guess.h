/* type_guess.h
 * Decides whether a TLV is IFIT attributes. A guess holds for the rest of its connection.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_SESSIONS_TYPE_GUESS_H
#define IFIT_SIGNALLING_SESSIONS_TYPE_GUESS_H

#include "plugin/decode/message.h"

typedef enum {
    TYPE_OTHER,
    TYPE_CONFIGURED,
    TYPE_GUESSED
} type_match_t;

/* MAY_GUESS says that the TLV is where attributes belong. */
type_match_t match_attributes_type(message_t *message, const tlv_t *tlv, bool may_guess);

#endif
