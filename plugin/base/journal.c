/* journal.c
 * What the first pass settled, kept for later passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/journal.h"

#define SPARE_ENTRIES 64 /* so that few appends have to call GLib */

struct journal {
    size_t entry_size;
    unsigned length;
    GArray *entries; /* NULL until the first; those past the length are zeroed */
    journal_t *next;
};

static journal_t *journals;

static void
empty_journals(void)
{
    for (journal_t *journal = journals; journal; journal = journal->next) {
        if (journal->entries)
            g_array_unref(g_steal_pointer(&journal->entries));
        journal->length = 0;
    }
}

journal_t *
journal_new(size_t entry_size)
{
    journal_t *journal = wmem_new0(wmem_epan_scope(), journal_t);

    if (!journals)
        register_cleanup_routine(empty_journals);
    journal->entry_size = entry_size;
    journal->next = journals;
    journals = journal;
    return journal;
}

unsigned
journal_length(const journal_t *journal)
{
    return journal->length;
}

void *
journal_at(const journal_t *journal, unsigned idx)
{
    return journal->entries->data + idx * journal->entry_size;
}

unsigned
journal_index(const journal_t *journal, const void *entry)
{
    return (unsigned)((size_t)((const char *)entry - journal->entries->data) / journal->entry_size);
}

void *
journal_append(journal_t *journal, uint32_t key)
{
    unsigned idx = journal->length++;

    if (!journal->entries)
        journal->entries = g_array_new(FALSE, TRUE, (unsigned)journal->entry_size);
    if (idx == journal->entries->len)
        g_array_set_size(journal->entries, idx + SPARE_ENTRIES);

    uint32_t *entry = journal_at(journal, idx);

    *entry = key;
    return entry;
}

void
journal_drop_last(journal_t *journal)
{
    memset(journal_at(journal, --journal->length), 0, journal->entry_size);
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
