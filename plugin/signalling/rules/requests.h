/* requests.h
 * A PCEP session's requests, and which of them still lack an answer. First pass only, unless a function says otherwise.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_REQUESTS_H
#define IFIT_SIGNALLING_RULES_REQUESTS_H

#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/signalling/paths/policy.h"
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
    struct request *next_awaited;
    origin_t origin;
    uint32_t pcc_position; /* how far the PCC's stream had come */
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

/* The request with the update's id, or NULL. */
request_t *request_find(const session_t *session, const path_update_t *update);

/* Call it once the update has been judged. STEP may be NULL. */
void request_add(const message_t *message, session_t *session, const path_update_t *update, lsp_step_t *step);

/* The next request that MESSAGE shows to have been ignored, or NULL. Each is returned once. */
const request_t *request_next_overdue(const message_t *message, session_t *session);

/* Stores ifit.unanswered for it. */
void request_report_overdue(const message_t *message, const request_t *request, stored_finding_t **findings);

/* For when an answer may have come that cannot be told. The requests stay unproved, and get no finding. */
void requests_stop_awaiting(session_t *session);

/* The methods whose state on POLICY depends on an answer that has not come. Any time. */
methods_t methods_awaiting_answer(const policy_t *policy);

#endif
