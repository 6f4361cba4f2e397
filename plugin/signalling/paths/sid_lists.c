/* sid_lists.c
 * What is kept of a path's segment lists.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/paths/sid_lists.h"

#include "plugin/base/address.h"
#include "plugin/base/label.h"
#include "plugin/base/owner.h"
#include "plugin/decode/attributes.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/decode/srv6.h"
#include "plugin/signalling/paths/sid_numbers.h"

static size_t
size_for(unsigned count)
{
    return sizeof(sid_lists_t) + count * sizeof(sid_list_t);
}

static unsigned
keep_psids(sid_list_t *kept, const path_segment_t *segment, unsigned room)
{
    uint32_t labels[MAX_LABELS_LEARNED] = { 0 };

    for (; segment && kept->psid_count < room; segment = segment->next) {
        if (segment->label == LABEL_NONE)
            continue;
        labels[kept->psid_count++] = segment->sid.length ? label_for_sid(&segment->sid) : segment->label;
    }
    kept->psids = wmem_memdup(network_scope(), labels, kept->psid_count * sizeof labels[0]);
    return kept->psid_count;
}

static void
keep_segments(wmem_allocator_t *scratch, sid_list_t *kept, const segment_list_t *list)
{
    srv6_key_t keys[MAX_SRV6_KEYS];

    kept->last_label = list->last_label;
    kept->has_segments = list->depth > 0;
    if (list->sid_count == 0 || list->reverse)
        return;
    kept->last_sid = list->sids[list->sid_count - 1];
    kept->block_words = srv6_block_words(list);
    kept->run_count = srv6_keys_of_list(scratch, list, keys);

    sid_run_t *runs = wmem_alloc_array(network_scope(), sid_run_t, kept->run_count);

    for (unsigned i = 0; i < kept->run_count; i++)
        runs[i] = (sid_run_t){ number_for_srv6_key(&keys[i]), keys[i].is_complete };
    kept->runs = runs;
}

static unsigned
index_of(const path_attrs_t *attrs, const segment_list_t *wanted)
{
    unsigned at = 0;

    for (const segment_list_t *list = attrs->lists; list && at < MAX_LISTS_KEPT; list = list->next, at++) {
        if (list == wanted)
            return at;
    }
    return NO_LIST;
}

static void
keep_signal(sid_list_t *kept, const path_attrs_t *attrs, const segment_list_t *list)
{
    ifit_signal_t signal = attributes_of_list(attrs->ifit, list);

    if (signal.present)
        kept->signal = wmem_memdup(network_scope(), &signal, sizeof signal);
}

const sid_lists_t *
sid_lists_of(const message_t *message, const path_attrs_t *attrs, bool always)
{
    const association_t *association = attrs->association;
    unsigned room = MAX_LABELS_LEARNED;
    unsigned count = 0;

    if (!always && !attrs->has_path_segment && !attrs->has_srv6 && !attrs->has_list_options && !association)
        return NULL;
    for (const segment_list_t *list = attrs->lists; list && count < MAX_LISTS_KEPT; list = list->next)
        count++;

    sid_lists_t *kept = wmem_alloc0(network_scope(), size_for(count));

    kept->origin = origin_of_pdu(message->pdu);
    kept->has_options = attrs->has_list_options;
    kept->says_association = association != NULL;
    if (association && !association->removed)
        kept->association = (association_id_t){ association->id, association->source };
    for (const segment_list_t *list = attrs->lists; list && kept->count < count; list = list->next, kept->count++) {
        sid_list_t *one = &kept->lists[kept->count];

        one->id = list->path_id ? list->path_id : kept->count + 1U;
        one->reverse = list->reverse;
        one->opposite = list->opposite ? index_of(attrs, list->opposite) : NO_LIST;
        keep_segments(message->pdu->frame->pinfo->pool, one, list);
        room -= keep_psids(one, path_segments_of(message, attrs, list), room);
        if (attrs->has_list_options)
            keep_signal(one, attrs, list);
    }
    kept->has_psids = room < MAX_LABELS_LEARNED;
    return kept;
}

static bool
has_segments(const sid_lists_t *lists)
{
    for (unsigned i = 0; i < lists->count; i++) {
        if (lists->lists[i].has_segments)
            return true;
    }
    return false;
}

/* Only the segments are taken from OLDER. All else, such as the Path Segments, is as NEWER says. */
static sid_list_t
with_segments_of(const sid_list_t *older, const sid_lists_t *newer)
{
    sid_list_t list = newer->count ? newer->lists[0] : (sid_list_t){ 0 };

    list.id = older->id;
    list.opposite = older->opposite;
    list.reverse = older->reverse;
    list.has_segments = older->has_segments;
    list.last_label = older->last_label;
    list.last_sid = older->last_sid;
    list.block_words = older->block_words;
    list.runs = older->runs;
    list.run_count = older->run_count;
    return list;
}

sid_lists_t *
sid_lists_merge(const sid_lists_t *older, const sid_lists_t *newer)
{
    bool keeps_segments = older && older->count && !newer->has_options && !has_segments(newer);
    unsigned count = keeps_segments ? older->count : newer->count;
    sid_lists_t *merged = wmem_alloc(network_scope(), size_for(count));

    *merged = *newer;
    merged->count = count;
    if (older && !newer->says_association)
        merged->association = older->association;
    for (unsigned i = 0; i < count; i++)
        merged->lists[i] = keeps_segments ? with_segments_of(&older->lists[i], newer) : newer->lists[i];
    return merged;
}

const sid_list_t *
sid_list_by_id(const sid_lists_t *lists, uint32_t id)
{
    for (unsigned i = 0; lists && i < lists->count; i++) {
        if (lists->lists[i].id == id)
            return &lists->lists[i];
    }
    return NULL;
}

/* One list's options are all there is, and are compared as the path's. */
bool
sid_lists_have_same_options(const sid_lists_t *a, const sid_lists_t *b)
{
    bool a_varies = a && a->has_options && a->count > 1;
    bool b_varies = b && b->has_options && b->count > 1;

    if (!a_varies || !b_varies || a->count != b->count)
        return !a_varies && !b_varies;
    for (unsigned i = 0; i < a->count; i++) {
        if (!config_equal(config_whole(a->lists[i].config), config_whole(b->lists[i].config)))
            return false;
    }
    return true;
}

static bool
have_same_route(const sid_list_t *a, const sid_list_t *b)
{
    if (a->last_label != b->last_label || a->psid_count != b->psid_count || a->run_count != b->run_count)
        return false;
    for (unsigned i = 0; i < a->run_count; i++) {
        if (a->runs[i].number != b->runs[i].number)
            return false;
    }
    return !a->psid_count || memcmp(a->psids, b->psids, a->psid_count * sizeof *a->psids) == 0;
}

bool
sid_lists_have_same_route(const sid_lists_t *a, const sid_lists_t *b)
{
    if (!a || !b || a->count != b->count)
        return a == b;
    for (unsigned i = 0; i < a->count; i++) {
        if (!have_same_route(&a->lists[i], &b->lists[i]))
            return false;
    }
    return true;
}

bool
sid_list_has_psid(const sid_list_t *list, uint32_t label)
{
    for (unsigned i = 0; i < list->psid_count; i++) {
        if (list->psids[i] == label)
            return true;
    }
    return false;
}
