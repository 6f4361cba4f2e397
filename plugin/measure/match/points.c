/* points.c
 * Capture points, and when each was capturing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/match/points.h"

#include <wiretap/wtap.h>

#include "plugin/base/address.h"
#include "plugin/base/clock.h"
#include "plugin/base/digest_map.h"
#include "plugin/base/old_map.h"
#include "plugin/base/pdu.h"
#include "plugin/base/text.h"
#include "plugin/base/link_layer.h"

#define MAX_LINK_ENDS 65536
#define ENDS_CACHED   64
#define MAX_NAME      100

typedef struct capture_interface {
    uint64_t digest;
    interval_t window;
    const char *name; /* once it has a point */
    unsigned points;
} capture_interface_t;

/* A sender on a link. */
typedef struct link_end {
    uint64_t digest;
    interval_t window;
    unsigned points;
} link_end_t;

static digest_map_t *interfaces, *ends, *points;
static GHashTable *names;
static wmem_map_t *given_names;

static struct {
    capture_interface_t *interface; /* of the frame before */
    link_end_t *ends[ENDS_CACHED];
    capture_point_t *points[MAX_POINTS];
    unsigned point_count;
    int64_t start;
    uint32_t frames;
    bool is_read;
} capture;

static const capture_point_t other_links = { .name = "other links", .number = MAX_POINTS };

static void
forget_capture(void)
{
    memset(&capture, 0, sizeof capture);
}

static void
end_first_pass(void)
{
    capture.is_read = true;
}

void
points_register(void)
{
    interfaces = digest_map_new();
    ends = digest_map_new();
    points = digest_map_new();
    names = capture_map_new(g_str_hash, g_str_equal);
    given_names = wmem_map_new(wmem_epan_scope(), g_direct_hash, g_direct_equal);
    register_cleanup_routine(forget_capture);
    register_postseq_cleanup_routine(end_first_pass);
}

void
points_name_interface(uint32_t id, const char *name)
{
    wmem_map_insert(given_names, GUINT_TO_POINTER(id), wmem_strdup(wmem_epan_scope(), name));
}

static bool
has_interface(const wtap_rec *record)
{
    return record->rec_type == REC_TYPE_PACKET && (record->presence_flags & WTAP_HAS_INTERFACE_ID);
}

static uint64_t
interface_digest(const wtap_rec *record)
{
    return has_interface(record)
               ? (uint64_t)record->section_number << 32 | record->rec_header.packet_header.interface_id
               : 0;
}

static capture_interface_t *
get_interface(uint64_t digest)
{
    capture_interface_t *interface = digest_map_find(interfaces, digest);

    if (!interface) {
        interface = digest_map_get(interfaces, digest, sizeof *interface);
        interface->window = INTERVAL_EMPTY;
    }
    return interface;
}

/* Of all that a link's two ends have in common. */
static uint64_t
segment_digest(uint64_t interface, const link_layer_t *link)
{
    uint64_t digest = hash_mix(hash_mix(0, interface), (uint64_t)link->number << 32 | link->vlans);

    return link->kind == LINK_ERSPAN ? ip_address_digest(digest, &link->mirror) : digest;
}

/* NULL past the limit, which can only make a window shorter. */
static link_end_t *
get_end(uint64_t segment, uint64_t mac)
{
    uint64_t digest = hash_mix(segment, mac);
    link_end_t **cached = &capture.ends[digest % ENDS_CACHED];

    if (*cached && (*cached)->digest == digest)
        return *cached;
    *cached = digest_map_find(ends, digest);
    if (!*cached && digest_map_count(ends) < MAX_LINK_ENDS) {
        *cached = digest_map_get(ends, digest, sizeof(link_end_t));
        (*cached)->window = INTERVAL_EMPTY;
    }
    return *cached;
}

void
points_take_frame(const frame_t *frame)
{
    uint64_t interface = interface_digest(frame->pinfo->rec);
    int64_t now = frame_time(frame->pinfo);

    if (capture.frames++ == 0)
        capture.start = now;
    if (frame->pinfo->rec->rec_type != REC_TYPE_PACKET)
        return;
    if (!capture.interface || capture.interface->digest != interface)
        capture.interface = get_interface(interface);
    interval_extend(&capture.interface->window, now);

    link_end_t *sender = get_end(segment_digest(interface, &frame->link), frame->link.sender);
    if (sender)
        interval_extend(&sender->window, now);
}

