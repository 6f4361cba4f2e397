/* pcep_rules.h
 * What a PCEP message does to an LSP.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_PCEP_RULES_H
#define IFIT_SIGNALLING_RULES_PCEP_RULES_H

#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/sessions/session.h"

typedef struct {
    const session_t *session;
    uint32_t object_class; /* SRP or RP, which count separately */
    uint32_t id;
} request_key_t;

/* A PCInitiate, PCUpd or PCReq. */
typedef struct request {
    request_key_t key;
    path_t *path;
    const path_state_t *state; /* NULL if IFIT played no part in it */
    lsp_step_t *step;          /* NULL if it asks for no change */
    origin_t origin;
    unsigned side;
    bool initiates;
    bool concerns_ifit;
    bool comparable; /* it was captured whole and is well formed */
    bool is_refused;
    lsp_setup_t asked;    /* with the requests before it that were not refused; set when a report answers */
    origin_t answered_in; /* zeroed until then */
    bool is_answered_by_error;
    const path_state_t *answer; /* of the message that answered or refused it */
} request_t;

/* Sets the update's path, identity and state. SESSION is NULL for a message that belongs to none.
 * APPLIES is false for one that changes nothing, such as a retransmitted copy. */
void pcep_judge(const message_t *message, session_t *session, path_update_t *update, bool applies);

#endif
