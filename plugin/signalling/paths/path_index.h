/* path_index.h
 * Finds the paths that have a FlowMonID, a label or another value that data packets carry, at this point of the
 * first pass.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_PATH_INDEX_H
#define IFIT_SIGNALLING_PATHS_PATH_INDEX_H

#include "plugin/signalling/paths/sid_lists.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/path_state.h"

/* How many entries of one value anything looks at, which keeps the work for a message or packet bounded.
 * Those of different policies stand first. */
#define MAX_ENTRIES_EXAMINED 32

typedef enum {
    KEY_FLOWMON_ID = 1,
    KEY_DEX_FLOW,      /* flow id, and namespace or KEY_ANY */
    KEY_NAMESPACE,     /* namespace, and the endpoint or last SID */
    KEY_SEGMENTS,      /* the number of a run of SRv6 SIDs */
    KEY_LABEL,         /* label, and last SID or a position (labels/row.h) */
    KEY_REVERSE_LABEL, /* the same, learned from a reverse segment list */
    KEY_ASSOCIATION    /* its id and source */
} key_kind_t;

#define KEY_ANY UINT32_MAX

/* Parts that its kind does not have are 0. */
typedef struct {
    key_kind_t kind;
    uint32_t value, qualifier;
    ip_address_t address;
} index_key_t;

typedef struct index_entry {
    index_key_t key;
    path_t *path;           /* NULL in the entry that a value keeps when its last path gives it up */
    const sid_list_t *list; /* that has the value; NULL for the whole path */
    const void *detail;
    struct index_entry *previous, *next; /* a ring of those with one key; NULL while suspended */
    struct index_entry *next_of_path;
} index_entry_t;

static inline index_key_t
index_key(key_kind_t kind, uint32_t value, uint32_t qualifier)
{
    return (index_key_t){ .kind = kind, .value = value, .qualifier = qualifier };
}

static inline index_key_t
index_key_at(key_kind_t kind, uint32_t value, const ip_address_t *ip)
{
    return (index_key_t){ .kind = kind, .value = value, .address = *ip };
}

/* To replace one set of a path's entries: take the old ones, add the new ones, then release the old. */
index_entry_t *index_entries_take(path_t *path, entry_set_t set);
void index_entries_add(path_t *path, entry_set_t set, index_key_t key, const sid_list_t *list, const void *detail);

/* CAUSE is the state with which packets should stop carrying the values, or NULL. */
void index_entries_release(index_entry_t *entries, const path_state_t *cause);

/* Hides a path's entries from every lookup, or brings them back. */
void index_entries_suspend(path_t *path);
void index_entries_resume(path_t *path);

/* NULL if no path has the value. */
const index_entry_t *path_index_first(index_key_t key);

/* The state with which the last path gave the value up, or NULL. */
const path_state_t *path_index_released_by(index_key_t key);

/* The path's own entry for a value, or NULL. */
const index_entry_t *path_index_entry_of(const path_t *path, index_key_t key);

/* Goes through FIRST, which may be NULL, and the entries that share its key. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare */
#define FOR_EACH_ENTRY(entry, first)                                                                                   \
    for (const index_entry_t *entry = (first), *entry##_first = entry, *entry##_end = index_entry_limit(entry); entry; \
         (entry) = (entry) == entry##_end || (entry)->next == entry##_first ? NULL : (entry)->next)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The last entry that is examined. */
const index_entry_t *index_entry_limit(const index_entry_t *first);

#endif
