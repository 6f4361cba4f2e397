/* candidate.c
 * Which of the sessions that speak of a candidate path is believed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/candidate.h"

#include "plugin/decode/config.h"
#include "plugin/signalling/paths/bgp_copy.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/paths/path_state.h"

/* How many copies of one route are compared: so many of the headend's own, and so many others. */
#define MAX_COPIES 32

/* How much a copy of a route says of the headend, from the least to the most. */
typedef enum {
    WEIGHT_OVERRULED, /* by a closer view of the same route, or by the headend's report */
    WEIGHT_GONE_ELSEWHERE,
    WEIGHT_GONE_ELSEWHERE_WITH_IFIT,
    WEIGHT_NOT_PASSED_ON,
    WEIGHT_GONE,
    WEIGHT_PRE_POLICY_ELSEWHERE,
    WEIGHT_PRE_POLICY,
    WEIGHT_LOST_FEED_ELSEWHERE,
    WEIGHT_LOST_FEED,
    WEIGHT_ELSEWHERE,
    WEIGHT_AT_HEADEND
} weight_t;

typedef struct {
    source_t *source;
    const path_t *path;
    const device_t *sender, *receiver; /* a Loc-RIB's sender is none that is known */
    weight_t weight;
} route_copy_t;

typedef struct {
    const device_t *headend;
    route_copy_t all[2 * MAX_COPIES];
    unsigned count;
    bool is_partial; /* the headend has more */
} route_copies_t;

void
source_unlink(source_t *source)
{
    source_t **link = &source->candidate->sources;

    while (*link && *link != source)
        link = &(*link)->next;
    if (*link)
        *link = source->next;
}

void
source_put_first(source_t *source)
{
    source_unlink(source);
    source->next = source->candidate->sources;
    source->candidate->sources = source;
}

static const device_t *
receiver_of(const path_t *path)
{
    return device_address_get(path_receiver(path))->device;
}

bool
source_is_direct(const source_t *source)
{
    return device_find(path_receiver(source->path)) == source->target->device;
}

bool
source_is_misaddressed(const source_t *source)
{
    const path_t *path = source->path;
    const device_t *receiver = path->has_no_advertise ? device_find(path_receiver(path)) : NULL;

    if (!path->has_route_target)
        return false;
    if (receiver && receiver != source->target->device && receiver->speaker.identifier.length)
        return true;
    return source->target->device->speaker.identifier.length && !source->target->is_identifier;
}

operation_t
source_operation(const source_t *source)
{
    const path_t *report = source->candidate->report;

    return report ? report->operation : source->path->operation;
}

standing_t
source_obstacle(const source_t *source)
{
    operation_t operation = source_operation(source);

    if (operation != OPERATION_ACTIVE &&
        (path_validity(source->path) == LISTS_INVALID || source_is_misaddressed(source)))
        return STANDING_INVALID;
    if (operation_is_down(operation))
        return STANDING_DOWN;
    return operation == OPERATION_INACTIVE ? STANDING_INACTIVE : STANDING_FORWARDING;
}

validity_t
path_validity(const path_t *path)
{
    return path->lsp ? path->lsp->current.validity : path->validity;
}

bool
path_ended_with_last_session(const path_t *path)
{
    if (path->gone != STATUS_CLOSED)
        return false;

    const session_t *newest = session_predecessor(path->session);

    return path->session->is_closed && (!newest || newest == path->session);
}

bool
paths_agree_on_ifit(const path_t *a, const path_t *b)
{
    return config_equal(path_state_view(a->state, NULL), path_state_view(b->state, NULL));
}

/* A BMP feed that is lost says nothing of the router, whereas a stale route is still in use (RFC 4724 section 4.2). */
static bool
is_current(const path_t *path)
{
    return path->gone ? !path->session->is_closed : !path->stale || path->view == VIEW_NONE;
}

/* The later its stage in the receiver, the higher. */
static unsigned
stage_of(const path_t *path)
{
    static const unsigned stages[] = {
        [VIEW_OUT_PRE_POLICY] = 0, [VIEW_PRE_POLICY] = 0,  [VIEW_OUT_POST_POLICY] = 1,
        [VIEW_NONE] = 2,           [VIEW_POST_POLICY] = 3, [VIEW_LOC_RIB] = 4,
    };

    return stages[path->view];
}

