/* negotiation.h
 * What the two OPENs of a PCEP session agree on. No code point is allocated, so each session may have its own.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_SESSIONS_NEGOTIATION_H
#define IFIT_SIGNALLING_SESSIONS_NEGOTIATION_H

#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/session.h"

/* One end's IFIT-CAPABILITY. */
typedef struct {
    capability_state_t state;
    capability_offer_t offer; /* if it is present */
    bool is_guessed;
} end_offer_t;

typedef struct {
    end_offer_t ends[SIDES];
    bool applies;      /* the OPENs bear on the attributes */
    bool types_differ; /* both ends have a capability, and neither can recognise the other's */
} negotiation_t;

/* OPENS may be NULL. GUESSED says that the attributes type is not the configured one. */
negotiation_t negotiation_of(const session_open_t *opens, bool guessed);

/* The methods that both OPENs offer. */
methods_t usable_methods(const session_open_t *opens, bool guessed);

#endif
