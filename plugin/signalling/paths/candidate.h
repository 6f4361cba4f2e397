/* candidate.h
 * A candidate path at a headend, and which of the sessions that speak of it is believed.
 *
 * The closest evidence wins:
 *
 * 1. The headend's report. A PCRpt or BGP-LS says whether the path is up, and which originator's route it has. BMP's
 *    Loc-RIB shows the route itself.
 * 2. The sessions into the headend. Of their copies of one NLRI, BGP's best path counts (RFC 9830 section 2.1).
 * 3. What a reflector was sent, unless the capture shows that reflector's session to the headend.
 *
 * Where that leaves the answer open, the candidate says so, and the source that is believed is only a guess.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_CANDIDATE_H
#define IFIT_SIGNALLING_PATHS_CANDIDATE_H

#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/sessions/device.h"

/* What a state rests on. */
typedef enum {
    BASIS_REPORT,
    BASIS_SESSION,
    BASIS_REFLECTOR,
    BASIS_REQUEST
} basis_t;

/* Why the capture cannot decide what the headend has. */
typedef enum {
    OPEN_QUESTION_NONE,
    OPEN_QUESTION_BEST_PATH,     /* among copies that differ */
    OPEN_QUESTION_NOT_PASSED_ON, /* by the reflector */
    OPEN_QUESTION_ONLY_REPORTED, /* what brought the path was not captured */
    OPEN_QUESTION_ORIGINATOR     /* it would break a tie between candidates */
} open_question_t;

/* Whether a path carries its policy's traffic, and if not, why not. */
typedef enum {
    STANDING_FORWARDING,
    STANDING_STANDBY,  /* another candidate is preferred */
    STANDING_INACTIVE, /* the headend says so */
    STANDING_NOT_BEST, /* the headend uses another copy of the route */
    STANDING_DOWN,
    STANDING_INVALID,
    STANDING_STALE,
    STANDING_PRE_POLICY
} standing_t;

static inline bool
standing_is_standby(standing_t standing)
{
    return standing == STANDING_STANDBY || standing == STANDING_INACTIVE || standing == STANDING_NOT_BEST;
}

/* A path in its place at one headend. */
typedef struct source {
    path_t *path;
    struct candidate *candidate;
    const device_address_t *target; /* by which the path names the headend */
    struct source *next;            /* of the candidate; the one that is believed comes first */
    struct source *next_of_path;    /* at its next headend */
    uint64_t changed;               /* the higher, the later */
} source_t;

typedef enum {
    CANDIDATE_ROUTE,   /* numbered by its distinguisher */
    CANDIDATE_LSP,     /* by the LSP's number (lsp.h) */
    CANDIDATE_REPORTED /* by the BGP-LS report that is all that is known of it */
} candidate_kind_t;

/* Tells the candidate paths of one policy apart. */
typedef struct {
    candidate_kind_t kind;
    uint32_t number;
} candidate_id_t;

typedef struct candidate {
    candidate_id_t id;
    struct policy *policy;
    source_t *sources;       /* NULL once they have all turned out to belong elsewhere */
    const path_t *report;    /* that gives its operational state in place of the believed path; or NULL */
    const source_t *weakest; /* of the copies that BGP may prefer, the last in rank; the believed one is the first */
    const source_t *unexplained; /* a report of a route that no captured session holds; or NULL */
    struct candidate *next;
    struct candidate *merged_into;
    basis_t basis;
    open_question_t question;
} candidate_t;

static inline path_t *
candidate_path(const candidate_t *candidate)
{
    return candidate && candidate->sources ? candidate->sources->path : NULL;
}

/* Puts the source that is believed first, and drops those that are gone and say nothing any more. */
void candidate_weigh(candidate_t *candidate);

void source_unlink(source_t *source);
void source_put_first(source_t *source);

/* Whether the headend itself got the route. */
bool source_is_direct(const source_t *source);

/* Whether its Route Target can match no router that gets the route (RFC 9830 section 4.2.2). */
bool source_is_misaddressed(const source_t *source);

operation_t source_operation(const source_t *source);

/* What keeps the headend from using the path, whatever its other candidates are; or STANDING_FORWARDING. */
standing_t source_obstacle(const source_t *source);

/* Whether it ended only because its session closed, and no other session has taken that one's place. */
bool path_ended_with_last_session(const path_t *path);

bool paths_agree_on_ifit(const path_t *a, const path_t *b);

validity_t path_validity(const path_t *path);

#endif
