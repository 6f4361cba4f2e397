/* sid_numbers.c
 * Numbers that stand for SRv6 SIDs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/signalling/paths/sid_numbers.h"

#include "plugin/base/label.h"
#include "plugin/base/owner.h"

typedef struct {
    intern_table_t *path_segments, *runs;
} sid_tables_t;

static void
init_tables(sid_tables_t *tables, wmem_allocator_t *scope)
{
    *tables = (sid_tables_t){ intern_table_new(scope), intern_table_new(scope) };
}

DEFINE_STATE(sid_tables, sid_tables_t, OWNER_NETWORK, init_tables)

uint32_t
label_for_sid(const ip_address_t *sid)
{
    return LABEL_SRV6 + intern(sid_tables()->path_segments, sid, sizeof *sid);
}

uint32_t
label_of_known_sid(const ip_address_t *sid)
{
    uint32_t number = intern_find(sid_tables()->path_segments, sid, sizeof *sid);

    return number == NOT_INTERNED ? LABEL_NONE : LABEL_SRV6 + number;
}

const ip_address_t *
sid_for_label(uint32_t label)
{
    return label > LABEL_SRV6 ? interned_value(sid_tables()->path_segments, label - LABEL_SRV6) : NULL;
}

uint32_t
number_for_srv6_key(const srv6_key_t *key)
{
    return intern(sid_tables()->runs, key->words, key->count * sizeof *key->words);
}

uint32_t
number_of_known_srv6_key(const srv6_key_t *key)
{
    return intern_find(sid_tables()->runs, key->words, key->count * sizeof *key->words);
}
