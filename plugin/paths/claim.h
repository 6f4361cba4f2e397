/* claim.h
 * Decides whether a TLV is IFIT attributes. No code point is allocated, so that is a matter of
 * preferences and of guessing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_CLAIM_H
#define IFIT_PATHS_CLAIM_H

#include "plugin/paths/message.h"

#include <epan/prefs.h>

/* Registers the preferences for the attributes types, and ifit.guess_types. */
void claim_register(module_t *preferences);

typedef enum {
    CLAIM_NONE,
    CLAIM_CONFIGURED,
    CLAIM_GUESSED
} claim_t;

bool claim_is_configured(carrier_t carrier, int type);

/* MAY_GUESS says that the TLV is where attributes belong. */
claim_t claim_attributes(message_t *message, const tlv_t *tlv, bool may_guess);

#endif
