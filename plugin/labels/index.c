/* index.c
 * The configured rows, found by label and last SID.
 *
 * A range is split into aligned blocks of 2^n labels, like an address range into prefixes, and each pair
 * of a label block and a SID block gets a slot in one hash table. A lookup tries each block size that the
 * table uses: one probe for a table of single labels, however long.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/index.h"

#include <wsutil/bits_ctz.h>

#include "plugin/base/intern.h"
#include "plugin/base/map.h"

/* A row takes one or two slots, unless it has ragged ranges in both columns. */
#define MAX_SLOTS         8000000
#define MAX_SLOTS_PER_ROW 4096

#define LABEL_COUNT (LABEL_MAX + 1)
#define WORD_BITS   32

typedef struct {
    uint64_t key;
    const label_row_t *rows[2];
} label_slot_t;

typedef struct {
    label_row_t *first, *last;
} protection_group_t;

struct label_index {
    wmem_allocator_t *scope;
    map_t *slots;
    intern_table_t *names, *sid_ranges;
    GHashTable *groups;
    GArray *label_blocks, *sid_blocks;       /* of the row being added */
    uint32_t label_sizes, sid_sizes;         /* bit n: there are blocks of 2^n */
    uint32_t known[LABEL_COUNT / WORD_BITS]; /* a bit for each label that any row has */
};

DEFINE_MAP_KEY(slot_key_type, uint64_t);

label_index_t *
label_index_new(void)
{
    label_index_t *label_index = g_new0(label_index_t, 1);

    label_index->scope = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK_FAST);
    label_index->slots = map_new(label_index->scope, &slot_key_type);
    label_index->names = intern_table_new(label_index->scope);
    label_index->sid_ranges = intern_table_new(label_index->scope);
    label_index->groups = g_hash_table_new(g_str_hash, g_str_equal);
    label_index->label_blocks = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    label_index->sid_blocks = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    return label_index;
}

void
label_index_free(label_index_t *label_index)
{
    g_array_unref(label_index->sid_blocks);
    g_array_unref(label_index->label_blocks);
    g_hash_table_destroy(label_index->groups);
    wmem_destroy_allocator(label_index->scope);
    g_free(label_index);
}

/* The leading 1 tells the block's size, as in a binary heap. */
static uint32_t
block_of(uint32_t label, int size_bits)
{
    return (LABEL_COUNT | label) >> size_bits;
}

/* SID_ANYWHERE and SID_SOME are kept above all blocks. */
static uint32_t
pseudo_block(uint32_t sid)
{
    return LABEL_COUNT + sid;
}

static uint64_t
slot_key(uint32_t label_block, uint32_t sid_block)
{
    return (uint64_t)label_block << WORD_BITS | sid_block;
}

/* Fills BLOCKS, and returns a bit for each size among them. */
static uint32_t
split_range(const range_t *range, GArray *blocks)
{
    uint32_t sizes = 0;

    g_array_set_size(blocks, 0);
    for (unsigned i = 0; range && i < range->nranges; i++) {
        const range_admin_t *part = range_at(range, i);

        for (uint32_t low = part->low; low <= part->high;) {
            int size_bits = MIN(ws_ctz(LABEL_COUNT | low), ws_ilog2(part->high - low + 1));
            uint32_t block = block_of(low, size_bits);

            g_array_append_val(blocks, block);
            sizes |= 1U << size_bits;
            low += 1U << size_bits;
        }
    }
    return sizes;
}

static void
mark_known(label_index_t *label_index, uint32_t block)
{
    int size_bits = LABEL_BITS - ws_ilog2(block);
    uint32_t first = block << size_bits & LABEL_MAX;
    uint32_t count = 1U << size_bits;

    if (count >= WORD_BITS)
        memset(&label_index->known[first / WORD_BITS], UINT8_MAX, count / CHAR_BIT);
    else
        label_index->known[first / WORD_BITS] |= ((1U << count) - 1) << first % WORD_BITS;
}

/* Returns whether the slot is new. */
static bool
fill_slot(label_index_t *label_index, uint64_t key, const label_row_t *row)
{
    label_slot_t *slot = map_find(label_index->slots, &key);

    if (slot) {
        if (!slot->rows[1] && slot->rows[0]->identity != row->identity)
            slot->rows[1] = row;
        return false;
    }
    slot = wmem_new(label_index->scope, label_slot_t);
    *slot = (label_slot_t){ key, { row, NULL } };
    map_put(label_index->slots, slot);
    return true;
}

