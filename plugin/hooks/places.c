/* places.c
 * Takes each site to its walker, and keeps its place for later passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/hooks/places.h"

#include "plugin/core/journal.h"
#include "plugin/core/report.h"
#include "plugin/hooks/bgp.h"
#include "plugin/hooks/ipv6.h"
#include "plugin/hooks/mpls.h"
#include "plugin/hooks/pcep.h"
#include "plugin/hooks/signalling.h"

#define FINGERPRINTED_OCTETS 64

/* An entry's index in the journal is its site's moment. */
typedef struct {
    uint32_t frame;
    uint32_t offset;
    uint16_t length;
    uint16_t outer;
    uint16_t fingerprint; /* a source that only a visible tree gets would shift the index */
    uint8_t source_index;
    uint8_t kind : 4, quoted : 1, resent : 1;
} place_entry_t;

static journal_t *places;
static uint32_t last_frame_kept;

static void
forget_last_frame(void)
{
    last_frame_kept = 0;
}

void
places_register(void)
{
    places = journal_new(sizeof(place_entry_t));
    register_cleanup_routine(forget_last_frame);
}

uint8_t
place_header_type(place_kind_t kind)
{
    if (kind == PLACE_HOP_BY_HOP)
        return IP_PROTO_HOPOPTS;
    return kind == PLACE_ROUTING ? IP_PROTO_ROUTING : IP_PROTO_DSTOPTS;
}

static void
deliver_tcp_event(site_t *site, message_kind_t kind)
{
    message_t message = message_new(site, CARRIER_BGP, kind);

    signalling_deliver(&message);
}

static void
dispatch(site_t *site, const place_t *place)
{
    switch (place->kind) {
    case PLACE_MPLS:
        mpls_walk(site, (unsigned)place->length / LABEL_ENTRY_SIZE);
        break;
    case PLACE_BGP:
        if (bgp_is_message(site->tvb))
            bgp_walk(site);
        break;
    case PLACE_BMP:
        if (bmp_is_event(site->tvb))
            bmp_walk(site);
        break;
    case PLACE_PCEP:
        if (pcep_is_message(site->tvb))
            pcep_walk(site);
        break;
    case PLACE_TCP_GAP:
    case PLACE_TCP_END:
        deliver_tcp_event(site, place->kind == PLACE_TCP_GAP ? MESSAGE_GAP : MESSAGE_CLOSE);
        break;
    default:
        ipv6_walk(site, place_header_type(place->kind));
    }
}

/* Returns whether later passes must come here again. */
static bool
walk(visit_t *visit, const place_t *place, uint32_t moment)
{
    packet_info *pinfo = visit->pinfo;
    site_t site = { .visit = visit, .moment = moment, .quoted = place->quoted, .resent = place->resent };
    bool is_data_packet = place->kind <= PLACE_ROUTING;

    site.tvb = is_data_packet ? tvb_new_subset_remaining(place->source, place->offset)
                              : tvb_new_subset_length(place->source, place->offset, place->length);
    if (place->outer)
        site.outer = tvb_new_subset_remaining(place->source, place->offset - place->outer);
    dispatch(&site, place);
    if (site.reports[PROTOCOL_IFIT] || site.reports[PROTOCOL_PSID]) {
        /* A stock dissector that threw may have left the column locked. */
        bool was_writable = col_get_writable(pinfo->cinfo, -1);

        col_set_writable(pinfo->cinfo, -1, true);
        report_close_all(&site);
        col_set_writable(pinfo->cinfo, -1, was_writable);
    }
    return site.kept;
}

/* With a read filter (tshark -2 -R), the next frame takes the number of one that the filter removed. */
void
places_begin_frame(const packet_info *pinfo)
{
    if (pinfo->num > last_frame_kept)
        return;
    for (unsigned index = journal_length(places); index > 0; index--) {
        place_entry_t *entry = journal_at(places, index - 1);

        if (entry->frame < pinfo->num || entry->kind == PLACE_DROPPED)
            break;
        entry->kind = PLACE_DROPPED;
    }
}

/* Of the place's own octets, since TCP may cut a reassembled source shorter after the first pass.
 * The first source is the frame itself, and needs none. */
static uint16_t
fingerprint(tvbuff_t *source, const place_entry_t *entry)
{
    int length = MIN(entry->length, FINGERPRINTED_OCTETS);

    if (entry->source_index == 0 || length == 0)
        return 0;
    return (uint16_t)hash_bytes(0, tvb_get_ptr(source, (int)entry->offset, length), (size_t)length);
}

static unsigned
index_of_source(const packet_info *pinfo, const tvbuff_t *tvb)
{
    unsigned index = 0;

    for (GSList *node = pinfo->data_src; node && get_data_source_tvb(node->data) != tvb; node = node->next)
        index++;
    return index;
}

void
place_visit(visit_t *visit, const place_t *place)
{
    uint32_t moment = journal_length(places);
    place_entry_t *entry = journal_append(places, visit->pinfo->num);
    place_t kept = *place;

    kept.length = MIN(place->length, UINT16_MAX);
    entry->offset = (uint32_t)place->offset;
    entry->length = (uint16_t)kept.length;
    entry->outer = (uint16_t)place->outer;
    entry->source_index = (uint8_t)index_of_source(visit->pinfo, place->source);
    entry->fingerprint = fingerprint(place->source, entry);
    entry->kind = place->kind;
    entry->quoted = place->quoted;
    entry->resent = place->resent;
    if (walk(visit, &kept, moment))
        last_frame_kept = visit->pinfo->num;
    else
        journal_drop_last(places);
}

static bool
source_fits(tvbuff_t *tvb, const place_entry_t *entry)
{
    return entry->offset + entry->length <= tvb_captured_length(tvb) && fingerprint(tvb, entry) == entry->fingerprint;
}

static tvbuff_t *
find_source(const packet_info *pinfo, const place_entry_t *entry)
{
    struct data_source *same_index = g_slist_nth_data(pinfo->data_src, entry->source_index);

    if (same_index && source_fits(get_data_source_tvb(same_index), entry))
        return get_data_source_tvb(same_index);
    for (GSList *node = pinfo->data_src; node; node = node->next) {
        if (source_fits(get_data_source_tvb(node->data), entry))
            return get_data_source_tvb(node->data);
    }
    return NULL;
}

void
places_revisit(visit_t *visit)
{
    const place_entry_t *first = journal_find(places, visit->pinfo->num, 0);

    for (unsigned moment = first ? journal_index(places, first) : UINT_MAX; moment < journal_length(places); moment++) {
        const place_entry_t *entry = journal_at(places, moment);

        if (entry->frame != visit->pinfo->num)
            break;

        place_t place = { entry->kind,        find_source(visit->pinfo, entry),
                          (int)entry->offset, entry->length,
                          entry->outer,       entry->quoted,
                          entry->resent };

        if (place.kind != PLACE_DROPPED && place.source)
            walk(visit, &place, moment);
    }
    report_end_visit(visit);
}
