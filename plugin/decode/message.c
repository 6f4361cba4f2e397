/* message.c
 * Builds the plain structs that stand for one BGP or PCEP message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/message.h"

#include "plugin/base/label.h"
#include "plugin/base/text.h"

static wmem_allocator_t *
scope_of(const message_t *message)
{
    return message->pdu->frame->pinfo->pool;
}

message_t
message_new(pdu_t *pdu, carrier_t carrier, message_kind_t kind)
{
    return (message_t){
        .pdu = pdu,
        .carrier = carrier,
        .kind = kind,
        .span = { 0, (int)tvb_captured_length(pdu->tvb) },
        .stateless = pdu->quoted,
        .open.origin = origin_of_pdu(pdu),
    };
}

path_attrs_t *
path_attrs_new(const message_t *message)
{
    return wmem_new0(scope_of(message), path_attrs_t);
}

path_update_t *
message_add_update(message_t *message, path_attrs_t *attrs, span_t span)
{
    path_update_t *update = wmem_new0(scope_of(message), path_update_t);

    update->attrs = attrs;
    update->span = span;
    update->stated.carrier = message->carrier;
    update->identity = &update->stated;
    return LIST_APPEND(message->updates, message->last_update, update);
}

segment_list_t *
path_attrs_add_list(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv)
{
    segment_list_t *list = wmem_new0(scope_of(message), segment_list_t);

    list->tlv = *tlv;
    list->last_label = list->label_before_last = LABEL_NONE;
    return LIST_APPEND(attrs->lists, attrs->last_list, list);
}

void
segment_list_add(const message_t *message, path_attrs_t *attrs, segment_list_t *list, uint32_t label,
                 const ip_address_t *sid)
{
    list->depth++;
    list->label_before_last = list->last_label;
    list->last_label = label;
    if (!sid || !sid->length) {
        list->sid_count = 0;
        return;
    }
    if (list->sid_count == MAX_SIDS_KEPT)
        memmove(list->sids, &list->sids[1], --list->sid_count * sizeof *sid);
    else
        list->sids = wmem_realloc(scope_of(message), list->sids, (list->sid_count + 1) * sizeof *sid);
    list->sids[list->sid_count++] = *sid;
    attrs->has_srv6 = true;
}

void
path_attrs_add_headend(const message_t *message, path_attrs_t *attrs, ip_address_t headend)
{
    for (unsigned i = 0; i < attrs->headend_count; i++) {
        if (ip_address_equal(&attrs->headends[i], &headend))
            return;
    }
    if (attrs->headend_count == MAX_HEADENDS)
        return;
    attrs->headends = wmem_realloc(scope_of(message), attrs->headends, (attrs->headend_count + 1) * sizeof headend);
    attrs->headends[attrs->headend_count++] = headend;
}

path_segment_t *
path_attrs_add_path_segment(const message_t *message, path_attrs_t *attrs, segment_list_t *list, const tlv_t *tlv)
{
    path_segment_t *segment = wmem_new0(scope_of(message), path_segment_t);

    segment->tlv = *tlv;
    segment->label = LABEL_NONE;
    attrs->has_path_segment = true;
    return LIST_APPEND(list->path_segments, list->last_path_segment, segment);
}

ifit_attributes_t *
path_attrs_add_ifit(const message_t *message, path_attrs_t *attrs, const tlv_t *tlv, int parent)
{
    ifit_attributes_t *attributes =
        attributes_decode(scope_of(message), message->pdu->tvb, &option_layouts[message->carrier], tlv, parent);

    return LIST_APPEND(attrs->ifit, attrs->last_ifit, attributes);
}

void
path_attrs_check_part(path_attrs_t *attrs, const tlv_t *tlv, const char *part)
{
    if (tlv->state == TLV_WHOLE)
        return;
    attrs->cut |= tlv->state == TLV_CUT;
    if (!attrs->damaged_part || (tlv->state == TLV_OVERRUN && attrs->damage.state == TLV_CUT)) {
        attrs->damage = *tlv;
        attrs->damaged_part = part;
    }
}

static segment_list_t *
next_list(segment_list_t *list, bool reverse)
{
    while (list && (list->reverse != reverse || (reverse && list->opposite)))
        list = list->next;
    return list;
}

/* Of the reverse lists that stand beside the segment lists, the nth belongs to the nth. */
static void
pair_lists(const path_attrs_t *attrs)
{
    segment_list_t *forward = next_list(attrs->lists, false);
    segment_list_t *reverse = next_list(attrs->lists, true);

    for (; forward && reverse; forward = next_list(forward->next, false), reverse = next_list(reverse->next, true)) {
        reverse->opposite = forward;
        if (!forward->opposite)
            forward->opposite = reverse;
    }
}