static bool
is_seen_later(const route_copies_t *copies, const route_copy_t *copy)
{
    for (const route_copy_t *other = copies->all; other < copies->all + copies->count; other++) {
        const path_t *path = other->path;

        if (other->receiver == copy->receiver && stage_of(path) > stage_of(copy->path) &&
            (path->view == VIEW_LOC_RIB || other->sender == copy->sender) && !status_is_session_end(path->gone) &&
            (is_current(path) || !is_current(copy->path)))
            return true;
    }
    return false;
}

/* Whether the capture would show the route going from DEVICE to the headend. */
static bool
is_heard(const route_copies_t *copies, const device_t *device)
{
    for (const route_copy_t *copy = copies->all; copy < copies->all + copies->count; copy++) {
        if (copy->receiver == copies->headend && (copy->sender == device || copy->path->view == VIEW_LOC_RIB) &&
            is_current(copy->path))
            return true;
        if (copy->receiver == copies->headend && copy->sender == device && copy->path->view == VIEW_NONE)
            return true;
    }
    return device_has_peer(copies->headend, device);
}

/* Whether the capture shows the way on from a copy that the headend did not get: from its receiver, from the next
 * reflector, or from the reflector that gave it to another client. */
static bool
has_closer_witness(const route_copies_t *copies, const route_copy_t *copy)
{
    bool is_reflected = copy->path->copy && copy->path->copy->metrics.cluster_length;

    for (const route_copy_t *other = copies->all; other < copies->all + copies->count; other++) {
        is_reflected |= other->receiver == copy->sender;
        if (other->sender == copy->receiver && is_heard(copies, other->receiver))
            return true;
    }
    return is_heard(copies, copy->receiver) || (is_reflected && is_heard(copies, copy->sender));
}

static weight_t
weight_of(const route_copies_t *copies, const route_copy_t *copy)
{
    const path_t *path = copy->path;
    bool is_direct = copy->receiver == copies->headend;

    if (is_seen_later(copies, copy))
        return WEIGHT_OVERRULED;
    if (path->gone)
        return is_direct ? WEIGHT_GONE : path->state ? WEIGHT_GONE_ELSEWHERE_WITH_IFIT : WEIGHT_GONE_ELSEWHERE;
    if (!is_direct && has_closer_witness(copies, copy))
        return WEIGHT_NOT_PASSED_ON;
    if (path_is_pre_policy(path))
        return is_direct ? WEIGHT_PRE_POLICY : WEIGHT_PRE_POLICY_ELSEWHERE;
    if (!is_current(path))
        return is_direct ? WEIGHT_LOST_FEED : WEIGHT_LOST_FEED_ELSEWHERE;
    return is_direct ? WEIGHT_AT_HEADEND : WEIGHT_ELSEWHERE;
}

static void
gather_copies(route_copies_t *copies, const candidate_t *candidate)
{
    unsigned direct = 0;
    unsigned others = 0;

    copies->headend = candidate->sources->target->device;
    copies->count = 0;
    copies->is_partial = false;
    for (source_t *source = candidate->sources; source; source = source->next) {
        const path_t *path = source->path;

        if (path_is_report(path))
            continue;

        const device_t *receiver = receiver_of(path);

        if (++*(receiver == copies->headend ? &direct : &others) > MAX_COPIES) {
            copies->is_partial |= receiver == copies->headend && !path->gone;
            continue;
        }
        copies->all[copies->count++] =
            (route_copy_t){ source, path, device_find(session_sender(path->session, path->side, path->view)), receiver,
                            WEIGHT_OVERRULED };
    }
    for (unsigned i = 0; i < copies->count; i++)
        copies->all[i].weight = weight_of(copies, &copies->all[i]);
}

static bool
describes(const path_t *report, const path_t *path)
{
    return originator_compare(&report->identity->originator, &path->identity->originator) == 0;
}

/* A report names the originator of the copy that the headend chose. */
static void
keep_reported(route_copies_t *copies, const path_t *report)
{
    bool has_match = false;

    for (const route_copy_t *copy = copies->all; copy < copies->all + copies->count; copy++)
        has_match |= copy->weight > WEIGHT_GONE && describes(report, copy->path);
    for (route_copy_t *copy = copies->all; has_match && copy < copies->all + copies->count; copy++) {
        if (!describes(report, copy->path))
            copy->weight = WEIGHT_OVERRULED;
    }
}

