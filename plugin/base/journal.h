/* journal.h
 * What the first pass settled, kept for later passes at no cost beyond the entries themselves.
 * p_add_proto_data() would spend more on bookkeeping than a labelled frame has to remember.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_JOURNAL_H
#define IFIT_BASE_JOURNAL_H

#include "plugin/base/pdu.h"

/* Entries are structs that begin with a uint32_t key, appended in rising key order. */
typedef struct journal journal_t;

/* Its entries belong to the results (owner.h), and are emptied with them. Call it while registering. */
journal_t *journal_new(size_t entry_size);

/* A zeroed entry with its key set. Pointers to entries last until the next append; indexes last for good. */
void *journal_append(journal_t *journal, uint32_t key);

void journal_drop_last(journal_t *journal);

/* Appends an entry keyed by the PDU's number, and has the PDU visited again on later passes. */
void *journal_record(journal_t *journal, pdu_t *pdu);

/* The ORDINALth entry that has KEY, or NULL. */
void *journal_find(const journal_t *journal, uint32_t key, unsigned ordinal);

void *journal_at(const journal_t *journal, unsigned idx);
unsigned journal_index(const journal_t *journal, const void *entry);
unsigned journal_length(const journal_t *journal);

#endif