static void
join_group(label_index_t *label_index, label_row_t *row)
{
    protection_group_t *group = g_hash_table_lookup(label_index->groups, row->group);

    if (!group) {
        group = wmem_new(label_index->scope, protection_group_t);
        group->first = row;
        g_hash_table_insert(label_index->groups, wmem_strdup(label_index->scope, row->group), group);
    } else {
        group->last->next_in_group = row;
    }
    group->last = row;
}

/* Rows of one name are one path. So are rows without a name that have the same last SIDs. */
static void
identify_row(label_index_t *label_index, label_row_t *row, const range_t *last_sids)
{
    if (row->name) {
        uint32_t number = intern(label_index->names, row->name, strlen(row->name) + 1);

        row->name = interned_value(label_index->names, number);
        row->identity = row_identity(IDENTIFIED_BY_NAME, number);
    } else if (last_sids) {
        size_t size = last_sids->nranges * sizeof(range_admin_t);

        row->identity =
            row_identity(IDENTIFIED_BY_LAST_SIDS, intern(label_index->sid_ranges, range_at(last_sids, 0), size));
    }
}

static const label_row_t *
keep_row(label_index_t *label_index, const row_spec_t *spec)
{
    label_row_t *row = wmem_memdup(label_index->scope, &spec->row, sizeof *row);

    identify_row(label_index, row, spec->last_sids);
    row->group = row->group ? wmem_strdup(label_index->scope, row->group) : NULL;
    if (row->group && row->label != LABEL_NONE)
        join_group(label_index, row);
    return row;
}

const char *
label_index_add(label_index_t *label_index, const row_spec_t *spec)
{
    uint32_t label_sizes = split_range(spec->labels, label_index->label_blocks);
    uint32_t sid_sizes = split_range(spec->last_sids, label_index->sid_blocks);
    uint64_t slots = (uint64_t)label_index->label_blocks->len * (label_index->sid_blocks->len + 1);

    if (slots > MAX_SLOTS_PER_ROW)
        return "its label and last_sid have too many separate ranges; split it into several rows";
    if (map_count(label_index->slots) + slots > MAX_SLOTS)
        return "the table is full; it has too many rows with ranges in both label and last_sid";

    const label_row_t *row = keep_row(label_index, spec);

    label_index->label_sizes |= label_sizes;
    label_index->sid_sizes |= sid_sizes;
    for (unsigned i = 0; i < label_index->label_blocks->len; i++) {
        uint32_t block = g_array_index(label_index->label_blocks, uint32_t, i);

        if (fill_slot(label_index, slot_key(block, pseudo_block(spec->last_sids ? SID_SOME : SID_ANYWHERE)), row))
            mark_known(label_index, block);
        for (unsigned j = 0; j < label_index->sid_blocks->len; j++)
            fill_slot(label_index, slot_key(block, g_array_index(label_index->sid_blocks, uint32_t, j)), row);
    }
    return NULL;
}

uint64_t
label_index_identity(const label_index_t *label_index, const char *name)
{
    uint32_t number = intern_find(label_index->names, name, strlen(name) + 1);

    return number == NOT_INTERNED ? 0 : row_identity(IDENTIFIED_BY_NAME, number);
}

bool
label_index_has(const label_index_t *label_index, uint32_t label)
{
    return label_index->known[label / WORD_BITS] >> label % WORD_BITS & 1;
}

static void
find_in_blocks(const label_index_t *label_index, uint32_t label, uint32_t sid_block, fitting_rows_t *fitting)
{
    for (uint32_t sizes = label_index->label_sizes; sizes; sizes &= sizes - 1) {
        uint64_t key = slot_key(block_of(label, ws_ctz(sizes)), sid_block);
        const label_slot_t *slot = map_find(label_index->slots, &key);

        if (slot) {
            fitting_rows_add(fitting, slot->rows[0]);
            fitting_rows_add(fitting, slot->rows[1]);
        }
    }
}

void
label_index_find(const label_index_t *label_index, uint32_t label, uint32_t sid, fitting_rows_t *fitting)
{
    if (sid > LABEL_MAX) {
        find_in_blocks(label_index, label, pseudo_block(sid), fitting);
        return;
    }
    for (uint32_t sizes = label_index->sid_sizes; sizes; sizes &= sizes - 1)
        find_in_blocks(label_index, label, block_of(sid, ws_ctz(sizes)), fitting);
}

const label_row_t *
label_index_group(const label_index_t *label_index, const char *group)
{
    const protection_group_t *found = g_hash_table_lookup(label_index->groups, group);

    return found ? found->first : NULL;
}
