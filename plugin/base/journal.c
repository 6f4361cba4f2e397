/* journal.c
 * What the first pass settled, kept for later passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/journal.h"

#include "plugin/base/owner.h"

typedef struct {
    GArray *entries;
} journal_contents_t;

struct journal {
    size_t entry_size;
    void *contents; /* journal_contents_t, in the results; NULL until this file's first entry */
};

journal_t *
journal_new(size_t entry_size)
{
    journal_t *journal = wmem_new(wmem_epan_scope(), journal_t);

    *journal = (journal_t){ entry_size, NULL };
    return journal;
}

static GArray *
entries_of(const journal_t *journal)
{
    return ((const journal_contents_t *)journal->contents)->entries;
}

unsigned
journal_length(const journal_t *journal)
{
    return journal->contents ? entries_of(journal)->len : 0;
}

void *
journal_at(const journal_t *journal, unsigned idx)
{
    return entries_of(journal)->data + idx * journal->entry_size;
}

unsigned
journal_index(const journal_t *journal, const void *entry)
{
    return (unsigned)((size_t)((const char *)entry - entries_of(journal)->data) / journal->entry_size);
}

void *
journal_append(journal_t *journal, uint32_t key)
{
    unsigned idx = journal_length(journal);

    if (!journal->contents) {
        owner_fill_slot(OWNER_RESULTS, &journal->contents, sizeof(journal_contents_t));
        ((journal_contents_t *)journal->contents)->entries = scoped_array_new(results_scope(), journal->entry_size);
    }
    g_array_set_size(entries_of(journal), idx + 1);

    uint32_t *entry = journal_at(journal, idx);

    *entry = key;
    return entry;
}

void
journal_drop_last(journal_t *journal)
{
    g_array_set_size(entries_of(journal), journal_length(journal) - 1);
}

void *
journal_record(journal_t *journal, pdu_t *pdu)
{
    pdu->kept = true;
    return journal_append(journal, pdu->number);
}

static uint32_t
key_at(const journal_t *journal, unsigned idx)
{
    return *(const uint32_t *)journal_at(journal, idx);
}

void *
journal_find(const journal_t *journal, uint32_t key, unsigned ordinal)
{
    unsigned low = 0;
    unsigned high = journal_length(journal);

    while (low < high) {
        unsigned middle = low + (high - low) / 2;

        if (key_at(journal, middle) < key)
            low = middle + 1;
        else
            high = middle;
    }
    low += ordinal;
    return low < journal_length(journal) && key_at(journal, low) == key ? journal_at(journal, low) : NULL;
}