/* A route in its long-lived time is the least preferred (RFC 9494 section 4.2). */
static bool
route_beats(const path_t *a, const path_t *b)
{
    return a->is_long_stale != b->is_long_stale ? b->is_long_stale : bgp_copy_beats(a->copy, b->copy);
}

static bool
is_beaten(const route_copies_t *copies, const route_copy_t *copy)
{
    for (const route_copy_t *other = copies->all; other < copies->all + copies->count; other++) {
        if (other != copy && other->weight == copy->weight && other->receiver == copy->receiver &&
            route_beats(other->path, copy->path))
            return true;
    }
    return false;
}

/* Positive if A would do better than B against the policy's other candidates. */
static int
compare_chances(const source_t *a, const source_t *b)
{
    bool is_usable = source_obstacle(a) == STANDING_FORWARDING;
    bool has_list = path_validity(a->path) != LISTS_NONE;

    if (has_list != (path_validity(b->path) != LISTS_NONE))
        return has_list ? 1 : -1;
    if (is_usable != (source_obstacle(b) == STANDING_FORWARDING))
        return is_usable ? 1 : -1;
    if (a->path->preference != b->path->preference)
        return a->path->preference > b->path->preference ? 1 : -1;
    return originator_compare(&b->path->identity->originator, &a->path->identity->originator);
}

/* Of the copies that may be the best, the one that is shown. Of equals it is the first. */
static bool
is_shown_before(const source_t *a, const source_t *b)
{
    int order = compare_chances(a, b);

    return order ? order > 0 : b->path->stale && !a->path->stale;
}

/* HEAVIEST is the first of the live copies with the highest weight. */
static const route_copy_t *
best_path(candidate_t *candidate, const route_copies_t *copies, const route_copy_t *heaviest)
{
    const route_copy_t *best = NULL;

    for (const route_copy_t *copy = heaviest; copy < copies->all + copies->count; copy++) {
        if (copy->weight != heaviest->weight || is_beaten(copies, copy))
            continue;
        if (best && (!paths_agree_on_ifit(best->path, copy->path) ||
                     source_obstacle(best->source) != source_obstacle(copy->source)))
            candidate->question = OPEN_QUESTION_BEST_PATH;
        if (!candidate->weakest || compare_chances(copy->source, candidate->weakest) < 0)
            candidate->weakest = copy->source;
        if (!best || is_shown_before(copy->source, best->source))
            best = copy;
    }
    /* MEDs can make three copies beat one another in a circle. */
    if (!best || copies->is_partial)
        candidate->question = OPEN_QUESTION_BEST_PATH;
    return best ? best : heaviest;
}

/* NULL if there are only reports. REPORT may be NULL. */
static source_t *
choose_copy(candidate_t *candidate, const path_t *report)
{
    route_copies_t copies;
    const route_copy_t *chosen = NULL;

    gather_copies(&copies, candidate);
    if (report)
        keep_reported(&copies, report);
    for (const route_copy_t *copy = copies.all; copy < copies.all + copies.count; copy++) {
        if (!chosen || copy->weight > chosen->weight)
            chosen = copy;
    }
    if (!chosen)
        return NULL;
    if (chosen->weight > WEIGHT_GONE)
        chosen = best_path(candidate, &copies, chosen);
    else if (chosen->weight == WEIGHT_NOT_PASSED_ON)
        candidate->question = OPEN_QUESTION_NOT_PASSED_ON;
    if (chosen->receiver != copies.headend)
        candidate->basis = BASIS_REFLECTOR;
    else
        candidate->basis = chosen->path->view == VIEW_LOC_RIB ? BASIS_REPORT : BASIS_SESSION;
    return chosen->source;
}

/* A PCE that was told nothing of IFIT knows nothing of it, and one whose request is still open knows more than the
 * others. */
static unsigned
trust_in(const path_t *path)
{
    if (path->gone)
        return path->state != NULL;
    return 2U + (!path->stale * 4U + (path->state != NULL) * 2U + (path->lsp->steps != NULL));
}