/* Files from two routers may both call their interface eth0. */
static const char *
name_interface(const packet_info *pinfo)
{
    const wtap_rec *record = pinfo->rec;
    wmem_allocator_t *scope = wmem_file_scope();

    if (!has_interface(record))
        return "capture";
    uint32_t id = record->rec_header.packet_header.interface_id;
    const char *given = wmem_map_lookup(given_names, GUINT_TO_POINTER(id));
    const char *name = compat_interface_name(pinfo, id, record->section_number);

    if (!name && record->section_number)
        name = wmem_strdup_printf(pinfo->pool, "section %u interface %u", record->section_number + 1, id);
    else if (!name)
        name = wmem_strdup_printf(pinfo->pool, "interface %u", id);
    if (given)
        name = g_str_has_suffix(given, ", ") ? wmem_strconcat(pinfo->pool, given, name, NULL) : given;
    name = wmem_strdup(
        scope, text_clip(pinfo->pool, text_printable(pinfo->pool, (const uint8_t *)name, strlen(name)), MAX_NAME));
    unsigned uses = GPOINTER_TO_UINT(g_hash_table_lookup(names, name)) + 1;

    g_hash_table_insert(names, (void *)name, GUINT_TO_POINTER(uses));
    return uses > 1 ? wmem_strdup_printf(scope, "%s #%u", name, uses) : name;
}

/* A name never changes, so that one pass and two agree. So the first Ethernet link keeps the interface's own. */
static const char *
name_point(const packet_info *pinfo, capture_interface_t *interface, const link_layer_t *link)
{
    if (!interface->name)
        interface->name = name_interface(pinfo);
    if (link->kind == LINK_UNTOLD || (link->kind == LINK_ETHERNET && interface->points == 0))
        return interface->name;
    return wmem_strdup_printf(wmem_file_scope(), "%s (%s)", interface->name, link_layer_text(pinfo->pool, link));
}

static const capture_point_t *
add_point(const packet_info *pinfo, uint64_t digest, const link_layer_t *link)
{
    capture_interface_t *interface = get_interface(interface_digest(pinfo->rec));
    capture_point_t *point = digest_map_get(points, digest, sizeof *point);
    uint64_t segment = segment_digest(interface->digest, link);

    point->name = name_point(pinfo, interface, link);
    point->number = (uint16_t)capture.point_count;
    point->interface = interface;
    point->ends[0] = get_end(segment, link->sender);
    point->ends[1] = link->receiver && link->receiver != link->sender ? get_end(segment, link->receiver) : NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(point->ends); i++) {
        if (point->ends[i])
            point->ends[i]->points++;
    }
    interface->points++;
    return capture.points[capture.point_count++] = point;
}

const capture_point_t *
point_of(frame_t *frame)
{
    if (frame->point)
        return frame->point;
    if (!frame->first_pass)
        link_layer_read(frame->pinfo, frame->tvb, &frame->link);
    link_layer_t link = frame->link;
    /* Both directions of an Ethernet link are one point. */
    uint64_t digest =
        hash_mix(segment_digest(interface_digest(frame->pinfo->rec), &link), MIN(link.sender, link.receiver));

    digest = hash_mix(digest, MAX(link.sender, link.receiver) << 1 | link.outgoing);
    frame->point = digest_map_find(points, digest);
    if (!frame->point)
        frame->point = frame->first_pass && capture.point_count < MAX_POINTS ? add_point(frame->pinfo, digest, &link)
                                                                             : &other_links;
    return frame->point;
}

const capture_point_t *
point_at(unsigned number)
{
    return number < capture.point_count ? capture.points[number] : &other_links;
}

/* Points that share an interface may come from files that were merged, so each has only its own senders' frames.
 * A router may use one address on several links, and its frames then vouch for none of them. */
interval_t
point_window(const capture_point_t *point)
{
    interval_t window = INTERVAL_EMPTY;

    if (point->interface && point->interface->points == 1)
        return point->interface->window;
    for (size_t i = 0; i < G_N_ELEMENTS(point->ends); i++) {
        const link_end_t *end = point->ends[i];

        if (end && end->points == 1 && !interval_is_empty(end->window)) {
            interval_extend(&window, end->window.first);
            interval_extend(&window, end->window.last);
        }
    }
    return window;
}

int64_t
capture_start(void)
{
    return capture.start;
}

uint32_t
capture_frames(void)
{
    return capture.frames;
}

bool
capture_is_read(void)
{
    return capture.is_read;
}
