/* path_index.h
 * Which paths hold a FlowMonID, a label or another value that data packets carry, at this point of the
 * first pass. Paths are grouped by owner: the SR Policy, or else the LSP. So one policy on several
 * sessions, or with several candidate paths, is told from two policies without a search.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_POLICIES_PATH_INDEX_H
#define IFIT_POLICIES_PATH_INDEX_H

#include "plugin/policies/path.h"

/* How many entries of one value anything looks at, which keeps the work for a message or packet bounded. */
#define MAX_ENTRIES_EXAMINED 8

typedef enum {
    KEY_FLOWMON_ID,
    KEY_DEX_FLOW,      /* flow id, and namespace or KEY_ANY */
    KEY_NAMESPACE,     /* namespace, and endpoint or last SID */
    KEY_LABEL,         /* label, and last SID or a position (labels/row.h) */
    KEY_REVERSE_LABEL, /* the same, learned from a reverse segment list */
    KEY_ASSOCIATION    /* id and source */
} key_kind_t;

#define KEY_ANY UINT32_MAX

typedef struct {
    uint32_t kind; /* key_kind_t */
    uint32_t value;
    uint32_t qualifier;
    ip_address_t address;
} index_key_t;

typedef struct index_entry {
    path_t *path;
    const void *detail;
    bool doubted; /* the same route has given the value up on another session, so this one is about to */
    struct owner_group *group;
    GList link; /* in its group */
    struct index_entry *next_of_path;
} index_entry_t;

void path_index_register(void);

/* To replace one set of a path's entries: take the old ones, add the new ones, then release the old. */
index_entry_t *index_entries_take(path_t *path, hold_set_t set);
void index_entries_add(path_t *path, hold_set_t set, const index_key_t *held, const void *detail);
void index_entries_release(index_entry_t *entries, const path_state_t *cause);

/* Hides a path's entries from every lookup, or brings them back. */
void index_entries_suspend(path_t *path);
void index_entries_resume(path_t *path);

/* The newest entry of the newest owner, or NULL. */
const index_entry_t *path_index_first(const index_key_t *held);
const index_entry_t *index_entry_next_of_owner(const index_entry_t *entry);
const index_entry_t *index_entry_of_next_owner(const index_entry_t *entry);

/* The state with which the last holder gave the value up, or NULL. */
const path_state_t *path_index_released_by(const index_key_t *held);

/* The same number for all paths of one owner. */
uint64_t path_owner_digest(const path_t *path);

#endif