/* A controller may also put the Path Segment at the end of the list, where it is no SID. */
static void
strip_path_segment(segment_list_t *list, const path_segment_t *segment)
{
    for (; segment && list->last_label != LABEL_NONE; segment = segment->next) {
        if (segment->label == list->last_label) {
            list->last_label = list->label_before_last;
            list->depth--;
            return;
        }
    }
}

bool
segment_list_counts(const message_t *message, const segment_list_t *list)
{
    return !list->reverse && (message->carrier == CARRIER_BGP || list->tlv.length > 0);
}

const char *
segment_list_flaw(const segment_list_t *list)
{
    if (list->is_weightless)
        return "has weight 0";
    if (list->has_mpls && list->has_srv6)
        return "mixes SR-MPLS and SRv6";
    return list->has_mpls || list->has_srv6 || list->has_other ? NULL : "is empty";
}

static validity_t
validity_of(const message_t *message, const path_attrs_t *attrs)
{
    validity_t validity = message->carrier == CARRIER_BGP ? LISTS_NONE : LISTS_UNSTATED;

    for (const segment_list_t *list = attrs->lists; list; list = list->next) {
        if (segment_list_counts(message, list) && !segment_list_flaw(list))
            return LISTS_VALID;
        if (segment_list_counts(message, list))
            validity = LISTS_INVALID;
        else if (list->tlv.value && validity == LISTS_UNSTATED)
            validity = LISTS_NONE;
    }
    return attrs->cut ? LISTS_UNSTATED : validity;
}

void
path_attrs_finish(const message_t *message, path_attrs_t *attrs)
{
    attrs->validity = validity_of(message, attrs);
    for (segment_list_t *list = attrs->lists; list && attrs->has_path_segment; list = list->next)
        strip_path_segment(list, path_segments_of(message, attrs, list));
    pair_lists(attrs);
    attrs->signal = attributes_combine(attrs->ifit);
    attrs->signal.cut |= attrs->cut;
    attrs->signal.malformed |= attrs->damage.state == TLV_OVERRUN;
}

const char *
path_attrs_name(const message_t *message, const path_attrs_t *attrs, name_kind_t kind)
{
    span_t span = attrs->names[kind];

    if (span.length == 0)
        return NULL;

    const uint8_t *bytes = tvb_get_ptr(message->pdu->tvb, span.offset, span.length);
    const char *name = text_printable(scope_of(message), bytes, (size_t)span.length);

    return *name ? name : NULL;
}

const char *
path_attrs_best_name(const message_t *message, const path_attrs_t *attrs)
{
    const char *name = NULL;

    for (name_kind_t kind = 0; kind < NAME_COUNT && !name; kind++)
        name = path_attrs_name(message, attrs, kind);
    return name;
}

uint32_t
segment_read_label(tvbuff_t *tvb, int offset)
{
    uint32_t label = tvb_get_ntohl(tvb, offset) >> LABEL_SHIFT;

    return label >= LABEL_FIRST_GENERAL ? label : LABEL_NONE;
}

void
segment_read_sid(path_segment_t *segment, tvbuff_t *tvb, int offset)
{
    ip_address_t sid = ip_address_read(tvb, offset, IPV6_SIZE);

    if (ip_address_equal(&sid, &(ip_address_t){ .length = IPV6_SIZE }))
        return;
    segment->sid = sid;
    segment->label = LABEL_SRV6;
}

originator_t
originator_at(uint32_t as_number, const ip_address_t *ip)
{
    originator_t originator = { .as_number = as_number };

    memcpy(originator.address + IPV6_SIZE - ip->length, ip->bytes, ip->length);
    return originator;
}

bool
originator_has_address(const originator_t *originator)
{
    static const uint8_t none[IPV6_SIZE];

    return memcmp(originator->address, none, IPV6_SIZE) != 0;
}

int
originator_compare(const originator_t *a, const originator_t *b)
{
    if (a->as_number && b->as_number && a->as_number != b->as_number)
        return a->as_number < b->as_number ? -1 : 1;
    return originator_has_address(a) && originator_has_address(b) ? memcmp(a->address, b->address, IPV6_SIZE) : 0;
}
