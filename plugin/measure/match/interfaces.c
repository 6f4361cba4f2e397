/* interfaces.c
 * The interfaces of a capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/interfaces.h"

#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/base/text.h"

#define MAX_NAME 100

DEFINE_MAP_KEY(interface_key, interface_key_t);

typedef struct {
    map_t *by_key;
    GPtrArray *all;
    GHashTable *uses; /* of each name */
} interface_table_t;

static void
init_table(interface_table_t *table, wmem_allocator_t *scope)
{
    *table = (interface_table_t){ map_new(scope, &interface_key), scoped_ptr_array_new(scope),
                                  scoped_hash_table_new(scope, g_str_hash, g_str_equal) };
}

DEFINE_STATE(interface_table, interface_table_t, OWNER_NETWORK, init_table)

static wmem_map_t *given_names; /* from ifit-check, by the interface's id */

void
interfaces_register(void)
{
    given_names = wmem_map_new(wmem_epan_scope(), g_direct_hash, g_direct_equal);
}

void
interface_give_name(uint32_t id, const char *name)
{
    wmem_map_insert(given_names, GUINT_TO_POINTER(id), wmem_strdup(wmem_epan_scope(), name));
}

static bool
has_interface(const wtap_rec *record)
{
    return record->rec_type == REC_TYPE_PACKET && (record->presence_flags & WTAP_HAS_INTERFACE_ID);
}

interface_key_t
interface_key_of(const packet_info *pinfo)
{
    const wtap_rec *record = pinfo->rec;

    return has_interface(record)
               ? (interface_key_t){ record->section_number, record->rec_header.packet_header.interface_id }
               : (interface_key_t){ 0, 0 };
}

capture_interface_t *
interface_get(interface_key_t key)
{
    capture_interface_t *interface = map_find(interface_table()->by_key, &key);

    if (interface)
        return interface;
    interface = map_add(interface_table()->by_key, &key, sizeof *interface);
    interface->frames = interface->declared = INTERVAL_EMPTY;
    interface->counted_at = INT64_MIN;
    interface->drops = wmem_array_new(network_scope(), sizeof(capture_drops_t));
    interface->gaps = wmem_array_new(network_scope(), sizeof(interval_t));
    g_ptr_array_add(interface_table()->all, interface);
    return interface;
}

const GPtrArray *
interfaces_all(void)
{
    return interface_table()->all;
}

void
interface_declare_times(capture_interface_t *interface, interval_t times)
{
    interface->declared = interval_union(interface->declared, times);
}

void
interface_declare_drops(capture_interface_t *interface, capture_drops_t drops)
{
    if (drops.count)
        wmem_array_append_one(interface->drops, drops);
}

void
interface_declare_gap(capture_interface_t *interface, interval_t times)
{
    wmem_array_append_one(interface->gaps, times);
}

/* Not every program writes epb_dropcount on the very next packet, so it holds for all the time since the last one. */
void
interface_take_frame(capture_interface_t *interface, const packet_info *pinfo)
{
    int64_t now = frame_time(pinfo);
    guint64 count;

    interval_extend(&interface->frames, now);
    if (pinfo->rec->block &&
        wtap_block_get_uint64_option_value(pinfo->rec->block, OPT_PKT_DROPCOUNT, &count) == WTAP_OPTTYPE_SUCCESS) {
        interface_declare_drops(interface, (capture_drops_t){ { MIN(interface->counted_at, now), now }, count });
        interface->counted_at = now;
    }
}

static const char *
name_in_file(const packet_info *pinfo, interface_key_t key)
{
    const char *given = wmem_map_lookup(given_names, GUINT_TO_POINTER(key.id));
    const char *name = compat_interface_name(pinfo, key.id, key.section);

    if (!name && key.section)
        name = wmem_strdup_printf(pinfo->pool, "section %u interface %u", key.section + 1, key.id);
    else if (!name)
        name = wmem_strdup_printf(pinfo->pool, "interface %u", key.id);
    if (given)
        name = g_str_has_suffix(given, ", ") ? wmem_strconcat(pinfo->pool, given, name, NULL) : given;
    return text_clip(pinfo->pool, text_printable(pinfo->pool, (const uint8_t *)name, strlen(name)), MAX_NAME);
}

/* Files from two routers may both call their interface eth0. */
const char *
interface_name(capture_interface_t *interface, const packet_info *pinfo)
{
    if (interface->name)
        return interface->name;

    char *name =
        wmem_strdup(network_scope(), has_interface(pinfo->rec) ? name_in_file(pinfo, interface->key) : "capture");
    unsigned uses = GPOINTER_TO_UINT(g_hash_table_lookup(interface_table()->uses, name)) + 1;

    g_hash_table_insert(interface_table()->uses, name, GUINT_TO_POINTER(uses));
    return interface->name = uses > 1 ? wmem_strdup_printf(network_scope(), "%s #%u", name, uses) : name;
}
