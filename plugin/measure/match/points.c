/* points.c
 * Capture points, and when each was capturing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/points.h"

#include <epan/packet.h>

#include "plugin/base/map.h"
#include "plugin/base/owner.h"

#define MAX_LINK_ENDS 65536

/* All that the two ends of a link have in common. */
typedef struct {
    interface_key_t interface;
    const mirror_t *mirror; /* from the map of mirrors; or NULL */
    uint32_t number, vlans;
} link_key_t;

typedef struct {
    link_key_t link;
    uint64_t address;
} link_end_key_t;

/* A sender on a link. */
typedef struct link_end {
    link_end_key_t key;
    capture_interface_t *interface;
    interval_t frames;
    unsigned points;
} link_end_t;

/* Both directions of an Ethernet link are one point, so its addresses are sorted. */
typedef struct {
    link_key_t link;
    uint64_t addresses[2];
    uint64_t is_outgoing;
} point_key_t;

typedef struct {
    point_key_t key;
    capture_point_t point;
} point_record_t;

DEFINE_MAP_KEY(mirror_key, mirror_t);
DEFINE_MAP_KEY(link_end_key, link_end_key_t);
DEFINE_MAP_KEY(point_key, point_key_t);

typedef struct {
    map_t *mirrors, *ends, *points;
    GPtrArray *by_number;
    int64_t start;
    uint32_t frames;
} point_table_t;

static void
init_table(point_table_t *table, wmem_allocator_t *scope)
{
    *table = (point_table_t){ .mirrors = map_new(scope, &mirror_key),
                              .ends = map_new(scope, &link_end_key),
                              .points = map_new(scope, &point_key),
                              .by_number = scoped_ptr_array_new(scope) };
}

DEFINE_STATE(point_table, point_table_t, OWNER_NETWORK, init_table)
DEFINE_STATE(first_pass_is_over, bool, OWNER_RESULTS, NULL)

static const capture_point_t other_links = { .name = "other links", .number = MAX_POINTS };

static void
end_first_pass(void)
{
    *first_pass_is_over() = true;
}

void
points_register(void)
{
    interfaces_register();
    register_postseq_cleanup_routine(end_first_pass);
}

/* False for a mirror that the map does not have, and that MAY_ADD or the limit keeps out of it. */
static bool
read_link_key(const frame_t *frame, bool may_add, link_key_t *key)
{
    const link_layer_t *link = &frame->link;
    map_t *mirrors = point_table()->mirrors;

    *key = (link_key_t){ interface_key_of(frame->pinfo), NULL, link->number, link->vlans };
    if (link->mirror.kind == MIRROR_NONE)
        return true;
    key->mirror = may_add && map_count(mirrors) < MAX_LINK_ENDS ? map_get(mirrors, &link->mirror, sizeof link->mirror)
                                                                : map_find(mirrors, &link->mirror);
    return key->mirror != NULL;
}

/* NULL past the limit, which can only make a window shorter. */
static link_end_t *
get_end(const link_key_t *link, uint64_t link_address)
{
    map_t *ends = point_table()->ends;
    link_end_key_t key = { *link, link_address };
    link_end_t *end = map_find(ends, &key);

    if (!end && map_count(ends) < MAX_LINK_ENDS) {
        end = map_add(ends, &key, sizeof *end);
        end->interface = interface_get(link->interface);
        end->frames = INTERVAL_EMPTY;
    }
    return end;
}

void
points_take_frame(const frame_t *frame)
{
    int64_t now = frame_time(frame->pinfo);
    link_key_t link;

    if (point_table()->frames++ == 0)
        point_table()->start = now;
    if (frame->pinfo->rec->rec_type != REC_TYPE_PACKET)
        return;

    link_end_t *sender = read_link_key(frame, true, &link) ? get_end(&link, frame->link.sender) : NULL;

    if (sender)
        interval_extend(&sender->frames, now);
    interface_take_frame(sender ? sender->interface : interface_get(link.interface), frame->pinfo);
}

/* A name never changes, so that one pass and two agree. So the first Ethernet link keeps the interface's own. */
static const char *
name_point(const packet_info *pinfo, capture_interface_t *interface, const link_layer_t *link)
{
    const char *name = interface_name(interface, pinfo);

    if (link->mirror.kind == MIRROR_NONE &&
        (link->kind == LINK_UNTOLD || (link->kind == LINK_ETHERNET && interface->points == 0)))
        return name;
    return wmem_strdup_printf(network_scope(), "%s (%s)", name, link_layer_text(pinfo->pool, link));
}

