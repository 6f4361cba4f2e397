/* holders.h
 * Which paths hold a FlowMonID, a label or another value that data packets carry, at this point of the
 * first pass. Paths are grouped by owner: the SR Policy, or else the LSP. So one policy on several
 * sessions, or with several candidate paths, is told from two policies without a search.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_HOLDERS_H
#define IFIT_PATHS_HOLDERS_H

#include "plugin/paths/path.h"

/* How many holdings of one value anything looks at, which keeps the work for a message or packet bounded. */
#define MAX_HOLDINGS_EXAMINED 8

typedef enum {
    HELD_FLOWMON_ID,
    HELD_DEX_FLOW,      /* flow id, and namespace or HELD_ANY */
    HELD_NAMESPACE,     /* namespace, and endpoint or last SID */
    HELD_LABEL,         /* label, and last SID or a position (labels/row.h) */
    HELD_REVERSE_LABEL, /* the same, learned from a reverse segment list */
    HELD_ASSOCIATION    /* id and source */
} held_kind_t;

#define HELD_ANY UINT32_MAX

typedef struct {
    uint32_t kind; /* held_kind_t */
    uint32_t value;
    uint32_t qualifier;
    ip_address_t address;
} held_t;

typedef struct holding {
    path_t *path;
    const void *detail;
    bool doubted; /* the same route has given the value up on another session, so this one is about to */
    struct owner_group *group;
    GList link; /* in its group */
    struct holding *next_of_path;
} holding_t;

void holders_register(void);

/* To replace one set of a path's holdings: take the old ones, add the new ones, then release the old. */
holding_t *holdings_take(path_t *path, hold_set_t set);
void holdings_add(path_t *path, hold_set_t set, const held_t *held, const void *detail);
void holdings_release(holding_t *holdings, const verdict_t *cause);

/* Hides a path's holdings from every lookup, or brings them back. */
void holdings_suspend(path_t *path);
void holdings_resume(path_t *path);

/* The newest holding of the newest owner, or NULL. */
const holding_t *holders_first(const held_t *held);
const holding_t *holding_next_of_owner(const holding_t *holding);
const holding_t *holding_of_next_owner(const holding_t *holding);

/* The verdict with which the last holder gave the value up, or NULL. */
const verdict_t *holders_released_by(const held_t *held);

/* The same number for all paths of one owner. */
uint64_t path_owner_digest(const path_t *path);

#endif
