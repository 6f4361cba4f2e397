/* lifecycle.h
 * Puts a path's changes into force, and ends paths. First pass only, unless a function says otherwise.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_LIFECYCLE_H
#define IFIT_SIGNALLING_PATHS_LIFECYCLE_H

#include "plugin/base/pdu.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"

void lifecycle_register(void);

/* Gives the path new segment lists. Call it before making the state that goes with them. */
void path_set_lists(origin_t origin, path_t *path, const sid_lists_t *lists);

/* Has the path's policies follow what it has become. STATE is its new one, or NULL if it has no IFIT. */
void path_enforce(origin_t origin, path_t *path, path_state_t *state);

/* Ends a path that a message names. Returns the state that says so, or NULL if it has never carried IFIT. */
path_state_t *path_end(pdu_t *pdu, path_t *path, path_status_t status);

/* The same for a path that ends by inference, as with its session. It leaves an event. */
void path_end_unnamed(pdu_t *pdu, path_t *path, path_status_t status, bool quiet);

/* Makes a path stale, or current again. Both leave an event. */
void path_set_stale(pdu_t *pdu, path_t *path, bool stale, bool quiet);

/* After a message about REPORT: leaves an event if that has changed the standing of the path that it reports. */
void path_follow_report(pdu_t *pdu, const path_t *report);

/* Ends a path in a way that can be undone, and undoes that. */
void path_suspend(pdu_t *pdu, path_t *path);
void path_resume(pdu_t *pdu, path_t *path);

/* Leaves an event with findings on a path that the PDU does not name. STATE may be NULL. */
void path_note_findings(pdu_t *pdu, const path_t *path, const path_state_t *state, const stored_finding_t *findings);

/* What happened to a path at a PDU that does not name it, or that does not show its labels. */
typedef struct {
    uint32_t pdu_number;
    bool quiet; /* only the tables show it */
    path_status_t status;
    const path_state_t *state; /* NULL for a path with Path Segments and no IFIT */
    const identity_t *identity;
    const sid_lists_t *lists;
    const path_t *path;
    const stored_finding_t *findings;
} path_event_t;

/* The Nth at a PDU, or NULL. Any pass. */
const path_event_t *path_event_at(uint32_t pdu_number, unsigned n);

/* The block lengths of the SRv6 SIDs signalled so far, as a bit for each number of words. 0 until a path with
 * such SIDs has had IFIT. */
unsigned srv6_blocks_in_use(void);

#endif
