/* lsp.h
 * The messages that have set a PCEP LSP up. A request is no fact until it is answered, so the latest ones are kept as
 * steps that can be taken out again. What is in effect is what the steps add up to.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_LSP_H
#define IFIT_SIGNALLING_PATHS_LSP_H

#include "plugin/base/address.h"
#include "plugin/decode/attributes.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"

#define MAX_INSTANCES 4

/* What some messages add up to. */
typedef struct {
    const ifit_config_t *common; /* the options of the whole LSP */
    const ifit_config_t *config; /* those together with each list's own */
    const sid_lists_t *lists;    /* or NULL */
    validity_t validity;
    uint32_t preference;
    methods_t certain;
    bool guessed; /* the attributes type is not the configured one */
    bool removed;
    bool was_ignored; /* the latest request has had no answer in time */
} lsp_setup_t;

typedef struct lsp_step {
    struct lsp_step *next;
    const ifit_signal_t *signal; /* of the whole LSP, but with the flags of all its TLVs */
    const sid_lists_t *lists;    /* or NULL */
    uint32_t position;           /* in the stream of its side */
    uint32_t preference;
    bool has_preference;
    uint32_t request_id; /* its SRP-ID */
    unsigned side;
    validity_t validity;
    bool is_report, removes;
    bool follows_gap;     /* an earlier message may be missing */
    bool is_pending;      /* a request that has no answer */
    bool is_awaited;      /* and no later request has one either */
    bool is_ignored;      /* for so long that it does not count */
    bool awaits_instance; /* it belongs to an instance that is not up yet */
    uint16_t lsp_id;      /* that instance's */
} lsp_step_t;

typedef struct lsp {
    uint32_t number;      /* the same on every session of its PCC */
    uint32_t name;        /* the number of its symbolic name; 0 if that is not known */
    ip_address_t headend; /* from its SR Policy association, or none */
    lsp_setup_t settled;  /* by the messages before the steps */
    lsp_setup_t current;
    lsp_step_t *steps;
    unsigned step_count;

    /* With make-before-break the PCC has several at once, each with its LSP-ID (RFC 8231 section 7.3.1). */
    struct {
        uint16_t lsp_id;
        operation_t operation;
    } instances[MAX_INSTANCES];
    unsigned instance_count;
} lsp_t;

/* CERTAIN is METHODS_ALL if no earlier message about it can have been missed. */
void lsp_reset(lsp_t *lsp, methods_t certain);

lsp_step_t *lsp_step_new(const lsp_t *lsp, const message_t *message, const path_update_t *update);

/* Adds a step in the order of its stream. A report that answers a request has that request's step as ANSWERED. */
void lsp_add_step(lsp_t *lsp, lsp_step_t *step, lsp_step_t *answered, bool is_late);

/* Takes a request's step out. False if it has been settled already. */
bool lsp_remove_step(lsp_t *lsp, const lsp_step_t *step);

/* An answer also answers the same LSP's requests with a lower SRP-ID (RFC 8231 section 7.2). */
void lsp_acknowledge(lsp_t *lsp, uint32_t request_id);

/* Leaves a request's step out until it is answered. False if it has been settled already. */
bool lsp_ignore_step(lsp_t *lsp, lsp_step_t *step);

/* Whether an answer is still expected, and the methods that it may turn on or off. */
bool lsp_awaits_answer(const lsp_t *lsp);
methods_t lsp_methods_awaited(const lsp_t *lsp);

/* Whether a request that awaits its answer changes the preference. */
bool lsp_preference_is_awaited(const lsp_t *lsp);

/* What the steps add up to, as far as STEP. False if that is not among them. */
bool lsp_setup_at(const lsp_t *lsp, const lsp_step_t *step, lsp_setup_t *setup);

/* Forgets the steps that can no longer be taken out. With ALL, no answer is expected any more. */
void lsp_settle(lsp_t *lsp, bool all);

/* Takes in a report of one instance. Returns whether another one is up, and this one is not. */
bool lsp_report_instance(lsp_t *lsp, const lsp_objects_t *objects);

/* Takes in a report with the R flag. Returns whether an instance remains. */
bool lsp_remove_instance(lsp_t *lsp, const lsp_objects_t *objects);

/* That of its best instance. */
operation_t lsp_operation(const lsp_t *lsp);

#endif
