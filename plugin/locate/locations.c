/* locations.c
 * Makes a PDU of each location, and keeps the location for later passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/locate/locations.h"

#include "plugin/base/hash.h"
#include "plugin/base/journal.h"

#define FINGERPRINTED_OCTETS 64

/* An entry's index in the journal is its PDU's number. */
typedef struct {
    uint32_t frame;
    uint32_t offset;
    uint16_t length;
    uint16_t outer;
    pdu_kind_t kind;
    bool quoted, is_last;
} location_entry_t;

/* For a PDU that lies in another data source than the frame itself, such as reassembled TCP data. */
typedef struct {
    uint32_t pdu_number;
    unsigned source_index;
    uint64_t fingerprint; /* a source that only a visible tree gets would shift the index */
} source_entry_t;

static journal_t *locations, *other_sources;

void
locations_register(void)
{
    locations = journal_new(sizeof(location_entry_t));
    other_sources = journal_new(sizeof(source_entry_t));
}

/* Returns whether later passes must come here again. */
static bool
dissect_at(frame_t *frame, const pdu_location_t *location, uint32_t number, pdu_dissector_t dissect)
{
    pdu_t pdu = {
        .frame = frame,
        .kind = location->kind,
        .length = location->length,
        .number = number,
        .quoted = location->quoted,
        .is_last = location->is_last,
    };

    pdu.tvb = pdu_is_of_data_packet(&pdu) ? tvb_new_subset_remaining(location->source, location->offset)
                                          : tvb_new_subset_length(location->source, location->offset, location->length);
    if (location->outer)
        pdu.outer = tvb_new_subset_remaining(location->source, location->offset - location->outer);
    dissect(&pdu);
    return pdu.kept;
}

/* With a read filter (tshark -2 -R), the next frame takes the number of one that the filter removed. */
void
locations_begin_frame(const packet_info *pinfo)
{
    for (unsigned idx = journal_length(locations); idx > 0; idx--) {
        location_entry_t *entry = journal_at(locations, idx - 1);

        if (entry->frame < pinfo->num || entry->kind == PDU_DROPPED)
            break;
        entry->kind = PDU_DROPPED;
    }
}

/* Of the location's own octets, since TCP may cut a reassembled source shorter after the first pass. */
static uint64_t
fingerprint(tvbuff_t *source, int offset, int length)
{
    length = MIN(length, FINGERPRINTED_OCTETS);
    return length ? hash_of(tvb_get_ptr(source, offset, length), (size_t)length) : 0;
}

static unsigned
index_of_source(const packet_info *pinfo, const tvbuff_t *tvb)
{
    unsigned idx = 0;

    for (GSList *node = pinfo->data_src; node && get_data_source_tvb(node->data) != tvb; node = node->next)
        idx++;
    return idx;
}

static void
remember_source(const packet_info *pinfo, const pdu_location_t *location, uint32_t pdu_number)
{
    unsigned source_index = index_of_source(pinfo, location->source);

    if (source_index == 0)
        return;

    source_entry_t *entry = journal_append(other_sources, pdu_number);

    entry->source_index = source_index;
    entry->fingerprint = fingerprint(location->source, location->offset, location->length);
}

void
location_add(frame_t *frame, const pdu_location_t *location, pdu_dissector_t dissect)
{
    uint32_t pdu_number = journal_length(locations);
    location_entry_t *entry = journal_append(locations, frame->pinfo->num);
    pdu_location_t kept = *location;

    kept.length = MIN(location->length, UINT16_MAX);
    entry->offset = (uint32_t)location->offset;
    entry->length = (uint16_t)kept.length;
    entry->outer = (uint16_t)location->outer;
    entry->kind = location->kind;
    entry->quoted = location->quoted;
    entry->is_last = location->is_last;
    if (dissect_at(frame, &kept, pdu_number, dissect))
        remember_source(frame->pinfo, &kept, pdu_number);
    else
        journal_drop_last(locations);
}

void
location_add_event(frame_t *frame, pdu_kind_t kind, pdu_dissector_t dissect)
{
    location_add(frame, &(pdu_location_t){ .kind = kind, .source = tvb_get_ds_tvb(frame->tvb) }, dissect);
}

/* OTHER is NULL for a PDU in the frame itself. */
static bool
source_fits(tvbuff_t *tvb, const location_entry_t *entry, const source_entry_t *other)
{
    return entry->offset + entry->length <= tvb_captured_length(tvb) &&
           (!other || fingerprint(tvb, (int)entry->offset, entry->length) == other->fingerprint);
}

static tvbuff_t *
find_source(const packet_info *pinfo, const location_entry_t *entry, uint32_t pdu_number)
{
    const source_entry_t *other = journal_find(other_sources, pdu_number, 0);
    struct data_source *same_index = g_slist_nth_data(pinfo->data_src, other ? other->source_index : 0);

    if (same_index && source_fits(get_data_source_tvb(same_index), entry, other))
        return get_data_source_tvb(same_index);
    for (GSList *node = pinfo->data_src; node; node = node->next) {
        if (source_fits(get_data_source_tvb(node->data), entry, other))
            return get_data_source_tvb(node->data);
    }
    return NULL;
}

void
locations_recall(frame_t *frame, pdu_dissector_t dissect)
{
    const location_entry_t *first = journal_find(locations, frame->pinfo->num, 0);

    for (unsigned pdu_number = first ? journal_index(locations, first) : UINT_MAX;
         pdu_number < journal_length(locations); pdu_number++) {
        const location_entry_t *entry = journal_at(locations, pdu_number);

        if (entry->frame != frame->pinfo->num)
            break;

        pdu_location_t location = { entry->kind,        find_source(frame->pinfo, entry, pdu_number),
                                    (int)entry->offset, entry->length,
                                    entry->outer,       entry->quoted,
                                    entry->is_last };

        if (location.kind != PDU_DROPPED && location.source)
            dissect_at(frame, &location, pdu_number, dissect);
    }
}