/* NULL if there are only reports. Of equals the first wins, which is the newest. */
static source_t *
choose_lsp(candidate_t *candidate)
{
    source_t *best = NULL;

    for (source_t *source = candidate->sources; source; source = source->next) {
        if (!path_is_report(source->path) && (!best || trust_in(source->path) > trust_in(best->path)))
            best = source;
    }
    candidate->basis = best && lsp_awaits_answer(best->path->lsp) ? BASIS_REQUEST : BASIS_REPORT;
    return best;
}

static bool
is_fresh(const path_t *report)
{
    return !report->gone && !report->stale;
}

/* One that its session still holds, then one that says that the path is active, then the latest. */
static bool
is_better_report(const source_t *a, const source_t *b)
{
    bool is_active = a->path->operation == OPERATION_ACTIVE;

    if (is_fresh(a->path) != is_fresh(b->path))
        return is_fresh(a->path);
    if (!describes(a->path, b->path) && is_active != (b->path->operation == OPERATION_ACTIVE))
        return is_active;
    return a->changed > b->changed;
}

static source_t *
choose_report(const candidate_t *candidate)
{
    source_t *best = NULL;

    for (source_t *source = candidate->sources; source; source = source->next) {
        if (path_is_report(source->path) && (!best || is_better_report(source, best)))
            best = source;
    }
    return best;
}

/* Whether the headend has a path of which the capture has nothing but the report. */
static bool
report_stands_alone(const source_t *report, const source_t *signalled)
{
    if (!signalled || !is_fresh(report->path))
        return !signalled;
    if (signalled->path->gone)
        return report->changed > signalled->changed;
    return report->path->operation == OPERATION_ACTIVE && !describes(report->path, signalled->path);
}

/* A report that has gone with its session still says how things stood when the path went with its own. */
static bool
report_applies(const source_t *report, const source_t *signalled)
{
    const path_t *path = signalled->path;

    if (report->path->operation == OPERATION_UNREPORTED || !describes(report->path, path))
        return false;
    if (path->gone)
        return status_is_session_end(path->gone) && (!report->path->gone || status_is_session_end(report->path->gone));
    return is_fresh(report->path) && (!path->lsp || path->stale || path->operation == OPERATION_UNREPORTED ||
                                      report->changed > signalled->changed);
}

static source_t *
choose_source(candidate_t *candidate)
{
    source_t *report = choose_report(candidate);
    source_t *signalled = candidate->id.kind == CANDIDATE_ROUTE
                              ? choose_copy(candidate, report && is_fresh(report->path) ? report->path : NULL)
                              : choose_lsp(candidate);

    if (report && report_stands_alone(report, signalled)) {
        const path_t *path = report->path;
        uint8_t origin = path->identity->protocol_origin;
        bool was_signalled = origin == PROTOCOL_ORIGIN_BGP || origin == PROTOCOL_ORIGIN_PCEP;

        candidate->basis = BASIS_REPORT;
        candidate->weakest = NULL;
        candidate->question =
            was_signalled && !path->state && !path->gone ? OPEN_QUESTION_ONLY_REPORTED : OPEN_QUESTION_NONE;
        return report;
    }
    if (report && is_fresh(report->path) && candidate->id.kind == CANDIDATE_ROUTE &&
        (signalled->path->gone || !describes(report->path, signalled->path)))
        candidate->unexplained = report;
    if (report && report_applies(report, signalled)) {
        candidate->report = report->path;
        if (candidate->basis != BASIS_REQUEST)
            candidate->basis = BASIS_REPORT;
    }
    return signalled;
}

/* That the headend has lost a route outweighs what a reflector still holds. */
static void
drop_gone_sources(const candidate_t *candidate)
{
    unsigned kept = 0;

    for (source_t **link = &candidate->sources->next; *link;) {
        const source_t *source = *link;
        const path_t *path = source->path;
        bool still_speaks = path_is_report(path) ? status_is_session_end(path->gone) : !path->lsp;

        if (path->gone && (!still_speaks || ++kept > MAX_COPIES / 2))
            *link = source->next;
        else
            link = &(*link)->next;
    }
}

void
candidate_weigh(candidate_t *candidate)
{
    candidate->report = NULL;
    candidate->question = OPEN_QUESTION_NONE;
    candidate->weakest = candidate->unexplained = NULL;
    if (!candidate->sources)
        return;
    source_put_first(choose_source(candidate));
    drop_gone_sources(candidate);
}