static const capture_point_t *
add_point(const frame_t *frame, const point_key_t *key)
{
    const link_layer_t *link = &frame->link;
    point_record_t *record = map_add(point_table()->points, key, sizeof *record);
    capture_point_t *point = &record->point;

    point->interface = interface_get(key->link.interface);
    point->name = name_point(frame->pinfo, point->interface, link);
    point->number = (uint16_t)points_count();
    point->is_mirror = key->link.mirror != NULL;
    point->ends[0] = get_end(&key->link, link->sender);
    point->ends[1] = link->receiver && link->receiver != link->sender ? get_end(&key->link, link->receiver) : NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(point->ends); i++) {
        if (point->ends[i])
            point->ends[i]->points++;
    }
    point->interface->points++;
    g_ptr_array_add(point_table()->by_number, point);
    return point;
}

static const capture_point_t *
find_point(const frame_t *frame)
{
    const link_layer_t *link = &frame->link;
    point_key_t key = { .addresses = { MIN(link->sender, link->receiver), MAX(link->sender, link->receiver) },
                        .is_outgoing = link->outgoing };

    if (!read_link_key(frame, false, &key.link))
        return &other_links;

    const point_record_t *record = map_find(point_table()->points, &key);

    if (record)
        return &record->point;
    return frame->first_pass && points_count() < MAX_POINTS ? add_point(frame, &key) : &other_links;
}

const capture_point_t *
point_of(frame_t *frame)
{
    if (!frame->point && !frame->first_pass)
        link_layer_read(frame->pinfo, frame->tvb, &frame->link);
    if (!frame->point)
        frame->point = find_point(frame);
    return frame->point;
}

unsigned
points_count(void)
{
    return point_table()->by_number->len;
}

const capture_point_t *
point_at(unsigned number)
{
    return number < points_count() ? point_table()->by_number->pdata[number] : &other_links;
}

/* Points that share an interface may come from files that were merged, so each has only its own senders' frames.
 * A router may use one address on several links, and its frames then vouch for none of them. That a collector was
 * capturing does not show that a mirror was sending to it. */
interval_t
point_window(const capture_point_t *point)
{
    const capture_interface_t *interface = point->interface;
    interval_t window = interface && !point->is_mirror ? interface->declared : INTERVAL_EMPTY;

    if (interface && interface->points == 1)
        return interval_union(window, interface->frames);
    for (size_t i = 0; i < G_N_ELEMENTS(point->ends); i++) {
        if (point->ends[i] && point->ends[i]->points == 1)
            window = interval_union(window, point->ends[i]->frames);
    }
    return window;
}

bool
point_has_gap(const capture_point_t *point, interval_t times)
{
    for (unsigned i = 0; point->interface && i < wmem_array_get_count(point->interface->gaps); i++) {
        if (intervals_overlap(*(const interval_t *)wmem_array_index(point->interface->gaps, i), times))
            return true;
    }
    return false;
}

int64_t
point_gap_time(const capture_point_t *point, interval_t times)
{
    int64_t total = 0;

    for (unsigned i = 0; point->interface && i < wmem_array_get_count(point->interface->gaps); i++) {
        interval_t gap = *(const interval_t *)wmem_array_index(point->interface->gaps, i);

        total += MAX(0, MIN(gap.last, times.last) - MAX(gap.first, times.first));
    }
    return total;
}

uint64_t
point_drops(const capture_point_t *point, interval_t times)
{
    uint64_t count = 0;

    for (unsigned i = 0; point->interface && i < wmem_array_get_count(point->interface->drops); i++) {
        const capture_drops_t *drops = wmem_array_index(point->interface->drops, i);

        count += intervals_overlap(drops->times, times) ? MIN(drops->count, UINT32_MAX) : 0;
    }
    return count;
}

int64_t
capture_start(void)
{
    return point_table()->start;
}

uint32_t
capture_frames(void)
{
    return point_table()->frames;
}

bool
capture_is_read(void)
{
    return *first_pass_is_over();
}
